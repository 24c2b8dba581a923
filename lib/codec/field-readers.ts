// Turns the bytes of one field into a JavaScript value.

import { show } from '../base/wording';
import { instantToDate, isCalendarDate, isInstant, julianDay, MS_PER_DAY } from '../date/calendar';
import { formatInstant } from '../date/iso';
import { formatScaled, tidyStoredNumber } from './decimal';
import { type Encoding, getEncoding } from './encoding';
import type { Field, Storage } from './schema';
import { textReader } from './text-reader';

/** What a field can hold. */
export type Value = string | number | boolean | Date | Buffer | null;

/** Reads one field of the record that starts at `at`. */
export type FieldReader = (bytes: Buffer, at: number, recno: number) => Value;

export interface ReadSettings {
  readonly encoding: Encoding;
  readonly dates: 'string' | 'date';
  readonly numbers: 'number' | 'string';
  /** Set when the encoding is a guess. */
  readonly onNonAscii: (() => void) | undefined;
  /** Hears of a stored value that has no reading, and so reads as null. */
  readonly onUnreadable: (field: Field, recno: number, why: string) => void;
  readonly readMemo: (field: Field, bytes: Buffer, at: number, recno: number) => Buffer | null;
}

type Factory = (field: Field, settings: ReadSettings) => FieldReader;

const SPACE = 0x20;
const ZERO = 0x30;
const DASH = 0x2d;
const POINT = 0x2e;
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, power) =>
  Number(`1e${power}`),
);

/** The end of the text once blanks and NULs are taken off its right. */
function trimmedEnd(bytes: Buffer, start: number, end: number): number {
  while (
    end - start >= 4 &&
    (bytes[end - 1]! | bytes[end - 2]! | bytes[end - 3]! | bytes[end - 4]! | SPACE) === SPACE
  )
    end -= 4;
  while (end > start && (bytes[end - 1]! | SPACE) === SPACE) end--;
  return end;
}

function decoderOf(field: Field, settings: ReadSettings): ReturnType<typeof textReader> {
  return field.binary
    ? textReader(getEncoding('latin1'))
    : textReader(settings.encoding, settings.onNonAscii);
}

function variableLength({ offset, length, shortBit }: Field, bytes: Buffer, at: number): number {
  const short = shortBit !== undefined && (bytes[at + shortBit.offset]! & shortBit.mask) !== 0;
  return short ? Math.min(bytes[at + offset + length - 1]!, length - 1) : length;
}

const text: Factory = (field, settings) => {
  const { offset, length } = field;
  const decode = decoderOf(field, settings);
  return (bytes, at) =>
    decode(bytes, at + offset, trimmedEnd(bytes, at + offset, at + offset + length));
};

const varchar: Factory = (field, settings) => {
  const decode = decoderOf(field, settings);
  return (bytes, at) => {
    const start = at + field.offset;
    return decode(bytes, start, trimmedEnd(bytes, start, start + variableLength(field, bytes, at)));
  };
};

const varbinary: Factory = (field) => (bytes, at) => {
  const length = variableLength(field, bytes, at);
  return length === 0
    ? null
    : Buffer.from(bytes.subarray(at + field.offset, at + field.offset + length));
};

const number: Factory = (field, settings) => {
  const { offset, length } = field;
  const digitsOf = (bytes: Buffer, at: number, recno: number): string | null => {
    const stored = bytes.toString('latin1', at + offset, at + offset + length);
    const digits = tidyStoredNumber(stored);
    if (digits === undefined)
      settings.onUnreadable(field, recno, `${show(stored)} is not a number`);
    return digits ?? null;
  };
  if (settings.numbers === 'string') return digitsOf;
  return (bytes, at, recno) => {
    const end = at + offset + length;
    let i = at + offset;
    while (i < end && bytes[i] === SPACE) i++;
    if (i === end) return null;
    const negative = bytes[i] === DASH;
    if (negative) i++;
    const first = i;
    let point = end;
    let units = 0;
    for (; i < end; i++) {
      const digit = bytes[i]! - ZERO;
      if (digit >>> 0 <= 9) units = units * 10 + digit;
      else if (digit === POINT - ZERO && point === end && i > first) point = i;
      else break;
    }
    if (i < end || i === first || end - first > EXACT_DIGITS) {
      const digits = digitsOf(bytes, at, recno);
      return digits === null ? null : Number(digits);
    }
    const magnitude = point === end ? units : units / POWERS_OF_TEN[end - point - 1]!;
    return negative ? 0 - magnitude : magnitude;
  };
};

/** Two digits as a number, or a large negative one if they are not digits. */
function twoDigits(bytes: Buffer, at: number): number {
  const tens = bytes[at]! - ZERO;
  const ones = bytes[at + 1]! - ZERO;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? tens * 10 + ones : -10_000;
}

const date: Factory = (field, settings) => {
  const { offset } = field;
  const asDate = settings.dates === 'date';
  const read = (bytes: Buffer, p: number): string | Date | null => {
    const year = twoDigits(bytes, p) * 100 + twoDigits(bytes, p + 2);
    const month = twoDigits(bytes, p + 4);
    const day = twoDigits(bytes, p + 6);
    if (!isCalendarDate(year, month, day)) return null;
    if (asDate) return instantToDate(julianDay(year, month, day) * MS_PER_DAY);
    // prettier-ignore
    return String.fromCharCode(
      bytes[p]!, bytes[p + 1]!, bytes[p + 2]!, bytes[p + 3]!, DASH, bytes[p + 4]!, bytes[p + 5]!, DASH, bytes[p + 6]!, bytes[p + 7]!,
    );
  };
  const readUnusual = (bytes: Buffer, p: number, recno: number): Value => {
    if (trimmedEnd(bytes, p, p + 8) === p) return null;
    const stored = bytes.toString('latin1', p, p + 8);
    // Some writers pad a month or day with a blank in place of a zero.
    const value = read(Buffer.from(stored.replace(/(?<=^.{4}|^.{6}) /g, '0'), 'latin1'), 0);
    if (value === null && /[^0 \0]/.test(stored))
      settings.onUnreadable(field, recno, `${show(stored)} is not a date`);
    return value;
  };
  return (bytes, at, recno) => read(bytes, at + offset) ?? readUnusual(bytes, at + offset, recno);
};

const TRUTHS = Array.from({ length: 256 }, (_, byte) => {
  const letter = String.fromCharCode(byte);
  return 'TtYy'.includes(letter) ? true : 'FfNn'.includes(letter) ? false : null;
});

const logical: Factory =
  ({ offset }) =>
  (bytes, at) =>
    TRUTHS[bytes[at + offset]!] as boolean | null;

const blob: Factory = (field, settings) => (bytes, at, recno) =>
  settings.readMemo(field, bytes, at, recno);

const memo: Factory = (field, settings) => {
  const decode = decoderOf(field, settings);
  return (bytes, at, recno) => {
    const stored = settings.readMemo(field, bytes, at, recno);
    return stored === null ? null : decode(stored, 0, stored.length);
  };
};

function isUnset(bytes: Buffer, start: number, length: number): boolean {
  for (let i = 1; i < length; i++) if (bytes[start + i] !== bytes[start]) return false;
  return bytes[start] === 0 || bytes[start] === SPACE;
}

function binaryNumber(read: (bytes: Buffer, start: number) => number | null): Factory {
  return ({ offset }, { numbers }) =>
    (bytes, at) => {
      const value = read(bytes, at + offset);
      return numbers === 'string' && value !== null ? String(value) : value;
    };
}

function readDouble7(bytes: Buffer, start: number): number | null {
  if (isUnset(bytes, start, 8)) return null;
  const plain = Buffer.from(bytes.subarray(start, start + 8));
  if (plain[0]! >= 0x80) plain[0]! ^= 0x80;
  else for (let i = 0; i < 8; i++) plain[i]! ^= 0xff;
  return plain.readDoubleBE();
}

const currency: Factory =
  ({ offset }, { numbers }) =>
  (bytes, at) => {
    const units = bytes.readInt32LE(at + offset + 4) * 2 ** 32 + bytes.readUInt32LE(at + offset);
    if (numbers === 'number' && Number.isSafeInteger(units)) return units / 10_000;
    const digits = formatScaled(bytes.readBigInt64LE(at + offset), 4);
    return numbers === 'string' ? digits : Number(digits);
  };

/** @param read - Gives an instant, which is below one day for a blank. */
function instant(read: (bytes: Buffer, start: number) => number): Factory {
  return (field, settings) => (bytes, at, recno) => {
    const value = isUnset(bytes, at + field.offset, 8) ? 0 : read(bytes, at + field.offset);
    if (isInstant(value))
      return settings.dates === 'date' ? instantToDate(value) : formatInstant(value);
    if (!(value < MS_PER_DAY))
      settings.onUnreadable(field, recno, 'the date and time is not in the years 1 to 9999');
    return null;
  };
}

const DAY_BEFORE_YEAR_ONE = 1_721_425;

const FACTORIES: Readonly<Record<Storage, Factory>> = {
  text,
  varchar,
  varbinary,
  number,
  date,
  logical,
  memo,
  blob,
  currency,
  integer: binaryNumber((bytes, start) => bytes.readInt32LE(start)),
  double: binaryNumber((bytes, start) => bytes.readDoubleLE(start)),
  integer7: binaryNumber((bytes, start) =>
    bytes.readInt32BE(start) === 0 ? null : bytes.readInt32BE(start) ^ 0x80000000,
  ),
  double7: binaryNumber(readDouble7),
  dateTime: instant(
    (bytes, start) => bytes.readUInt32LE(start) * MS_PER_DAY + bytes.readUInt32LE(start + 4),
  ),
  timestamp7: instant(
    (bytes, start) => Math.abs(bytes.readDoubleBE(start)) + DAY_BEFORE_YEAR_ONE * MS_PER_DAY,
  ),
};

export function fieldReader(field: Field, settings: ReadSettings): FieldReader {
  const read = FACTORIES[field.storage](field, settings);
  if (field.nullBit === undefined) return read;
  const { offset, mask } = field.nullBit;
  return (bytes, at, recno) => ((bytes[at + offset]! & mask) !== 0 ? null : read(bytes, at, recno));
}
