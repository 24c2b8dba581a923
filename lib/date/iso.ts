// Dates and date-times as callers give them: ISO 8601 text, or a Date read in UTC.

import { types } from 'node:util';

import { XbaseError } from '../base/errors';
import { show } from '../base/wording';
import { dateToInstant, instantToDate, isInstant, MS_PER_DAY } from './calendar';
import { instantAt, ISO_INSTANT_SIZE, putInstant } from './digits';

/** Text passes through here as bytes. */
const ROOM = Buffer.alloc(32);

function textToInstant(given: string): number {
  const text = given.length > ROOM.length ? given.replace(/(?<=\.\d{3})0+/, '') : given;
  if (text.length > ROOM.length) return NaN;
  let bits = 0;
  for (let i = 0; i < text.length; i++) bits |= ROOM[i] = text.charCodeAt(i);
  return bits < 128 ? instantAt(ROOM, 0, text.length) : NaN;
}

/** The instant that `value` stands for, or undefined if it is no date or date-time. */
export function parseInstant(value: unknown): number | undefined {
  let instant = NaN;
  if (typeof value === 'string') instant = textToInstant(value);
  else if (types.isDate(value)) instant = dateToInstant(value);
  return isInstant(instant) ? instant : undefined;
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
  if (!Number.isInteger(instant) || !isInstant(instant))
    return instantToDate(instant).toISOString().slice(0, ISO_INSTANT_SIZE);
  putInstant(instant, ROOM, 0);
  return ROOM.toString('latin1', 0, ISO_INSTANT_SIZE);
}
