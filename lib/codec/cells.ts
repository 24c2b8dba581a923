// Which fields the engine can cut into cells, as `native/table/cells.h` describes.

import { ISO_DATE_SIZE, ISO_INSTANT_SIZE } from '../date/digits';
import type { Encoding } from './encoding';
import type { Guess } from './guess';
import type { FieldReader, ReadSettings } from './reading';
import type { Field } from './schema';

const CELL_KINDS = {
  number: 0,
  text: 1,
  asciiText: 2,
  date: 3,
  logical: 4,
  memo: 5,
  asciiMemo: 6,
  integer: 7,
  double: 8,
  currency: 9,
  dateTime: 10,
  dateObject: 11,
  dateTimeObject: 12,
  digits: 13,
} as const;
export const CELL_SIZE = 8;

export interface Cell {
  readonly kind: keyof typeof CELL_KINDS;
  readonly field: Field;
  /** Of a text or a memo that need not be ASCII. */
  readonly encoding?: Encoding;
  readonly guess?: Guess | undefined;
}

const cells = new WeakMap<FieldReader, Cell>();

/** Whether a field's cell can be a number. */
export function isNumberKind(kind: string): kind is 'number' | 'integer' | 'double' | 'currency' {
  return kind === 'number' || kind === 'integer' || kind === 'double' || kind === 'currency';
}

function cellFor(field: Field, settings: ReadSettings): Cell | undefined {
  const { encoding, guess, numbers, dates } = settings;
  const { storage } = field;
  if (isNumberKind(storage) && numbers === 'number') return { kind: storage, field };
  if (storage === 'number') return { kind: 'digits', field };
  if (storage === 'date' || storage === 'dateTime')
    return { kind: dates === 'date' ? `${storage}Object` : storage, field };
  if (storage === 'logical') return { kind: 'logical', field };
  const memo = storage === 'memo';
  if (!memo && storage !== 'text' && storage !== 'varchar') return undefined;
  const cell: Cell = { kind: memo ? 'memo' : 'text', field, encoding, guess };
  return field.binary ? forAscii(cell) : cell;
}

/** The same, but with any text that is not ASCII left to the field's reader. */
export function forAscii(cell: Cell): Cell {
  const { kind, field } = cell;
  if (kind === 'memo') return { kind: 'asciiMemo', field };
  return kind === 'text' ? { kind: 'asciiText', field } : cell;
}

/** Whether it is a part of its group's text. */
export function hasText({ kind }: Cell): boolean {
  return ['text', 'asciiText', 'date', 'dateTime', 'digits'].includes(kind);
}

export function isMemoCell({ kind }: Cell): boolean {
  return kind === 'memo' || kind === 'asciiMemo';
}

/** Notes that the usual values of `read` can come from a cell, if that is so. */
export function offerCell(read: FieldReader, field: Field, settings: ReadSettings): void {
  const cell = cellFor(field, settings);
  if (cell !== undefined) cells.set(read, cell);
}

export function cellOf(read: FieldReader): Cell | undefined {
  return cells.get(read);
}

function detailOf({ storage, decimals, shortBit }: Field): number {
  if (shortBit !== undefined) return 8 * shortBit.offset + Math.log2(shortBit.mask);
  return storage === 'number' ? decimals : 0;
}

/** The fields as the engine takes them. */
export function layOutCells(row: readonly Cell[]): Uint32Array {
  return Uint32Array.from(
    row.flatMap(({ kind, field }) => [
      ...[CELL_KINDS[kind], field.offset, field.length, detailOf(field)],
      ...[field.nullBit?.offset ?? 0, field.nullBit?.mask ?? 0],
    ]),
  );
}

/** The most that a cell adds to the text of its group. */
export function textSizeOf(cell: Cell): number {
  if (cell.kind === 'date') return ISO_DATE_SIZE;
  // A caller's date-time may end in Z.
  if (cell.kind === 'dateTime') return ISO_INSTANT_SIZE + 1;
  return hasText(cell) ? cell.field.length : 0;
}
