// Each of these stores the usual cells of one kind of field, from bytes to bytes. For any other cell
// it leaves the field blank, and says so.

import { EXACT_DIGITS, POWERS_OF_TEN } from '../../codec/decimal';
import { type Encoding, putCode } from '../../codec/encoding';
import { storeInstant } from '../../codec/field-writers';
import { storeCurrency } from '../../codec/number-writers';
import type { Field } from '../../codec/schema';
import { instantAt, isIsoDate } from '../../date/digits';
import { BYTES, copy, plainNumberPoint } from '../ascii';
import { sizeOf, unitAt } from '../utf8';
import { fitsDouble, LONGEST_TYPED } from './numbers';

const { DASH, POINT, SPACE, ZERO } = BYTES;

/** Gives its size, or -1. */
export function putAscii(
  bytes: Buffer,
  start: number,
  end: number,
  out: Buffer,
  to: number,
  length: number,
): number {
  if (end - start > length) return -1;
  let bits = 0;
  for (let i = start, p = to; i < end; i++) bits |= out[p++] = bytes[i]!;
  if (bits < 0x80) return end - start;
  for (let p = to + end - start; p > to;) out[--p] = SPACE;
  return -1;
}

/** As {@link putAscii}, for any text. */
export function putEncoded(
  bytes: Buffer,
  start: number,
  end: number,
  out: Buffer,
  to: number,
  length: number,
  encoding: Encoding,
): number {
  let p = to;
  for (let i = start; i < end && p >= 0;) {
    const ascii = bytes[i]! < 0x80;
    const unit = ascii ? bytes[i]! : unitAt(bytes, i, end);
    p = putCode(ascii ? unit : encoding.codeOf(unit), out, p, to + length);
    i += ascii ? 1 : sizeOf(unit);
  }
  if (p >= 0) return p - to;
  out.fill(SPACE, to, to + length);
  return -1;
}

function putDigits(
  bytes: Buffer,
  start: number,
  point: number,
  end: number,
  out: Buffer,
  to: number,
  { length, decimals }: Field,
): boolean {
  const tail = decimals > 0 ? decimals + 1 : 0;
  const spare = length - tail - (point - start);
  if (spare < 0 || end - point > tail) return false;
  let p = copy(bytes, start, end, out, to + spare);
  if (point === end && tail > 0) out[p++] = POINT;
  while (p < to + length) out[p++] = ZERO;
  return true;
}

/** The digits as one whole number. It is exact below 10^15. */
function unitsOf(bytes: Buffer, start: number, end: number): number {
  let units = 0;
  for (let i = start; i < end; i++) if (bytes[i]! >= ZERO) units = units * 10 + bytes[i]! - ZERO;
  return bytes[start] === DASH ? -units : units;
}

function putBinary(
  bytes: Buffer,
  start: number,
  point: number,
  end: number,
  out: Buffer,
  to: number,
  { storage }: Field,
): boolean {
  const places = Math.max(end - point - 1, 0);
  if (end - start > EXACT_DIGITS) {
    if (storage !== 'double' || end - start > LONGEST_TYPED) return false;
    const text = bytes.toString('latin1', start, end);
    if (!fitsDouble(text)) return false;
    out.writeDoubleLE(Number(text), to);
    return true;
  }
  const units = unitsOf(bytes, start, end);
  if (storage === 'double') out.writeDoubleLE(units / POWERS_OF_TEN[places]!, to);
  else if (storage === 'integer' && places === 0 && units === (units | 0))
    out.writeInt32LE(units, to);
  else if (storage === 'currency' && places <= 4 && point - start + 4 <= EXACT_DIGITS)
    storeCurrency(units * POWERS_OF_TEN[4 - places]!, out, to);
  else return false;
  return true;
}

/** @param pointed - Whether a point is surely the decimal mark. */
export function putNumber(
  bytes: Buffer,
  start: number,
  end: number,
  out: Buffer,
  to: number,
  field: Field,
  pointed: boolean,
): boolean {
  const point = plainNumberPoint(bytes, start, end);
  if (point < 0 || (point < end && !pointed)) return false;
  return field.storage === 'number'
    ? putDigits(bytes, start, point, end, out, to, field)
    : putBinary(bytes, start, point, end, out, to, field);
}

export function putDate(
  bytes: Buffer,
  start: number,
  end: number,
  out: Buffer,
  to: number,
  { storage }: Field,
): boolean {
  if (storage === 'date') {
    if (!isIsoDate(bytes, start, end)) return false;
    for (let i = 0; i < 8; i++) out[to + i] = bytes[start + i + (i < 4 ? 0 : i < 6 ? 1 : 2)]!;
    return true;
  }
  const instant = instantAt(bytes, start, end);
  if (instant > 0) storeInstant(instant, out, to);
  return instant > 0;
}
