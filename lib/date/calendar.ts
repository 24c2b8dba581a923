// Days in the proleptic Gregorian calendar, as Julian day numbers. No time zone is involved.

export const MS_PER_DAY = 86_400_000;
/** The Julian day of 1970-01-01. */
export const UNIX_EPOCH_DAY = 2_440_588;
/** 0001-01-01 and 9999-12-31. */
export const FIRST_DAY = 1_721_426;
export const LAST_DAY = 5_373_484;

/** The first of the hundred years that a two-digit year can mean, unless an option moves it. */
export const DEFAULT_EPOCH = 1950;

/** Two digits as the year from `epoch` on that ends in them. Any other year stays as it is. */
export function fullYear(year: string, epoch: number): string {
  if (year.length !== 2) return year;
  return String(epoch + ((Number(year) + 100 - (epoch % 100)) % 100)).padStart(4, '0');
}

export function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

const DAYS_IN_MONTH = Uint8Array.of(0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31);

/** Whether the date is on the calendar, in the years 1 to 9999. */
export function isCalendarDate(year: number, month: number, day: number): boolean {
  if (!(year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1)) return false;
  return day <= DAYS_IN_MONTH[month]! + (+(month === 2) & +isLeapYear(year));
}

/** Counting years from March puts the leap day last. */
const MARCH_OF_YEAR_ZERO = 1_721_120;

function daysBeforeMonth(monthsSinceMarch: number): number {
  return ((153 * monthsSinceMarch + 2) / 5) | 0;
}

/** The Julian day of a date that is on the calendar. */
export function julianDay(year: number, month: number, day: number): number {
  const years = month < 3 ? year - 1 : year;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return MARCH_OF_YEAR_ZERO + 365 * years + leapDays + daysBeforeMonth((month + 9) % 12) + day - 1;
}

/** A Julian day in the years 1 to 9999 as the number YYYYMMDD. */
export function dateNumber(day: number): number {
  // Counted in quarter days, centuries and the years within one have fixed lengths.
  const quarters = (4 * (day - MARCH_OF_YEAR_ZERO) + 3) | 0;
  const inCentury = (quarters % 146_097) | 3;
  const year = ((quarters / 146_097) | 0) * 100 + ((inCentury / 1461) | 0);
  const dayOfYear = (inCentury % 1461) >> 2;
  const month = ((5 * dayOfYear + 2) / 153) | 0;
  return (
    year * 10_000 + (month + (month < 10 ? 3 : 91)) * 100 + dayOfYear - daysBeforeMonth(month) + 1
  );
}

// An instant is a count of milliseconds since the start of Julian day 0, as the evaluator has it.

/** Whether `instant` falls in the years 1 to 9999. */
export function isInstant(instant: number): boolean {
  return instant >= FIRST_DAY * MS_PER_DAY && instant < (LAST_DAY + 1) * MS_PER_DAY;
}

/** NaN for an invalid Date. @throws TypeError if it is no Date at all. */
export function dateToInstant(date: object): number {
  return Date.prototype.getTime.call(date) + UNIX_EPOCH_DAY * MS_PER_DAY;
}

export function instantToDate(instant: number): Date {
  return new Date(instant - UNIX_EPOCH_DAY * MS_PER_DAY);
}
