// Writes a cell into its field. Plain values go from bytes to bytes; the rest take the API's way.

import type { FieldWriter } from '../../codec/field-writers';
import type { MemoPack } from '../../codec/memo-pack';
import type { Field } from '../../codec/schema';
import { BYTES, FALSE, isPlainDate, plainNumberPoint, spells, TRUE } from '../ascii';
import type { Conversion } from './values';

const { POINT, SPACE, ZERO, LETTER_F, LETTER_T } = BYTES;

export class CellWriter {
  /** The cell's place in a row. */
  readonly column: number;
  readonly #plainly: Field['storage'] | undefined;
  readonly #offset: number;
  readonly #length: number;
  readonly #decimals: number;
  readonly #pointed: boolean;
  readonly #read: Conversion['read'];
  readonly #write: FieldWriter;

  constructor(column: number, field: Field, conversion: Conversion, write: FieldWriter) {
    this.column = column;
    this.#plainly = field.nullBit === undefined ? field.storage : undefined;
    this.#offset = field.offset;
    this.#length = field.length;
    this.#decimals = field.decimals;
    this.#pointed = conversion.pointed ?? false;
    this.#read = conversion.read;
    this.#write = write;
  }

  /** @throws {@link XbaseError} if the field cannot hold the value. */
  writeText(text: string, records: Buffer, at: number, memos: MemoPack): void {
    const value = this.#read(text);
    if (value !== null) this.#write(value, records, at, memos);
  }

  /** Returns false, with the field still blank, unless the value is plain and fits. */
  writePlain(bytes: Buffer, start: number, end: number, records: Buffer, at: number): boolean {
    const to = at + this.#offset;
    switch (this.#plainly) {
      case 'text':
        return this.#text(bytes, start, end, records, to);
      case 'number':
        return this.#number(bytes, start, end, records, to);
      case 'date':
        if (!isPlainDate(bytes, start, end)) return false;
        for (let i = 0; i < 8; i++)
          records[to + i] = bytes[start + i + (i < 4 ? 0 : i < 6 ? 1 : 2)]!;
        return true;
      case 'logical':
        if (spells(bytes, start, end, TRUE)) records[to] = LETTER_T;
        else if (spells(bytes, start, end, FALSE)) records[to] = LETTER_F;
        else return false;
        return true;
      default:
        return false;
    }
  }

  #text(bytes: Buffer, start: number, end: number, records: Buffer, to: number): boolean {
    if (end - start > this.#length) return false;
    let bits = 0;
    for (let i = start, p = to; i < end; i++) bits |= records[p++] = bytes[i]!;
    if (bits >= 0x80) records.fill(SPACE, to, to + this.#length);
    return bits < 0x80;
  }

  #number(bytes: Buffer, start: number, end: number, records: Buffer, to: number): boolean {
    const point = plainNumberPoint(bytes, start, end);
    const tail = this.#decimals > 0 ? this.#decimals + 1 : 0;
    const spare = this.#length - tail - (point - start);
    if (point < 0 || spare < 0 || end - point > tail || (point < end && !this.#pointed))
      return false;
    let p = to + spare;
    for (let i = start; i < end; i++) records[p++] = bytes[i]!;
    if (point === end && tail > 0) records[p++] = POINT;
    while (p < to + this.#length) records[p++] = ZERO;
    return true;
  }
}
