// Turns numbers into the bytes of a field. A `number` is rounded to the field's decimals, because
// binary fractions are seldom exact. A string or a bigint gives exact digits, and is never rounded.

import { XbaseError } from '../base/errors';
import { show } from '../base/wording';
import { formatScaled, isDecimal, POWERS_OF_TEN, scaleDecimal, scalePlain } from './decimal';
import type { Field } from './schema';

type Writer = (value: unknown, bytes: Buffer, at: number) => void;

const ZERO = 0x30;
const POINT = 0x2e;
const DASH = 0x2d;
/** With this many digits a double has bits to spare, so a half can be told from its neighbours. */
const ROUNDING_DIGITS = 14;
const ROUNDING_LIMIT = POWERS_OF_TEN[ROUNDING_DIGITS]!;
/** Lifts 1.005 times 100 over the half that it was meant to be. */
export const NUDGE = 1 + 2 ** -51;

function notANumber(value: unknown): XbaseError {
  return new XbaseError(
    'INVALID_VALUE',
    `${show(value)} is not a finite number. Give a number, its digits as a string, or null.`,
  );
}

function toUnits(value: unknown, decimals: number): bigint {
  const numeric =
    typeof value === 'number' || typeof value === 'bigint' || typeof value === 'string';
  const scaled = numeric ? scaleDecimal(String(value), decimals) : undefined;
  if (scaled === undefined) throw notANumber(value);
  if (scaled.exact || typeof value === 'number') return scaled.units;
  throw new XbaseError(
    'VALUE_TOO_LONG',
    `it holds ${decimals} decimals, but ${show(value)} has more. Round the value or widen the field.`,
  );
}

function outOfRange(value: unknown, range: string): XbaseError {
  return new XbaseError(
    'VALUE_TOO_LONG',
    `it holds ${range}, but the value is ${show(value)}. Use a field of another type.`,
  );
}

/** Writes a whole number below 10^15 so that it ends at `end`. Returns where it starts. */
export function putUnits(units: number, decimals: number, bytes: Uint8Array, end: number): number {
  // Two halves, so that the digits come from 32-bit arithmetic.
  const magnitude = Math.abs(units);
  let high = magnitude < 1e9 ? 0 : Math.floor(magnitude / 1e9) | 0;
  let rest = (magnitude - high * 1e9) | 0;
  let p = end;
  for (let place = 0; place <= decimals || rest !== 0 || high !== 0; place++) {
    if (place === decimals && place > 0) bytes[--p] = POINT;
    if (place === 9) {
      rest = high;
      high = 0;
    }
    const tens = (rest / 10) | 0;
    bytes[--p] = ZERO + rest - tens * 10;
    rest = tens;
  }
  if (units < 0) bytes[--p] = DASH;
  return p;
}

/** N and F. */
export function digitsWriter(field: Field): Writer {
  const { offset, length } = field;
  // Some headers claim more decimals than the field has room for.
  const decimals = field.decimals < length ? field.decimals : Math.max(length - 2, 0);
  const scale = Number(`1e${decimals}`);
  const wholeDigits = decimals > 0 ? length - decimals - 1 : length;
  const limitFor = (digits: number): number =>
    digits < 1 ? 0 : Math.min(Number(`1e${digits + decimals}`), ROUNDING_LIMIT);
  const positiveLimit = limitFor(wholeDigits);
  const negativeLimit = limitFor(wholeDigits - 1);

  const writeExactly: Writer = (value, bytes, at) => {
    let digits = formatScaled(toUnits(value, decimals), decimals);
    // The zero before the point gives way when space is short, as in -.50.
    if (digits.length > length) digits = digits.replace(/^(-?)0\./, '$1.');
    if (digits.length > length) {
      throw new XbaseError(
        'VALUE_TOO_LONG',
        `it holds ${length} characters, but ${show(value)} needs ${digits.length}. Use a smaller value or widen the field.`,
      );
    }
    bytes.write(digits, at + offset + length - digits.length, 'latin1');
  };

  /** With many decimals most numbers pass the limit, though their digits may be few. */
  const writeShort = (value: number, bytes: Buffer, at: number): boolean => {
    let whole = 1;
    while (whole < ROUNDING_DIGITS && Math.abs(value) >= POWERS_OF_TEN[whole]!) whole++;
    const places = Math.min(decimals, ROUNDING_DIGITS - whole);
    const units = Math.round(value * POWERS_OF_TEN[places]!);
    const fits = places > 0 && whole + +(value < 0) <= wholeDigits;
    if (!fits || units / POWERS_OF_TEN[places]! !== value) return false;
    let end = at + offset + length;
    for (let zeros = decimals - places; zeros > 0; zeros--) bytes[--end] = ZERO;
    putUnits(units, places, bytes, end);
    return true;
  };

  return (value, bytes, at) => {
    let units = NaN;
    if (typeof value === 'number')
      units = Math.sign(value) * Math.floor(Math.abs(value) * scale * NUDGE + 0.5);
    else if (typeof value === 'string') units = scalePlain(value, decimals);
    if (Math.abs(units) < (units < 0 ? negativeLimit : positiveLimit))
      putUnits(units, decimals, bytes, at + offset + length);
    else if (typeof value !== 'number' || !writeShort(value, bytes, at))
      writeExactly(value, bytes, at);
  };
}

export function integerWriter({ offset }: Field): Writer {
  return (value, bytes, at) => {
    const number = typeof value === 'number' ? value : Number(toUnits(value, 0));
    if (!Number.isFinite(number)) throw notANumber(value);
    if (number !== (number | 0))
      throw outOfRange(value, 'whole numbers from -2147483648 to 2147483647');
    bytes.writeInt32LE(number, at + offset);
  };
}

export function doubleWriter({ offset }: Field): Writer {
  return (value, bytes, at) => {
    const numeric =
      typeof value === 'number' ||
      typeof value === 'bigint' ||
      (typeof value === 'string' && isDecimal(value));
    const number = numeric ? Number(value) : NaN;
    if (!Number.isFinite(number)) throw notANumber(value);
    if (typeof value === 'bigint' && BigInt(number) !== value)
      throw outOfRange(value, 'about 15 digits');
    bytes.writeDoubleLE(number, at + offset);
  };
}

/** As `toUnits` for four decimals, and sooner. NaN where that has to decide. */
function plainCurrency(value: unknown): number {
  if (typeof value !== 'number') return typeof value === 'string' ? scalePlain(value, 4) : NaN;
  const scaled = value * 10_000;
  const units = Math.round(scaled);
  // The product may be off by its last bits, which matter only beside a half.
  return Math.abs(scaled - units) < 0.5 - Math.abs(scaled) * 2 ** -50 ? units : NaN;
}

/** Stores a safe integer as a Y field has its ten-thousandths. */
export function storeCurrency(units: number, bytes: Buffer, at: number): void {
  bytes.writeInt32LE(units | 0, at);
  bytes.writeInt32LE(Math.floor(units / 2 ** 32), at + 4);
}

export function currencyWriter({ offset }: Field): Writer {
  return (value, bytes, at) => {
    const plain = plainCurrency(value);
    if (!Number.isNaN(plain)) {
      storeCurrency(plain, bytes, at + offset);
      return;
    }
    const units = toUnits(value, 4);
    if (BigInt.asIntN(64, units) !== units)
      throw outOfRange(value, 'amounts up to 922,337,203,685,477.5807');
    bytes.writeBigInt64LE(units, at + offset);
  };
}
