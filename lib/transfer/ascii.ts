// The bytes that CSV and JSON are made of, and values that can be told without making a string.

import { isCalendarDate } from '../date/calendar';

export const BYTES = {
  TAB: 0x09,
  LF: 0x0a,
  CR: 0x0d,
  SPACE: 0x20,
  QUOTE: 0x22,
  COMMA: 0x2c,
  DASH: 0x2d,
  POINT: 0x2e,
  ZERO: 0x30,
  COLON: 0x3a,
  LETTER_F: 0x46,
  LETTER_T: 0x54,
  OPEN_ARRAY: 0x5b,
  BACKSLASH: 0x5c,
  CLOSE_ARRAY: 0x5d,
  OPEN_OBJECT: 0x7b,
  CLOSE_OBJECT: 0x7d,
} as const;

const { DASH, POINT, ZERO } = BYTES;

/** A table that has 1 for the byte of each of `characters`. */
export function byteSet(characters: string): Uint8Array {
  const set = new Uint8Array(256);
  for (const byte of Buffer.from(characters, 'latin1')) set[byte] = 1;
  return set;
}

/**
 * Where the whole part of a plainly written number ends: at its point, or at `end`. Plain means
 * that there is no other way to write it: no plus, no zero in front, no minus before a zero.
 *
 * @returns -1 for any other text.
 */
export function plainNumberPoint(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === DASH ? start + 1 : start;
  let p = first;
  while (p < end && (bytes[p]! - ZERO) >>> 0 <= 9) p++;
  if (p === first || (bytes[first] === ZERO && (p > first + 1 || first > start))) return -1;
  if (p === end) return p;
  const point = p++;
  if (bytes[point] !== POINT || p === end) return -1;
  while (p < end && (bytes[p]! - ZERO) >>> 0 <= 9) p++;
  return p === end ? point : -1;
}

/** Two digits as a number, or a large negative one if they are not digits. */
function pair(bytes: Uint8Array, at: number): number {
  const tens = (bytes[at]! - ZERO) >>> 0;
  const ones = (bytes[at + 1]! - ZERO) >>> 0;
  return tens > 9 || ones > 9 ? -10_000 : tens * 10 + ones;
}

/** Whether the digits at these three places are a date on the calendar. */
export function isDateAt(bytes: Uint8Array, year: number, month: number, day: number): boolean {
  return isCalendarDate(
    pair(bytes, year) * 100 + pair(bytes, year + 2),
    pair(bytes, month),
    pair(bytes, day),
  );
}

/** `YYYY-MM-DD` */
export function isPlainDate(bytes: Uint8Array, start: number, end: number): boolean {
  return (
    end - start === 10 &&
    bytes[start + 4] === DASH &&
    bytes[start + 7] === DASH &&
    isDateAt(bytes, start, start + 5, start + 8)
  );
}

export const TRUE = Buffer.from('true');
export const FALSE = Buffer.from('false');

/** Whether the bytes from `start` up to `end` are those of `word`. */
export function spells(bytes: Uint8Array, start: number, end: number, word: Uint8Array): boolean {
  if (end - start !== word.length) return false;
  for (let i = 0; i < word.length; i++) if (bytes[start + i] !== word[i]) return false;
  return true;
}
