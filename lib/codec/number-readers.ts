// Turns the bytes of a field into a number, or into its exact digits.

import { show } from '../base/wording';
import { EXACT_DIGITS, formatScaled, POWERS_OF_TEN, tidyStoredNumber } from './decimal';
import { getEncoding } from './encoding';
import type { Factory } from './reading';
import { textReader } from './text-reader';

const SPACE = 0x20;
const ZERO = 0x30;
const DASH = 0x2d;
const POINT = 0x2e;

/** Whether the text is as {@link tidyStoredNumber} would give it. */
function isTidy(bytes: Buffer, start: number, end: number): boolean {
  const first = bytes[start] === DASH ? start + 1 : start;
  let point = end;
  let digits = 0;
  for (let i = first; i < end; i++) {
    const digit = bytes[i]! - ZERO;
    if (digit >>> 0 <= 9) digits |= digit;
    else if (digit === POINT - ZERO && point === end) point = i;
    else return false;
  }
  if (point === first || point === end - 1) return false;
  return (bytes[first] !== ZERO || point === first + 1) && (first === start || digits !== 0);
}

/** N and F. */
export const number: Factory = (field, settings) => {
  const { offset, length } = field;
  const digitsOf = (bytes: Buffer, at: number, recno: number): string | null => {
    const stored = bytes.toString('latin1', at + offset, at + offset + length);
    const digits = tidyStoredNumber(stored, field.decimals);
    if (digits === undefined)
      settings.onUnreadable(field, recno, `${show(stored)} is not a number`);
    return digits ?? null;
  };
  if (settings.numbers === 'string') {
    const ascii = textReader(getEncoding('latin1'));
    return (bytes, at, recno) => {
      const end = at + offset + length;
      let start = at + offset;
      while (start < end && bytes[start] === SPACE) start++;
      if (start === end) return null;
      return isTidy(bytes, start, end) ? ascii(bytes, start, end) : digitsOf(bytes, at, recno);
    };
  }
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
    if (i < end || i === first) {
      const digits = digitsOf(bytes, at, recno);
      return digits === null ? null : Number(digits);
    }
    let magnitude = units;
    if (end - first > EXACT_DIGITS) magnitude = Number(bytes.toString('latin1', first, end));
    else if (point < end) magnitude /= POWERS_OF_TEN[end - point - 1]!;
    return negative ? 0 - magnitude : magnitude;
  };
};

/** Whether a binary field is all NULs or all blanks. */
export function isUnset(bytes: Buffer, start: number, length: number): boolean {
  for (let i = 1; i < length; i++) if (bytes[start + i] !== bytes[start]) return false;
  return bytes[start] === 0 || bytes[start] === SPACE;
}

function binaryNumber(read: (bytes: Buffer, start: number) => number | null): Factory {
  return (field, settings) => {
    const { offset } = field;
    const asDigits = settings.numbers === 'string';
    return (bytes, at, recno) => {
      const value = read(bytes, at + offset);
      if (value === null) return null;
      if (Number.isFinite(value)) return asDigits ? String(value) : value;
      settings.onUnreadable(field, recno, `${value} is not a finite number`);
      return null;
    };
  };
}

export const integer = binaryNumber((bytes, start) => bytes.readInt32LE(start));

export const double = binaryNumber((bytes, start) => bytes.readDoubleLE(start));

export const integer7 = binaryNumber((bytes, start) =>
  bytes.readInt32BE(start) === 0 ? null : bytes.readInt32BE(start) ^ 0x80000000,
);

export const double7 = binaryNumber((bytes, start) => {
  if (isUnset(bytes, start, 8)) return null;
  const plain = Buffer.from(bytes.subarray(start, start + 8));
  if (plain[0]! >= 0x80) plain[0]! ^= 0x80;
  else for (let i = 0; i < 8; i++) plain[i]! ^= 0xff;
  return plain.readDoubleBE();
});

/** The ten-thousandths in a Y field. They are exact if they are a safe integer. */
export function currencyUnits(bytes: Buffer, start: number): number {
  return bytes.readInt32LE(start + 4) * 2 ** 32 + bytes.readUInt32LE(start);
}

export const currency: Factory =
  ({ offset }, { numbers }) =>
  (bytes, at) => {
    const units = currencyUnits(bytes, at + offset);
    const safe = Number.isSafeInteger(units);
    if (numbers === 'number' && safe) return units / 10_000;
    const digits = formatScaled(safe ? units : bytes.readBigInt64LE(at + offset), 4);
    return numbers === 'string' ? digits : Number(digits);
  };
