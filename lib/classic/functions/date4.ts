// Dates as CCYYMMDD. These functions belong to no engine instance, and take anything else as no date.

import { isLeapYear } from '../../date/calendar';
import { MONTH_NAMES, WEEKDAY_NAMES } from '../../date/names';
import { applyPicture, readPicture } from '../../date/picture';
import { julianToStored, storedToday, storedToJulian, weekdayOf } from '../../date/stored';
import { r4check } from '../constants';
import { leadingNumber } from '../conversions';
import { epochOf } from '../settings';
import type { CODE4 } from '../types';
import { code4epoch } from './settings';

function asText(value: unknown): string {
  return typeof value === 'string' ? value : '';
}

function part(date: string, start: number, end: number): number {
  return leadingNumber(asText(date).slice(start, end));
}

/** Lays a date out by a picture. A blank date keeps only the literals. */
export function date4format(date: string, picture: string): string {
  return applyPicture(asText(date), asText(picture));
}

/**
 * Reads a date out of text by position, and checks nothing.
 *
 * @param cb - Its `code4epoch` gives a missing century. Without it that is the current one.
 */
export function date4init(text: string, picture: string, cb?: CODE4 | null): string {
  return readPicture(
    asText(text),
    asText(picture),
    epochOf(Math.max(code4epoch(cb ?? null, r4check), 0)),
  );
}

/** The Julian day: 0 for the blank date, and -1 for one that is not valid. */
export function date4long(date: string): number {
  return typeof date === 'string' ? storedToJulian(date) : -1;
}

/** The date of a Julian day. 0 gives the blank date. */
export function date4assign(julian: number): string {
  return julianToStored(typeof julian === 'number' ? julian : 0);
}

export function date4year(date: string): number {
  return part(date, 0, 4);
}

export function date4month(date: string): number {
  return part(date, 4, 6);
}

export function date4day(date: string): number {
  return part(date, 6, 8);
}

/** Sunday is 1. 0 for the blank date, and -1 for one that is not valid. */
export function date4dow(date: string): number {
  const day = date4long(date);
  return day > 0 ? weekdayOf(day) : day;
}

export function date4cdow(date: string): string {
  return WEEKDAY_NAMES[date4dow(date) - 1] ?? '';
}

export function date4cmonth(date: string): string {
  return MONTH_NAMES[date4month(date) - 1] ?? '';
}

export function date4isLeap(date: string): number {
  const year = date4year(date);
  return Number(year > 0 && isLeapYear(year));
}

/** In the local time zone. */
export function date4today(): string {
  return storedToday();
}
