// Turns a JavaScript value into the bytes of one field, which start out blank.

import { types } from 'node:util';

import { XbaseError } from '../base/errors';
import { show } from '../base/wording';
import { isCalendarDate, MS_PER_DAY } from '../date/calendar';
import { putDay } from '../date/digits';
import { toInstant, toJulianDay } from '../date/iso';
import { encodeText, type Encoding, getEncoding, putText } from './encoding';
import { type Guess, isSure } from './guess';
import type { MemoPack } from './memo-pack';
import { currencyWriter, digitsWriter, doubleWriter, integerWriter } from './number-writers';
import type { Field, Storage } from './schema';

/** Writes one field of the record that starts at `at`. `value` is neither null nor undefined. */
export type FieldWriter = (value: unknown, bytes: Buffer, at: number, memos: MemoPack) => void;

export interface WriteSettings {
  readonly encoding: Encoding;
  readonly guess: Guess | undefined;
  /** Whether memos end at the byte 0x1A, and so cannot hold it. */
  readonly terminatedMemos: boolean;
}

type Factory = (field: Field, settings: WriteSettings) => FieldWriter;

const SPACE = 0x20;
const ZERO = 0x30;
const DASH = 0x2d;

function wrongType(value: unknown, wanted: string): XbaseError {
  return new XbaseError(
    'INVALID_VALUE',
    `it holds ${wanted}, but the value is ${show(value)}. Convert the value first.`,
  );
}

function encodingOf(field: Field, settings: WriteSettings): Encoding {
  return field.binary ? getEncoding('latin1') : settings.encoding;
}

/** The bytes of a string, or of a buffer where the field can hold any. */
function bytesOf(value: unknown, field: Field, settings: WriteSettings): Uint8Array {
  const textual = field.storage !== 'blob' && field.storage !== 'varbinary';
  if (types.isUint8Array(value) && (!textual || field.binary || field.storage === 'memo'))
    return value;
  if (typeof value !== 'string' || !(textual || field.binary))
    throw wrongType(value, textual ? 'text' : 'a Buffer');
  const encoded = encodeText(value, encodingOf(field, settings));
  if (!isSure(settings.guess) && !field.binary && encoded.some((byte) => byte > 127))
    settings.guess?.report();
  return encoded;
}

/** Returns how many bytes were written. Only blanks may be cut off. */
function writeFitting(
  value: unknown,
  field: Field,
  settings: WriteSettings,
  bytes: Buffer,
  at: number,
): number {
  const encoded = bytesOf(value, field, settings);
  let size = encoded.length;
  while (size > field.length && typeof value === 'string' && encoded[size - 1] === SPACE) size--;
  if (size > field.length) {
    const measure = typeof value === 'string' ? ` in ${encodingOf(field, settings).name}` : '';
    throw new XbaseError(
      'VALUE_TOO_LONG',
      `it holds ${field.length} bytes, but ${show(value)} needs ${size}${measure}. Shorten it or widen the field.`,
    );
  }
  bytes.set(encoded.subarray(0, size), at + field.offset);
  return size;
}

/** Undefined while text that is not ASCII has yet to be reported. */
export function sureEncodingOf(field: Field, settings: WriteSettings): Encoding | undefined {
  return isSure(settings.guess) ? encodingOf(field, settings) : undefined;
}

/** Returns how many bytes it wrote. */
function textWriter(
  field: Field,
  settings: WriteSettings,
): (value: unknown, bytes: Buffer, at: number) => number {
  const { offset, length } = field;
  const encoding = encodingOf(field, settings);
  const { guess } = settings;
  const takesText = field.storage !== 'varbinary';
  return (value, bytes, at) => {
    const start = at + offset;
    const end =
      typeof value === 'string' && takesText
        ? putText(value, isSure(guess) ? encoding : undefined, bytes, start, start + length)
        : -1;
    return end < 0 ? writeFitting(value, field, settings, bytes, at) : end - start;
  };
}

/** Says that a V or Q field has `size` bytes. Its short bit starts out set. */
export function markSize(
  { offset, length, shortBit }: Field,
  size: number,
  bytes: Buffer,
  at: number,
): void {
  if (shortBit === undefined) return;
  if (size < length) bytes[at + offset + length - 1] = size;
  else bytes[at + shortBit.offset]! &= ~shortBit.mask;
}

const variable: Factory = (field, settings) => {
  const { offset, length } = field;
  const write = textWriter(field, settings);
  return (value, bytes, at) => {
    const size = write(value, bytes, at);
    for (let i = size; i < length; i++) bytes[at + offset + i] = SPACE;
    markSize(field, size, bytes, at);
  };
};

/** Copies two digits of `value`, and returns their value, or a large negative one if they are not digits. */
function copyTwoDigits(value: string, from: number, bytes: Buffer, to: number): number {
  const tens = value.charCodeAt(from) - ZERO;
  const ones = value.charCodeAt(from + 1) - ZERO;
  bytes[to] = ZERO + tens;
  bytes[to + 1] = ZERO + ones;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? tens * 10 + ones : -10_000;
}

function copyIsoDate(value: string, bytes: Buffer, p: number): boolean {
  if (value.length !== 10 || value.charCodeAt(4) !== DASH || value.charCodeAt(7) !== DASH)
    return false;
  const year = copyTwoDigits(value, 0, bytes, p) * 100 + copyTwoDigits(value, 2, bytes, p + 2);
  return isCalendarDate(
    year,
    copyTwoDigits(value, 5, bytes, p + 4),
    copyTwoDigits(value, 8, bytes, p + 6),
  );
}

const date: Factory =
  ({ offset }) =>
  (value, bytes, at) => {
    if (typeof value === 'string' && copyIsoDate(value, bytes, at + offset)) return;
    putDay(toJulianDay(value), bytes, at + offset);
  };

/** Stores an instant as a T field has it. */
export function storeInstant(instant: number, bytes: Buffer, at: number): void {
  const day = Math.floor(instant / MS_PER_DAY);
  bytes.writeInt32LE(day, at);
  bytes.writeInt32LE(instant - day * MS_PER_DAY, at + 4);
}

const dateTime: Factory =
  ({ offset }) =>
  (value, bytes, at) => {
    storeInstant(toInstant(value), bytes, at + offset);
  };

const LETTER_F = 0x46;
const LETTER_T = 0x54;

const logical: Factory =
  ({ offset }) =>
  (value, bytes, at) => {
    if (typeof value !== 'boolean') throw wrongType(value, 'true or false');
    bytes[at + offset] = value ? LETTER_T : LETTER_F;
  };

/** A longer memo is encoded sooner as a whole. */
const LONGEST_PUT = 256;

const memo: Factory = (field, settings) => (value, _bytes, _at, memos) => {
  if (typeof value === 'string' && field.storage === 'memo' && value.length <= LONGEST_PUT) {
    const storable = !settings.terminatedMemos || !value.includes('\x1A');
    if (value === '' || (storable && memos.addText(field, value, sureEncodingOf(field, settings))))
      return;
  }
  const encoded = bytesOf(value, field, settings);
  if (settings.terminatedMemos && encoded.includes(0x1a)) {
    throw new XbaseError(
      'INVALID_VALUE',
      'a dBASE III or Clipper memo cannot hold the byte 0x1A, which ends it. Remove it, or use another dialect.',
    );
  }
  if (encoded.length > 0) memos.add(field, encoded);
};

const readOnly: Factory = () => () => {
  throw new XbaseError('UNSUPPORTED', 'dBASE 7 fields can be read but not written.');
};

const FACTORIES: Readonly<Record<Storage, Factory>> = {
  text: textWriter,
  varchar: variable,
  varbinary: variable,
  date,
  dateTime,
  logical,
  memo,
  blob: memo,
  number: digitsWriter,
  integer: integerWriter,
  double: doubleWriter,
  currency: currencyWriter,
  integer7: readOnly,
  double7: readOnly,
  timestamp7: readOnly,
};

export function fieldWriter(field: Field, settings: WriteSettings): FieldWriter {
  const write = FACTORIES[field.storage](field, settings);
  if (field.nullBit === undefined) return write;
  const { offset, mask } = field.nullBit;
  return (value, bytes, at, memos) => {
    write(value, bytes, at, memos);
    bytes[at + offset]! &= ~mask;
  };
}
