// Dates and date-times as callers give them: ISO 8601 text, or a Date read in UTC.

import { types } from 'node:util';

import { XbaseError } from '../base/errors';
import { show } from '../base/wording';
import {
  instantToDate,
  isCalendarDate,
  isInstant,
  julianDay,
  MS_PER_DAY,
  UNIX_EPOCH_DAY,
} from './calendar';

const ISO = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,3})0*)?)?Z?)?$/;

/** The instant that `value` stands for, or undefined if it is no date or date-time. */
export function parseInstant(value: unknown): number | undefined {
  if (types.isDate(value)) {
    const instant = Date.prototype.getTime.call(value) + UNIX_EPOCH_DAY * MS_PER_DAY;
    return isInstant(instant) ? instant : undefined;
  }
  const match = typeof value === 'string' ? ISO.exec(value) : null;
  if (match === null) return undefined;
  const part = (index: number): number => Number(match[index] ?? 0);
  if (!isCalendarDate(part(1), part(2), part(3)) || part(4) > 23 || part(5) > 59 || part(6) > 59)
    return undefined;
  const seconds = (part(4) * 60 + part(5)) * 60 + part(6);
  return (
    julianDay(part(1), part(2), part(3)) * MS_PER_DAY +
    seconds * 1000 +
    Number((match[7] ?? '').padEnd(3, '0'))
  );
}

/** @throws {@link XbaseError} `INVALID_VALUE` */
export function toInstant(value: unknown): number {
  const instant = parseInstant(value);
  if (instant !== undefined) return instant;
  throw new XbaseError(
    'INVALID_VALUE',
    `${show(value)} is not a date and time in the years 1 to 9999. Give 'YYYY-MM-DDTHH:MM:SS' or a Date.`,
  );
}

/**
 * The Julian day of `value`. A Date gives its day in UTC.
 *
 * @throws {@link XbaseError} `INVALID_VALUE`, also for text with a time of day, which would be lost.
 */
export function toJulianDay(value: unknown): number {
  const instant = parseInstant(value);
  if (instant !== undefined && (typeof value !== 'string' || instant % MS_PER_DAY === 0))
    return Math.floor(instant / MS_PER_DAY);
  throw new XbaseError(
    'INVALID_VALUE',
    `${show(value)} is not a date on the calendar. Give 'YYYY-MM-DD' or a Date.`,
  );
}

/** `YYYY-MM-DDTHH:MM:SS.mmm` */
export function formatInstant(instant: number): string {
  return instantToDate(instant).toISOString().slice(0, 23);
}
