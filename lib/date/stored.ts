// Dates as a table stores them: the eight characters CCYYMMDD, or eight blanks.

import { dateNumber, isCalendarDate, isInstant, julianDay, MS_PER_DAY } from './calendar';

export const BLANK_DATE = '        ';

/** The Julian day: 0 for the blank date, and -1 for anything that is not on the calendar. */
export function storedToJulian(stored: string): number {
  const digits = stored.slice(0, 8);
  if (/^[ \0]*$/.test(digits)) return 0;
  if (!/^\d{8}$/.test(digits)) return -1;
  const year = Number(digits.slice(0, 4));
  const month = Number(digits.slice(4, 6));
  const day = Number(digits.slice(6));
  return isCalendarDate(year, month, day) ? julianDay(year, month, day) : -1;
}

/** The blank date for a day outside the years 1 to 9999. */
export function julianToStored(day: number): string {
  const whole = Math.trunc(day);
  return isInstant(whole * MS_PER_DAY) ? String(dateNumber(whole)).padStart(8, '0') : BLANK_DATE;
}

/** Today in the local time zone. */
export function storedToday(): string {
  const now = new Date();
  return julianToStored(julianDay(now.getFullYear(), now.getMonth() + 1, now.getDate()));
}

/** Sunday is 1. */
export function weekdayOf(day: number): number {
  return ((day + 1) % 7) + 1;
}
