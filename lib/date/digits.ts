// Dates and times as digits in bytes, read and written without making a string or a Date.

import { dateNumber, isCalendarDate, julianDay, MS_PER_DAY } from './calendar';

const SPACE = 0x20;
const DASH = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const LETTER_T = 0x54;
const LETTER_Z = 0x5a;

export const ISO_DATE_SIZE = 'YYYY-MM-DD'.length;
export const ISO_INSTANT_SIZE = 'YYYY-MM-DDTHH:MM:SS.mmm'.length;

/** Two digits as a number, or a large negative one if they are not digits. */
export function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = bytes[at]! - ZERO;
  const ones = bytes[at + 1]! - ZERO;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? tens * 10 + ones : -10_000;
}

export function fourDigits(bytes: Uint8Array, at: number): number {
  return twoDigits(bytes, at) * 100 + twoDigits(bytes, at + 2);
}

/** Whether the digits at these three places are a date on the calendar. */
export function isDateAt(bytes: Uint8Array, year: number, month: number, day: number): boolean {
  return isCalendarDate(fourDigits(bytes, year), twoDigits(bytes, month), twoDigits(bytes, day));
}

/** Whether the bytes are a date on the calendar, as `YYYY-MM-DD`. */
export function isIsoDate(bytes: Uint8Array, start: number, end: number): boolean {
  return (
    end - start === ISO_DATE_SIZE &&
    bytes[start + 4] === DASH &&
    bytes[start + 7] === DASH &&
    isDateAt(bytes, start, start + 5, start + 8)
  );
}

/** The milliseconds in the digits after a point. NaN if they are finer than that. */
function fractionAt(bytes: Uint8Array, start: number, end: number): number {
  let ms = start < end ? 0 : NaN;
  for (let at = start, unit = 100; at < end; at++, unit = (unit / 10) | 0) {
    const digit = bytes[at]! - ZERO;
    if (digit >>> 0 > (unit > 0 ? 9 : 0)) return NaN;
    ms += digit * unit;
  }
  return ms;
}

/** The milliseconds since midnight in `HH:MM`, `HH:MM:SS` or that with a fraction. Else NaN. */
function timeAt(bytes: Uint8Array, start: number, end: number): number {
  const size = end - start;
  if (bytes[start + 2] !== COLON || !(size === 5 || (size >= 8 && bytes[start + 5] === COLON)))
    return NaN;
  const hours = twoDigits(bytes, start);
  const minutes = twoDigits(bytes, start + 3);
  const seconds = size === 5 ? 0 : twoDigits(bytes, start + 6);
  if (hours >>> 0 > 23 || minutes >>> 0 > 59 || seconds >>> 0 > 59) return NaN;
  const whole = ((hours * 60 + minutes) * 60 + seconds) * 1000;
  if (size <= 8) return whole;
  return bytes[start + 8] === POINT ? whole + fractionAt(bytes, start + 9, end) : NaN;
}

/**
 * The instant in `YYYY-MM-DD`, which a T or a blank, a time and a Z may follow. Else NaN.
 * `ParseInstant` in `native/base/calendar.cc` follows the same rules.
 */
export function instantAt(bytes: Uint8Array, start: number, end: number): number {
  const after = start + ISO_DATE_SIZE;
  if (end < after || !isIsoDate(bytes, start, after)) return NaN;
  const midnight =
    julianDay(fourDigits(bytes, start), twoDigits(bytes, start + 5), twoDigits(bytes, start + 8)) *
    MS_PER_DAY;
  if (end === after) return midnight;
  if (bytes[after] !== LETTER_T && bytes[after] !== SPACE) return NaN;
  return midnight + timeAt(bytes, after + 1, bytes[end - 1] === LETTER_Z ? end - 1 : end);
}

/** Writes the last two digits of `value`. */
function putTwo(value: number, bytes: Uint8Array, at: number): void {
  bytes[at] = ZERO + (((value / 10) | 0) % 10);
  bytes[at + 1] = ZERO + (value % 10);
}

/** Writes the year, month and day of a Julian day in the years 1 to 9999, `gap` bytes apart. */
export function putDay(day: number, bytes: Uint8Array, at: number, gap = 0): void {
  const date = dateNumber(day);
  putTwo((date / 1_000_000) | 0, bytes, at);
  putTwo((date / 10_000) | 0, bytes, at + 2);
  putTwo((date / 100) | 0, bytes, at + 4 + gap);
  putTwo(date, bytes, at + 6 + 2 * gap);
}

/** Writes a whole instant in the years 1 to 9999 as `YYYY-MM-DDTHH:MM:SS.mmm`. */
export function putInstant(instant: number, bytes: Uint8Array, at: number): void {
  const day = Math.floor(instant / MS_PER_DAY);
  const ms = (instant - day * MS_PER_DAY) | 0;
  putDay(day, bytes, at, 1);
  putTwo((ms / 3_600_000) | 0, bytes, at + 11);
  putTwo(((ms / 60_000) | 0) % 60, bytes, at + 14);
  putTwo(((ms / 1000) | 0) % 60, bytes, at + 17);
  putTwo((ms / 10) | 0, bytes, at + 20);
  bytes[at + 22] = ZERO + (ms % 10);
  bytes[at + 4] = bytes[at + 7] = DASH;
  bytes[at + 10] = LETTER_T;
  bytes[at + 13] = bytes[at + 16] = COLON;
  bytes[at + 19] = POINT;
}
