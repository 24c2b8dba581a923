// Which fields the engine can cut into cells, as `native/table/cells.h` describes.

import type { Encoding } from './encoding';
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
} as const;
export const CELL_SIZE = 8;

export interface Cell {
  readonly kind: keyof typeof CELL_KINDS;
  readonly field: Field;
  /** Of a text or a memo that need not be ASCII. */
  readonly encoding?: Encoding;
}

const cells = new WeakMap<FieldReader, Cell>();

function cellFor(field: Field, settings: ReadSettings): Cell | undefined {
  const { encoding, onNonAscii, numbers, dates } = settings;
  if (field.storage === 'number' && numbers === 'number') return { kind: 'number', field };
  if (field.storage === 'date' && dates === 'string') return { kind: 'date', field };
  if (field.storage === 'logical') return { kind: 'logical', field };
  const ascii = onNonAscii !== undefined || field.binary;
  if (field.storage === 'memo')
    return ascii ? { kind: 'asciiMemo', field } : { kind: 'memo', field, encoding };
  if (field.storage !== 'text') return undefined;
  return ascii ? { kind: 'asciiText', field } : { kind: 'text', field, encoding };
}

/** Whether it is a part of its group's text. */
export function hasText({ kind }: Cell): boolean {
  return kind === 'text' || kind === 'asciiText' || kind === 'date';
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

/** The fields as the engine takes them. */
export function layOutCells(row: readonly Cell[]): Uint32Array {
  return Uint32Array.from(
    row.flatMap(({ kind, field: { offset, length, decimals, nullBit } }) => [
      ...[CELL_KINDS[kind], offset, length, decimals],
      ...[nullBit?.offset ?? 0, nullBit?.mask ?? 0],
    ]),
  );
}

/** The most that a cell adds to the text of its group. */
export function textSizeOf(cell: Cell): number {
  if (!hasText(cell)) return 0;
  return cell.kind === 'date' ? 'YYYY-MM-DD'.length : cell.field.length;
}
