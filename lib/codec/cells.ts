// Which fields the engine can cut into cells, as `native/table/cells.h` describes.

import type { Encoding } from './encoding';
import type { FieldReader, ReadSettings } from './reading';
import type { Field } from './schema';
import { decoderOf, type TextReader } from './text-reader';

const CELL_KINDS = { number: 0, text: 1, asciiText: 2, date: 3, logical: 4, memo: 5 } as const;
export const CELL_SIZE = 8;

export interface Cell {
  readonly kind: keyof typeof CELL_KINDS;
  readonly field: Field;
  /** Of a text that need not be ASCII. It has one byte for each character. */
  readonly encoding?: Encoding;
  /** Of a memo that is not plain. */
  readonly decode?: TextReader;
}

const cells = new WeakMap<FieldReader, Cell>();

function cellFor(field: Field, settings: ReadSettings): Cell | undefined {
  const { encoding, onNonAscii, numbers, dates } = settings;
  if (field.storage === 'number' && numbers === 'number') return { kind: 'number', field };
  if (field.storage === 'date' && dates === 'string') return { kind: 'date', field };
  if (field.storage === 'logical') return { kind: 'logical', field };
  const direct = encoding.characters !== undefined && onNonAscii === undefined && !field.binary;
  if (field.storage === 'memo')
    return {
      kind: 'memo',
      field,
      encoding: direct ? encoding : undefined,
      decode: decoderOf(field, settings),
    };
  if (field.storage !== 'text') return undefined;
  return direct ? { kind: 'text', field, encoding } : { kind: 'asciiText', field };
}

/** Notes that the usual values of `read` can come from a cell, if that is so. */
export function offerCell(read: FieldReader, field: Field, settings: ReadSettings): void {
  const cell = cellFor(field, settings);
  if (cell !== undefined) cells.set(read, cell);
}

export function cellOf(read: FieldReader): Cell | undefined {
  return cells.get(read);
}

/** The fields as the engine takes them. */
export function layOutCells(row: readonly Cell[]): Uint32Array {
  return Uint32Array.from(
    row.flatMap(({ kind, encoding, field: { offset, length, decimals, nullBit } }) => [
      ...[CELL_KINDS[kind], offset, length, decimals],
      ...[nullBit?.offset ?? 0, nullBit?.mask ?? 0, encoding?.plainFrom ?? 256],
    ]),
  );
}

/** The most that a cell adds to the text of its group. */
export function textSizeOf({ kind, field }: Cell): number {
  if (kind === 'number' || kind === 'logical' || kind === 'memo') return 0;
  return kind === 'date' ? 'YYYY-MM-DD'.length : field.length;
}
