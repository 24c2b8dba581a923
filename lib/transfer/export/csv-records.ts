// Stored records as CSV, from bytes to bytes. A value that is not plain goes by way of CsvCells.

import { BYTES, byteSet, FALSE, isDateAt, plainNumberPoint, TRUE } from '../ascii';
import type { Output } from '../output';
import type { Batch, Column, Part } from './columns';
import { type CsvCells, type CsvOptions, FORMULA_STARTS } from './csv-cells';

const { DASH, LF, QUOTE, SPACE, LETTER_F, LETTER_T } = BYTES;
const BLOCK_SIZE = 2 ** 20;
const NOT_PLAIN = -1;
const STARTS = byteSet(` ${FORMULA_STARTS}`);

const TEXT = 1;
const NUMBER = 2;
const DATE = 3;
const LOGICAL = 4;
const WAYS: Partial<Record<string, number>> = {
  text: TEXT,
  number: NUMBER,
  date: DATE,
  logical: LOGICAL,
};

/** What a byte of text can call for. */
const QUOTES = 1;
const DECODING = 2;

function copy(bytes: Uint8Array, start: number, end: number, out: Buffer, p: number): number {
  while (start < end) out[p++] = bytes[start++]!;
  return p;
}

function writeText(
  bytes: Buffer,
  start: number,
  end: number,
  out: Buffer,
  p: number,
  calls: Uint8Array,
): number {
  while (end > start && (bytes[end - 1]! | SPACE) === SPACE) end--;
  if (end === start) return p;
  let needs = STARTS[bytes[start]!]! * DECODING;
  let to = p;
  for (let i = start; i < end; i++) needs |= calls[(out[to++] = bytes[i]!)]!;
  if (needs !== QUOTES) return needs === 0 ? to : NOT_PLAIN;
  out[p++] = QUOTE;
  for (let i = start; i < end; i++) if ((out[p++] = bytes[i]!) === QUOTE) out[p++] = QUOTE;
  out[p++] = QUOTE;
  return p;
}

function writeNumber(bytes: Buffer, start: number, end: number, out: Buffer, p: number): number {
  while (start < end && bytes[start] === SPACE) start++;
  return start === end || plainNumberPoint(bytes, start, end) >= 0
    ? copy(bytes, start, end, out, p)
    : NOT_PLAIN;
}

function writeDate(bytes: Buffer, start: number, out: Buffer, p: number): number {
  if (!isDateAt(bytes, start, start + 4, start + 6)) return NOT_PLAIN;
  for (let i = 0; i < 8; i++) {
    if (i === 4 || i === 6) out[p++] = DASH;
    out[p++] = bytes[start + i]!;
  }
  return p;
}

function writeLogical(letter: number, out: Buffer, p: number): number {
  if (letter === LETTER_T) return copy(TRUE, 0, TRUE.length, out, p);
  return letter === LETTER_F ? copy(FALSE, 0, FALSE.length, out, p) : NOT_PLAIN;
}

export class CsvRecords {
  readonly #columns: readonly Column[];
  readonly #parts: readonly Part[];
  readonly #cells: CsvCells;
  readonly #output: Output;
  readonly #delimiter: number;
  readonly #calls = new Uint8Array(256).fill(DECODING, 128);
  /** For each part: its way, offset and length. */
  readonly #plan: Int32Array;
  /** A block, and room for any row's plain values behind it. */
  readonly #out: Buffer;

  constructor(
    columns: readonly Column[],
    parts: readonly Part[],
    cells: CsvCells,
    { delimiter }: CsvOptions,
    output: Output,
  ) {
    this.#columns = columns;
    this.#parts = parts;
    this.#cells = cells;
    this.#output = output;
    this.#delimiter = delimiter.charCodeAt(0);
    this.#calls[BYTES.TAB] = DECODING;
    for (const byte of Buffer.from(`"\r\n${delimiter.replace('\t', '')}`))
      this.#calls[byte] = QUOTES;
    this.#plan = Int32Array.from(
      parts.flatMap(({ field }) =>
        field === undefined || field.nullBit !== undefined
          ? [0, 0, 0]
          : [WAYS[field.storage] ?? 0, field.offset, field.length],
      ),
    );
    const room = parts.reduce((sum, { field }) => sum + 2 * (field?.length ?? 0) + 8, 0);
    this.#out = Buffer.allocUnsafe(BLOCK_SIZE + room);
  }

  write({ bytes, recnos }: Batch): void {
    const out = this.#out;
    const plan = this.#plan;
    const calls = this.#calls;
    const delimiter = this.#delimiter;
    const length = bytes.length / recnos.length;
    let p = 0;
    for (let row = 0, at = 0; row < recnos.length; row++, at += length) {
      let blank = true;
      for (let i = 0; i < plan.length; i += 3) {
        const way = plan[i];
        const start = at + plan[i + 1]!;
        const end = start + plan[i + 2]!;
        let next = NOT_PLAIN;
        if (way === TEXT) next = writeText(bytes, start, end, out, p, calls);
        else if (way === NUMBER) next = writeNumber(bytes, start, end, out, p);
        else if (way === DATE) next = writeDate(bytes, start, out, p);
        else if (way === LOGICAL) next = writeLogical(bytes[start]!, out, p);
        if (next === NOT_PLAIN) {
          const value = this.#parts[i / 3]!.read(bytes, at, recnos[row]!);
          const cell = this.#cells.cell(value, this.#columns[i / 3]!);
          if (cell !== '') blank = false;
          p = this.#add(cell, p);
        } else {
          if (next > p) blank = false;
          p = next;
        }
        out[p++] = delimiter;
      }
      if (blank) p = this.#quoteBlankRow(p);
      out[p - 1] = LF;
      if (p >= BLOCK_SIZE) p = this.#flush(p);
    }
    this.#flush(p);
  }

  #add(cell: string, p: number): number {
    if (cell === '') return p;
    if (p + 3 * cell.length < BLOCK_SIZE) return p + this.#out.write(cell, p);
    this.#flush(p);
    this.#output.write(cell);
    return 0;
  }

  /** The row that ends at `p` is only separators. */
  #quoteBlankRow(p: number): number {
    const start = p - this.#parts.length;
    this.#out.fill(this.#delimiter, p, p + 2).fill(QUOTE, start, start + 2);
    return p + 2;
  }

  #flush(p: number): number {
    this.#output.write(this.#out.subarray(0, p));
    return 0;
  }
}
