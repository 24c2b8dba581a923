// The public date functions. They take dates as rows hold them, and give 'YYYY-MM-DD'.

import { checkArgument, checkOptions, integer, STRING } from '../base/arguments';
import { XbaseError } from '../base/errors';
import { show } from '../base/wording';
import { DEFAULT_EPOCH, isInstant, isLeapYear as isLeap, MS_PER_DAY } from './calendar';
import { formatInstant, parseInstant, toInstant } from './iso';
import { MONTH_NAMES, WEEKDAY_NAMES } from './names';
import { applyPicture, readPicture, splitPicture } from './picture';
import { BLANK_DATE, julianToStored, storedToday, storedToJulian, weekdayOf } from './stored';

export interface ParseDateOptions {
  /** The first of the hundred years that a two-digit year can mean. Default 1950. */
  epoch?: number;
}

const WHOLE = integer(-Number.MAX_SAFE_INTEGER);

/**
 * The Julian day number: 1970-01-01 is 2440588. Here and in the other date functions, a date is
 * `'YYYY-MM-DD'`, a date-time, `'CCYYMMDD'` as a table stores it, or a `Date` read in UTC.
 *
 * @throws {@link XbaseError} `INVALID_VALUE` unless the date is on the calendar.
 */
export function toJulianDay(date: string | Date): number {
  const stored = typeof date === 'string' && date.length === 8 ? storedToJulian(date) : 0;
  return stored > 0 ? stored : Math.floor(toInstant(date) / MS_PER_DAY);
}

/** @throws {@link XbaseError} `INVALID_VALUE` outside the years 1 to 9999. */
export function fromJulianDay(day: number): string {
  checkArgument('The Julian day', day, WHOLE);
  if (isInstant(day * MS_PER_DAY)) return formatInstant(day * MS_PER_DAY).slice(0, 10);
  throw new XbaseError('INVALID_VALUE', `Julian day ${day} lies outside the years 1 to 9999.`);
}

/** Whether the other date functions would accept `value`. */
export function isValidDate(value: unknown): boolean {
  if (typeof value === 'string' && value.length === 8) return storedToJulian(value) > 0;
  return parseInstant(value) !== undefined;
}

/**
 * Lays a date out by a picture. `CC`, `YY`, `MM` and `DD` give two digits each, and three or more
 * `M` the month's name in that many letters. `null` keeps only the picture's other characters.
 *
 * @example
 * formatDate('1993-12-23', 'MMM DD, CCYY'); // 'Dec 23, 1993'
 */
export function formatDate(date: string | Date | null, picture: string): string {
  checkArgument('The picture', picture, STRING);
  return applyPicture(date === null ? BLANK_DATE : julianToStored(toJulianDay(date)), picture);
}

/**
 * Reads text that is laid out by a picture, as {@link formatDate} would. Blank text gives `null`.
 *
 * @throws {@link XbaseError} `INVALID_VALUE` if it does not follow the picture or is no date.
 */
export function parseDate(
  text: string,
  picture: string,
  options?: ParseDateOptions,
): string | null {
  checkArgument('The text', text, STRING);
  checkArgument('The picture', picture, STRING);
  const { epoch = DEFAULT_EPOCH } = checkOptions('parseDate()', options, {
    epoch: integer(1, 9900),
  });
  if (text.trim() === '') return null;
  const day = storedToJulian(readPicture(text, picture, epoch));
  const follows = splitPicture(picture).every(({ kind, index, text: letters }) => {
    const found = text.slice(index, index + letters.length);
    if (kind === 'literal') return found.padEnd(letters.length) === letters;
    return day === 0 || kind === 'monthName' || /^[ \d]\d$/.test(found);
  });
  if (day >= 0 && follows && text.trimEnd().length <= picture.length)
    return day === 0 ? null : fromJulianDay(day);
  throw new XbaseError(
    'INVALID_VALUE',
    `${show(text)} is not a date in the form ${show(picture)}.`,
  );
}

/** The date `days` later, or earlier if that is negative. */
export function addDays(date: string | Date, days: number): string {
  checkArgument('The number of days', days, WHOLE);
  return fromJulianDay(toJulianDay(date) + days);
}

/** Negative if `to` is the earlier date. */
export function daysBetween(from: string | Date, to: string | Date): number {
  return toJulianDay(to) - toJulianDay(from);
}

/** From 1 for Sunday to 7 for Saturday, as `DOW` counts. */
export function dayOfWeek(date: string | Date): number {
  return weekdayOf(toJulianDay(date));
}

/** In English. */
export function weekdayName(date: string | Date): string {
  return WEEKDAY_NAMES[dayOfWeek(date) - 1]!;
}

/** In English. */
export function monthName(date: string | Date): string {
  return MONTH_NAMES[Number(formatDate(date, 'MM')) - 1]!;
}

/** Takes a year, or a date in it. */
export function isLeapYear(year: number | string | Date): boolean {
  if (typeof year !== 'number') return isLeap(Number(formatDate(year, 'CCYY')));
  checkArgument('The year', year, WHOLE);
  return isLeap(year);
}

/** The date in the local time zone. */
export function today(): string {
  return fromJulianDay(storedToJulian(storedToday()));
}
