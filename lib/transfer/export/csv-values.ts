// Each of these writes the usual stored values of one kind of field as a CSV cell. It returns where
// that ends in `out`, or NOT_PLAIN.

import { EXACT_DIGITS, POWERS_OF_TEN } from '../../codec/decimal';
import { storedInstant } from '../../codec/field-readers';
import { currencyUnits } from '../../codec/number-readers';
import { putUnits } from '../../codec/number-writers';
import { isInstant } from '../../date/calendar';
import { isDateAt, ISO_INSTANT_SIZE, putInstant } from '../../date/digits';
import { BYTES, byteSet, copy, FALSE, plainNumberPoint, TRUE } from '../ascii';
import { putUnit, sizeOf, unitAt } from '../utf8';
import { FORMULA_STARTS } from './csv-cells';

const { DASH, QUOTE, SPACE, LETTER_F, LETTER_T } = BYTES;
const STARTS = byteSet(` ${FORMULA_STARTS}`);
/** A byte-order mark needs quotes, and the full-width signs that follow it may start a formula. */
const BYTE_ORDER_MARK = 0xfeff;
const FULL_WIDTH_LETTERS = 0xff21;
const DIGITS = Buffer.alloc(EXACT_DIGITS + 2);

export const NOT_PLAIN = -1;

/** What a byte of text can call for. */
const QUOTES = 1;
const DECODING = 2;
const CARE = 4;

/** For {@link writeText}. */
export function callsFor(delimiter: string): Uint8Array {
  const calls = new Uint8Array(256).fill(DECODING, 128);
  for (const byte of Buffer.from(`"\r\n${delimiter}`)) calls[byte] = QUOTES;
  calls[BYTES.TAB] = CARE;
  return calls;
}

/** Puts quotes around the cell that has been written from `start` up to `end`. */
function quote(out: Buffer, start: number, end: number): number {
  let grown = end + 2;
  for (let i = start; i < end; i++) if (out[i] === QUOTE) grown++;
  let p = grown;
  out[--p] = QUOTE;
  for (let i = end; i > start;) if ((out[--p] = out[--i]!) === QUOTE) out[--p] = QUOTE;
  out[start] = QUOTE;
  return grown;
}

function writeDecoded(
  bytes: Buffer,
  start: number,
  end: number,
  out: Buffer,
  p: number,
  calls: Uint8Array,
  characters: Uint16Array,
): number {
  let needs = 0;
  let to = p;
  for (let i = start; i < end;) {
    const lead = bytes[i]!;
    if (lead < 0x80) {
      needs |= calls[(out[to++] = bytes[i++]!)]!;
      continue;
    }
    let unit = characters.length === 0 ? unitAt(bytes, i, end) : characters[lead]!;
    let size = characters.length === 0 ? sizeOf(unit) : 1;
    if (unit === 0 && characters.length > 256 && i + 1 < end) {
      unit = characters[256 * lead + bytes[i + 1]!]!;
      size = 2;
    }
    const risky =
      unit === BYTE_ORDER_MARK ||
      (i === start && unit > BYTE_ORDER_MARK && unit < FULL_WIDTH_LETTERS);
    if (unit < 0x80 || risky) return NOT_PLAIN;
    to = putUnit(unit, out, to);
    i += size;
  }
  if (needs >= CARE) return NOT_PLAIN;
  return needs === QUOTES ? quote(out, p, to) : to;
}

/** @param characters - Gives them as in `lib/codec/code-tables.ts`, or undefined for ASCII alone. */
export function writeText(
  bytes: Buffer,
  start: number,
  end: number,
  out: Buffer,
  p: number,
  calls: Uint8Array,
  characters: () => Uint16Array | undefined,
): number {
  while (end > start && (bytes[end - 1]! | SPACE) === SPACE) end--;
  if (end === start) return p;
  let needs = STARTS[bytes[start]!]! * CARE;
  let to = p;
  for (let i = start; i < end; i++) needs |= calls[(out[to++] = bytes[i]!)]!;
  if (needs <= QUOTES) return needs === 0 ? to : quote(out, p, to);
  const table = needs < CARE ? characters() : undefined;
  return table ? writeDecoded(bytes, start, end, out, p, calls, table) : NOT_PLAIN;
}

export function writeNumber(
  bytes: Buffer,
  start: number,
  end: number,
  out: Buffer,
  p: number,
): number {
  while (start < end && bytes[start] === SPACE) start++;
  return start === end || plainNumberPoint(bytes, start, end) >= 0
    ? copy(bytes, start, end, out, p)
    : NOT_PLAIN;
}

/** For an I or a Y field. */
export function writeUnits(
  bytes: Buffer,
  start: number,
  end: number,
  out: Buffer,
  p: number,
): number {
  const whole = end - start === 4;
  const units = whole ? bytes.readInt32LE(start) : currencyUnits(bytes, start);
  if (Math.abs(units) >= POWERS_OF_TEN[EXACT_DIGITS]!) return NOT_PLAIN;
  return copy(DIGITS, putUnits(units, whole ? 0 : 4, DIGITS, DIGITS.length), DIGITS.length, out, p);
}

export function writeDate(bytes: Buffer, start: number, out: Buffer, p: number): number {
  if (!isDateAt(bytes, start, start + 4, start + 6)) return NOT_PLAIN;
  for (let i = 0; i < 8; i++) {
    if (i === 4 || i === 6) out[p++] = DASH;
    out[p++] = bytes[start + i]!;
  }
  return p;
}

export function writeDateTime(bytes: Buffer, start: number, out: Buffer, p: number): number {
  const instant = storedInstant(bytes, start);
  if (!isInstant(instant)) return NOT_PLAIN;
  putInstant(instant, out, p);
  return p + ISO_INSTANT_SIZE;
}

export function writeLogical(letter: number, out: Buffer, p: number): number {
  if (letter === LETTER_T) return copy(TRUE, 0, TRUE.length, out, p);
  return letter === LETTER_F ? copy(FALSE, 0, FALSE.length, out, p) : NOT_PLAIN;
}
