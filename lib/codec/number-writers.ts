// Turns numbers into the bytes of a field. A `number` is rounded to the field's decimals, because
// binary fractions are seldom exact. A string or a bigint gives exact digits, and is never rounded.

import { XbaseError } from '../base/errors';
import { show } from '../base/wording';
import { formatScaled, isDecimal, scaleDecimal } from './decimal';
import type { Field } from './schema';

type Writer = (value: unknown, bytes: Buffer, at: number) => void;

const ZERO = 0x30;
const POINT = 0x2e;
const DASH = 0x2d;
/** Below this a double has bits to spare, so a half can be told from its neighbours. */
const ROUNDING_LIMIT = 1e14;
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

  return (value, bytes, at) => {
    const units =
      typeof value === 'number' ? Math.floor(Math.abs(value) * scale * NUDGE + 0.5) : NaN;
    const negative = units > 0 && (value as number) < 0;
    if (!(units < (negative ? negativeLimit : positiveLimit))) {
      writeExactly(value, bytes, at);
      return;
    }
    // Two halves, so that the digits come from 32-bit arithmetic.
    let high = units < 1e9 ? 0 : Math.floor(units / 1e9) | 0;
    let rest = (units - high * 1e9) | 0;
    let p = at + offset + length;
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
    if (negative) bytes[p - 1] = DASH;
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

export function currencyWriter({ offset }: Field): Writer {
  return (value, bytes, at) => {
    const units = toUnits(value, 4);
    if (BigInt.asIntN(64, units) !== units)
      throw outOfRange(value, 'amounts up to 922,337,203,685,477.5807');
    bytes.writeBigInt64LE(units, at + offset);
  };
}
