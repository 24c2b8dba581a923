// Moves one field's value from a stored record to a blank record of the copy.

import { XbaseError } from '../base/errors';
import { fieldWriter, type WriteSettings } from '../codec/field-writers';
import type { MemoPack } from '../codec/memo-pack';
import { type Field, isMemo } from '../codec/schema';
import type { FieldPlan } from './field-plan';
import { changeAdvice, type Source } from './source';

/** Returns false if the value is one that `to` can hold only as NULL. */
type Mover = (from: Buffer, at: number, recno: number, to: Destination) => boolean;

export interface Destination {
  readonly bytes: Buffer;
  readonly memos: MemoPack;
  at: number;
}

export type FieldCopier = (from: Buffer, at: number, recno: number, to: Destination) => void;

const WITHOUT_BLANK = ['integer', 'double', 'currency'];

function holdsBytes({ storage }: Field): boolean {
  return ['text', 'varchar', 'varbinary', 'memo', 'blob'].includes(storage);
}

/** Even a value that has no reading arrives as it was. */
function moveVerbatim({ offset, length }: Field, target: Field): Mover {
  return (from, at, _recno, { bytes, at: toAt }) => {
    for (let i = 0; i < length; i++) bytes[toAt + target.offset + i] = from[at + offset + i]!;
    return true;
  };
}

function moveValue(source: Source, field: Field, target: Field, settings: WriteSettings): Mover {
  const read = source.reader({ ...field, nullBit: undefined });
  const write = fieldWriter({ ...target, nullBit: undefined }, settings);
  const hasBlank = !WITHOUT_BLANK.includes(target.storage);
  const { encoding } = source.core;
  return (from, at, recno, to) => {
    const value = read(from, at, recno);
    if (value === null || value === '') return hasBlank;
    if (typeof value === 'string' && value.includes('\uFFFD')) {
      throw new XbaseError(
        'ENCODING',
        `it holds a broken character, or text that is not ${encoding.name}. Correct the value, or open the table with its true encoding.`,
      );
    }
    write(value, to.bytes, to.at, to.memos);
    return true;
  };
}

function moverOf(source: Source, field: Field, target: Field, settings: WriteSettings): Mover {
  const raw = field.binary || field.storage === 'blob' || field.storage === 'varbinary';
  const sameBytes =
    raw || !holdsBytes(field) || source.core.encoding.name === settings.encoding.name;
  const sameForm =
    field.storage === target.storage &&
    field.length === target.length &&
    (field.storage !== 'number' || field.decimals === target.decimals);
  const inRecord = !isMemo(field) && field.shortBit === undefined && target.shortBit === undefined;
  if (sameBytes && sameForm && inRecord) return moveVerbatim(field, target);
  // The blanks that pad a C field are not part of its value.
  const padded = field.storage === 'text';
  if (!sameBytes || !holdsBytes(field) || !holdsBytes(target))
    return moveValue(source, field, target, settings);
  const storage = padded ? 'text' : isMemo(field) ? 'blob' : 'varbinary';
  return moveValue(
    source,
    { ...field, storage, binary: true },
    { ...target, binary: true },
    settings,
  );
}

export function fieldCopier(
  source: Source,
  { from: field, dropsNulls }: FieldPlan,
  target: Field,
  settings: WriteSettings,
): FieldCopier {
  const move = moverOf(source, field, target, settings);
  const { nullBit } = field;
  return (from, at, recno, to) => {
    const isNull = nullBit !== undefined && (from[at + nullBit.offset]! & nullBit.mask) !== 0;
    const moved = !isNull && move(from, at, recno, to);
    if (target.nullBit !== undefined) {
      const { offset, mask } = target.nullBit;
      if (moved) to.bytes[to.at + offset]! &= ~mask;
      else to.bytes[to.at + offset]! |= mask;
    } else if (!moved && !dropsNulls) {
      throw new XbaseError(
        'UNSUPPORTED',
        `the value is NULL, which the new field cannot hold. Use the vfp dialect, or let it become blank with ${changeAdvice(field, { nullable: false })}.`,
      );
    }
  };
}
