// Turns a JavaScript value into the bytes of one field, which start out blank.

import { types } from 'node:util';

import { XbaseError } from '../base/errors';
import { show } from '../base/wording';
import { isCalendarDate, MS_PER_DAY } from '../date/calendar';
import { formatInstant, toInstant, toJulianDay } from '../date/iso';
import { encodeText, type Encoding, getEncoding } from './encoding';
import type { MemoPack } from './memo-pack';
import { currencyWriter, digitsWriter, doubleWriter, integerWriter } from './number-writers';
import type { Field, Storage } from './schema';

/** Writes one field of the record that starts at `at`. `value` is neither null nor undefined. */
export type FieldWriter = (value: unknown, bytes: Buffer, at: number, memos: MemoPack) => void;

export interface WriteSettings {
  readonly encoding: Encoding;
  /** Set when the encoding is a guess. */
  readonly onNonAscii: (() => void) | undefined;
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
  if (settings.onNonAscii !== undefined && !field.binary && encoded.some((byte) => byte > 127))
    settings.onNonAscii();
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

const NO_BYTES = new Uint8Array(0x10000);

const text: Factory = (field, settings) => {
  const { offset, length } = field;
  const table =
    (settings.onNonAscii === undefined ? encodingOf(field, settings).bytes : undefined) ?? NO_BYTES;
  return (value, bytes, at) => {
    if (typeof value === 'string' && value.length <= length) {
      const start = at + offset;
      let i = 0;
      for (; i < value.length; i++) {
        const code = value.charCodeAt(i);
        const byte = code < 128 ? code : table[code]!;
        if (byte === 0) break;
        bytes[start + i] = byte;
      }
      if (i === value.length) return;
    }
    writeFitting(value, field, settings, bytes, at);
  };
};

const variable: Factory = (field, settings) => (value, bytes, at) => {
  const { offset, length, shortBit } = field;
  const size = writeFitting(value, field, settings, bytes, at);
  bytes.fill(SPACE, at + offset + size, at + offset + length);
  if (shortBit === undefined) return;
  if (size < length) bytes[at + offset + length - 1] = size;
  else bytes[at + shortBit.offset]! &= ~shortBit.mask;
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
    copyIsoDate(formatInstant(toJulianDay(value) * MS_PER_DAY).slice(0, 10), bytes, at + offset);
  };

const dateTime: Factory =
  ({ offset }) =>
  (value, bytes, at) => {
    const instant = toInstant(value);
    bytes.writeUInt32LE(Math.floor(instant / MS_PER_DAY), at + offset);
    bytes.writeUInt32LE(instant % MS_PER_DAY, at + offset + 4);
  };

const LETTER_F = 0x46;
const LETTER_T = 0x54;

const logical: Factory =
  ({ offset }) =>
  (value, bytes, at) => {
    if (typeof value !== 'boolean') throw wrongType(value, 'true or false');
    bytes[at + offset] = value ? LETTER_T : LETTER_F;
  };

const memo: Factory = (field, settings) => (value, _bytes, _at, memos) => {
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
  text,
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
