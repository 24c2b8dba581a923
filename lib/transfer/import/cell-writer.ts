// Writes a cell into its field. Plain values go from bytes to bytes; the rest take the API's way.

import {
  fieldWriter,
  type FieldWriter,
  markSize,
  sureEncodingOf,
  type WriteSettings,
} from '../../codec/field-writers';
import type { MemoPack } from '../../codec/memo-pack';
import type { Field, Storage } from '../../codec/schema';
import { BYTES, FALSE, spells, TRUE } from '../ascii';
import { putAscii, putDate, putEncoded, putNumber } from './plain-cells';
import { RESPELT, respellDate, respellNumber } from './respelling';
import type { Conversion } from './values';

const { LETTER_F, LETTER_T } = BYTES;

type Way = 'text' | 'number' | 'date' | 'logical';

const WAYS: Partial<Record<Storage, Way>> = {
  text: 'text',
  varchar: 'text',
  number: 'number',
  integer: 'number',
  double: 'number',
  currency: 'number',
  date: 'date',
  dateTime: 'date',
  logical: 'logical',
};

export class CellWriter {
  /** The cell's place in a row. */
  readonly column: number;
  readonly #field: Field;
  readonly #way: Way | undefined;
  readonly #mark: Conversion['mark'];
  readonly #order: Conversion['order'];
  readonly #read: Conversion['read'];
  readonly #write: FieldWriter;
  readonly #settings: WriteSettings;
  /** How the last true and false values were written. */
  #yes = TRUE;
  #no = FALSE;

  constructor(column: number, field: Field, conversion: Conversion, settings: WriteSettings) {
    this.column = column;
    this.#field = field;
    this.#way = WAYS[field.storage];
    this.#mark = conversion.mark;
    this.#order = conversion.order;
    this.#read = conversion.read;
    this.#write = fieldWriter(field, settings);
    this.#settings = settings;
  }

  /** @throws {@link XbaseError} if the field cannot hold the value. */
  writeText(text: string, records: Buffer, at: number, memos: MemoPack): void {
    const value = this.#read(text);
    if (value !== null) this.#write(value, records, at, memos);
    if (value === true) this.#yes = Buffer.from(text);
    if (value === false) this.#no = Buffer.from(text);
  }

  /** Returns false, with the field still blank, unless the value is plain and fits. */
  writePlain(bytes: Buffer, start: number, end: number, records: Buffer, at: number): boolean {
    const way = this.#way;
    const { offset, nullBit } = this.#field;
    let done = false;
    if (way === 'text') done = this.#text(bytes, start, end, records, at);
    else if (way === 'number') done = this.#number(bytes, start, end, records, at + offset);
    else if (way === 'date') done = this.#date(bytes, start, end, records, at + offset);
    else if (way === 'logical') done = this.#logical(bytes, start, end, records, at + offset);
    if (done && nullBit !== undefined) records[at + nullBit.offset]! &= ~nullBit.mask;
    return done;
  }

  #text(bytes: Buffer, start: number, end: number, records: Buffer, at: number): boolean {
    const field = this.#field;
    const { offset, length } = field;
    let size = putAscii(bytes, start, end, records, at + offset, length);
    const encoding = size < 0 ? sureEncodingOf(field, this.#settings) : undefined;
    if (encoding !== undefined)
      size = putEncoded(bytes, start, end, records, at + offset, length, encoding);
    markSize(field, Math.max(size, 0), records, at);
    return size >= 0;
  }

  #number(bytes: Buffer, start: number, end: number, records: Buffer, to: number): boolean {
    const mark = this.#mark;
    if (putNumber(bytes, start, end, records, to, this.#field, mark === '.')) return true;
    const size = mark === undefined ? 0 : respellNumber(bytes, start, end, mark);
    return putNumber(RESPELT, 0, size, records, to, this.#field, true);
  }

  #date(bytes: Buffer, start: number, end: number, records: Buffer, to: number): boolean {
    if (putDate(bytes, start, end, records, to, this.#field)) return true;
    const size = this.#order === undefined ? 0 : respellDate(bytes, start, end, this.#order);
    return putDate(RESPELT, 0, size, records, to, this.#field);
  }

  #logical(bytes: Buffer, start: number, end: number, records: Buffer, to: number): boolean {
    if (spells(bytes, start, end, this.#yes)) records[to] = LETTER_T;
    else if (spells(bytes, start, end, this.#no)) records[to] = LETTER_F;
    else return false;
    return true;
  }
}
