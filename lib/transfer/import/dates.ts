// Dates and times as people write them.

import { fullYear } from '../../date/calendar';
import { parseInstant } from '../../date/iso';
import { MONTH_NAMES } from '../../date/names';
import type { DateSystem } from './serial-dates';

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

export interface DateRules {
  /** The first of the hundred years that two digits can mean. */
  readonly epoch: number;
  /** The order that the user gave. Without one, points mean that the day is first. */
  readonly dateOrder?: DateOrder;
  /** The year that serial numbers count from. */
  readonly dateSystem?: DateSystem;
}

export interface DateReading {
  /** `YYYY-MM-DD`, with the time after a T if there is one. */
  readonly value: string;
  /** Set when only a date field can show that it is meant so: 20240131, or a time in UTC. */
  readonly doubt: 'code' | undefined;
}

const MONTHS = MONTH_NAMES.map((name) => name.toLowerCase());
const TIME =
  /(?:T|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? *(?:([AP])\.?M\.?)?(Z|\+00:?00)?$/i;
const NUMERIC = /^(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})$/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +/i;
const DAY_FIRST = /^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]([a-z]{3,})[.,]?[-/ ](\d\d|\d{4})$/i;
const MONTH_FIRST = /^([a-z]{3,})\.?[-/ ](\d\d?)(?:st|nd|rd|th)?,?[-/ ](\d\d|\d{4})$/i;

type Parts = readonly [year: string, month: string, day: string];

function monthNumber(name: string): string {
  return String(MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1);
}

function numericParts(
  match: RegExpExecArray,
  order: DateOrder,
  rules: DateRules,
): Parts | undefined {
  const [, a = '', separator, b = '', c = ''] = match;
  if (a.length === 4) return [a, b, c];
  if (separator === '.' && rules.dateOrder === undefined && order !== 'dmy') return undefined;
  // 1.2.10 is a version.
  const short = (order === 'ymd' ? a : c).length < 4;
  if (short && separator !== '/' && match[0].length < 8) return undefined;
  return order === 'ymd' ? [a, b, c] : order === 'dmy' ? [c, b, a] : [c, a, b];
}

function partsOf(text: string, order: DateOrder, rules: DateRules): Parts | undefined {
  let match = NUMERIC.exec(text);
  if (match !== null) return numericParts(match, order, rules);
  if (/^\d{8}$/.test(text)) return [text.slice(0, 4), text.slice(4, 6), text.slice(6)];
  const bare = text.replace(WEEKDAY, '');
  if ((match = DAY_FIRST.exec(bare)) !== null)
    return [match[3]!, monthNumber(match[2]!), match[1]!];
  match = MONTH_FIRST.exec(bare);
  return match === null ? undefined : [match[3]!, monthNumber(match[1]!), match[2]!];
}

function formatTime([
  ,
  hours,
  minutes = '',
  seconds = '00',
  fraction = '0',
  half,
]: RegExpExecArray): string {
  let hour = Number(hours);
  if (half !== undefined)
    hour = hour < 1 || hour > 12 ? 99 : (hour % 12) + (half.toUpperCase() === 'P' ? 12 : 0);
  return `T${String(hour).padStart(2, '0')}:${minutes}:${seconds}.${fraction.padEnd(3, '0')}`;
}

export function readDate(
  text: string,
  order: DateOrder,
  rules: DateRules,
): DateReading | undefined {
  const time = text.includes(':') ? TIME.exec(text) : null;
  const date = text.slice(0, time?.index);
  const parts = partsOf(date, order, rules);
  if (parts === undefined) return undefined;
  const [given, month, day] = parts;
  const year = fullYear(given, rules.epoch);
  const value = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}${time === null ? '' : formatTime(time)}`;
  if (parseInstant(value) === undefined) return undefined;
  return { value, doubt: /^\d+$/.test(date) || time?.[6] !== undefined ? 'code' : undefined };
}
