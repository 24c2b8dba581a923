import { types } from 'node:util';

import { located, XbaseError } from '../base/errors';
import { show } from '../base/wording';
import { fieldWriter, type FieldWriter, type WriteSettings } from './field-writers';
import type { Guess } from './guess';
import { MemoPack } from './memo-pack';
import { PlainWriters } from './plain-writers';
import { DELETED_MARK } from './row-reader';
import { type Field, type FlagBit, isMemo, type Schema } from './schema';

type Values = Readonly<Record<string, unknown>>;

const SPACE = 0x20;
const NOTHING = new Uint8Array(0);

/** Some new values for a record that exists. */
export class Patch {
  readonly values: Buffer;
  /** The bits of `values` that count. */
  readonly mask: Buffer;
  readonly memos = new MemoPack();

  constructor(recordLength: number) {
    this.values = Buffer.alloc(recordLength);
    this.mask = Buffer.alloc(recordLength);
  }

  clear(): void {
    this.mask.fill(0);
    this.memos.size = 0;
  }

  setBit({ offset, mask }: FlagBit): void {
    this.values[offset]! |= mask;
    this.mask[offset]! |= mask;
  }

  setDeleted(deleted: boolean): void {
    this.values[0] = deleted ? DELETED_MARK : SPACE;
    this.mask[0] = 0xff;
  }
}

function blankRecord(schema: Schema): Buffer {
  const record = Buffer.alloc(schema.recordLength, SPACE);
  if (schema.flags !== undefined)
    record.fill(0, schema.flags.offset, schema.flags.offset + schema.flags.length);
  for (const field of schema.fields) {
    const { storage, offset, length } = field;
    const textual = isMemo(field)
      ? length === 10
      : ['text', 'varchar', 'number', 'date', 'logical'].includes(storage);
    if (!textual) record.fill(0, offset, offset + length);
    if (field.shortBit !== undefined) record[offset + length - 1] = 0;
    for (const bit of [
      field.shortBit,
      field.autoIncrement === undefined ? field.nullBit : undefined,
    ]) {
      if (bit !== undefined) record[bit.offset]! |= bit.mask;
    }
  }
  return record;
}

function assertRow(row: unknown): asserts row is Values {
  if (
    typeof row !== 'object' ||
    row === null ||
    Symbol.iterator in row ||
    types.isPromise(row) ||
    types.isDate(row)
  ) {
    throw new XbaseError(
      'INVALID_ARGUMENT',
      `a row must be an object with a property for each field, not ${show(row)}.`,
    );
  }
}

/** Turns rows into records. Its errors name the field; the caller adds the file and the record. */
export class RowWriter {
  /** A record with every field blank, or NULL where it can be. */
  readonly blank: Buffer;
  readonly plain: PlainWriters;
  readonly #schema: Schema;
  readonly #writers: FieldWriter[] = [];

  /** Whether an error would reach the caller. */
  #careful = false;

  constructor(schema: Schema, given: WriteSettings) {
    const settings = { ...given, guess: given.guess && this.#guarded(given.guess) };
    this.#schema = schema;
    this.blank = blankRecord(schema);
    for (const field of schema.fields) this.#writers[field.index] = fieldWriter(field, settings);
    this.plain = new PlainWriters(schema, this.#writers, settings);
  }

  /** Writes `row` over the blank record at `at`. `$deleted` is honoured and `$recno` ignored. */
  write(row: unknown, bytes: Buffer, at: number, memos: MemoPack): void {
    const memosBefore = memos.size;
    try {
      if (this.plain.quick?.(row, bytes, at, memos) === true) return;
    } catch {
      // The careful way meets the same fault, and knows the field.
    }
    memos.size = memosBefore;
    bytes.set(this.blank, at);
    assertRow(row);
    if (row.$deleted === true) bytes[at] = DELETED_MARK;
    for (const [field, value] of this.#fieldsOf(row))
      this.#writeField(field, value, bytes, at, memos);
    this.plain.missed(row);
  }

  /** Adds the fields that `row` has to `patch`. `$deleted` and `$recno` are ignored. */
  patch(row: unknown, patch: Patch): void {
    if (this.#isPlain(row)) {
      for (const key in row) {
        const value = row[key];
        if (value !== undefined) this.patchField(this.#schema.get(key), value, patch);
      }
      return;
    }
    assertRow(row);
    for (const [field, value] of this.#fieldsOf(row)) this.patchField(field, value, patch);
  }

  patchField(field: Field, value: unknown, patch: Patch): void {
    const { values, mask, memos } = patch;
    const { blank } = this;
    // A memo field's pointer is the engine's to change.
    const end = isMemo(field) ? 0 : field.offset + field.length;
    for (let i = field.offset; i < end; i++) {
      values[i] = blank[i]!;
      mask[i] = 0xff;
    }
    if (field.shortBit !== undefined) patch.setBit(field.shortBit);
    if (field.nullBit !== undefined) patch.setBit(field.nullBit);
    const memosBefore = memos.size;
    this.#writeField(field, value, values, 0, memos);
    if (isMemo(field) && memos.size === memosBefore) memos.add(field, NOTHING);
  }

  /** The quick ways drop their errors, and may run ahead of a bad row. So they do not report. */
  #guarded(guess: Guess): Guess {
    return {
      get reported() {
        return guess.reported;
      },
      report: () => {
        if (!this.#careful) throw new XbaseError('ENCODING', 'the encoding is a guess.');
        guess.report();
      },
    };
  }

  #writeField(field: Field, value: unknown, bytes: Buffer, at: number, memos: MemoPack): void {
    this.#careful = true;
    try {
      if (value !== null) this.#writers[field.index]!(value, bytes, at, memos);
    } catch (error) {
      throw located(error, `field ${field.key}`);
    } finally {
      this.#careful = false;
    }
  }

  /** Whether `row` is an object literal with some fields, each spelt as in the header. */
  #isPlain(row: unknown): row is Values {
    if (typeof row !== 'object' || row === null || row.constructor !== Object) return false;
    let some = false;
    for (const key in row) {
      if (this.#schema.find(key)?.key !== key) return false;
      some = true;
    }
    return some;
  }

  #fieldsOf(row: Values): Map<Field, unknown> {
    const given = new Map<Field, unknown>();
    for (const key in row) {
      if ((key === '$recno' || key === '$deleted') && this.#schema.find(key) === undefined)
        continue;
      const field = this.#schema.get(key);
      const value = row[key];
      if (value === undefined) continue;
      if (given.has(field))
        throw new XbaseError(
          'INVALID_ARGUMENT',
          `field ${field.key} is given twice, in different letter case.`,
        );
      given.set(field, value);
    }
    // A class instance may have its fields as getters.
    if (Object.getPrototypeOf(row) !== Object.prototype) {
      for (const field of this.#schema.fields) {
        if (!given.has(field) && !(field.key in Object.prototype) && row[field.key] !== undefined)
          given.set(field, row[field.key]);
      }
    }
    return given;
  }
}
