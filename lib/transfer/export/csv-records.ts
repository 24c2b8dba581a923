// Stored records as CSV, from bytes to bytes. A value that is not plain goes by way of CsvCells.

import { cellOf } from '../../codec/cells';
import { tablesOf } from '../../codec/code-tables';
import { variableLength } from '../../codec/field-readers';
import { isSure } from '../../codec/guess';
import type { Storage } from '../../codec/schema';
import { BYTES } from '../ascii';
import type { Output } from '../output';
import type { Batch, Column, Part } from './columns';
import type { CsvCells, CsvOptions } from './csv-cells';
import {
  callsFor,
  NOT_PLAIN,
  writeDate,
  writeDateTime,
  writeLogical,
  writeNumber,
  writeText,
  writeUnits,
} from './csv-values';

const { LF, QUOTE } = BYTES;
const BLOCK_SIZE = 2 ** 20;

const TEXT = 1;
const NUMBER = 2;
const DATE = 3;
const LOGICAL = 4;
const VARCHAR = 5;
const UNITS = 6;
const DATE_TIME = 7;
const WAYS: Partial<Record<Storage, number>> = {
  text: TEXT,
  number: NUMBER,
  date: DATE,
  logical: LOGICAL,
  varchar: VARCHAR,
  integer: UNITS,
  currency: UNITS,
  dateTime: DATE_TIME,
};
const PLAN_STEP = 5;

/** Gives the table that decodes a part's text, if that may be done here. It is made when first needed. */
function charactersOf({ read }: Part): () => Uint16Array | undefined {
  const { encoding, guess } = cellOf(read) ?? {};
  let characters: Uint16Array | undefined;
  return () =>
    encoding && isSure(guess) ? (characters ??= tablesOf(encoding).characters) : undefined;
}

export class CsvRecords {
  readonly #columns: readonly Column[];
  readonly #parts: readonly Part[];
  readonly #cells: CsvCells;
  readonly #output: Output;
  readonly #delimiter: number;
  readonly #calls: Uint8Array;
  readonly #characters: readonly ReturnType<typeof charactersOf>[];
  /** For each part: its way, offset and length, and its NULL bit's offset and mask. */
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
    this.#calls = callsFor(delimiter);
    this.#characters = parts.map(charactersOf);
    this.#plan = Int32Array.from(
      parts.flatMap(({ field }) => [
        ...(field ? [WAYS[field.storage] ?? 0, field.offset, field.length] : [0, 0, 0]),
        ...[field?.nullBit?.offset ?? 0, field?.nullBit?.mask ?? 0],
      ]),
    );
    const room = parts.reduce((sum, { field }) => sum + 3 * (field?.length ?? 0) + 8, 0);
    this.#out = Buffer.allocUnsafe(BLOCK_SIZE + room);
  }

  write({ bytes, recnos }: Batch): void {
    const out = this.#out;
    const plan = this.#plan;
    const calls = this.#calls;
    const characters = this.#characters;
    const delimiter = this.#delimiter;
    const length = bytes.length / recnos.length;
    let p = 0;
    for (let row = 0, at = 0; row < recnos.length; row++, at += length) {
      let blank = true;
      for (let i = 0, part = 0; i < plan.length; i += PLAN_STEP, part++) {
        const way = plan[i];
        const start = at + plan[i + 1]!;
        let end = start + plan[i + 2]!;
        if (way === VARCHAR) end = start + variableLength(this.#parts[part]!.field!, bytes, at);
        let next = NOT_PLAIN;
        if ((bytes[at + plan[i + 3]!]! & plan[i + 4]!) !== 0) next = p;
        else if (way === TEXT || way === VARCHAR)
          next = writeText(bytes, start, end, out, p, calls, characters[part]!);
        else if (way === NUMBER) next = writeNumber(bytes, start, end, out, p);
        else if (way === DATE) next = writeDate(bytes, start, out, p);
        else if (way === LOGICAL) next = writeLogical(bytes[start]!, out, p);
        else if (way === UNITS) next = writeUnits(bytes, start, end, out, p);
        else if (way === DATE_TIME) next = writeDateTime(bytes, start, out, p);
        if (next === NOT_PLAIN) {
          const value = this.#parts[part]!.read(bytes, at, recnos[row]!);
          const cell = this.#cells.cell(value, this.#columns[part]!);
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
