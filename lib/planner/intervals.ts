// Sets of numbers or of texts, as intervals in rising order that do not touch.

import { FIRST_DAY, instantToDate, LAST_DAY, MS_PER_DAY } from '../date/calendar';
import { julianToStored } from '../date/stored';

/** A place between values: just before or just after a number, or all texts that start with a text. */
export interface Cut {
  readonly value: number | Buffer;
  readonly after: boolean;
}

/** An end that is undefined is open. */
export interface Interval {
  readonly low: Cut | undefined;
  readonly high: Cut | undefined;
}

export type Intervals = readonly Interval[];

export function between(low: number | Buffer, high = low): Interval {
  return { low: { value: low, after: false }, high: { value: high, after: true } };
}

/** @param open - Where an open end lies: -1 for low ends, and 1 for high ones. */
function compareCuts(a: Cut | undefined, b: Cut | undefined, open = 0): number {
  if (a === undefined || b === undefined)
    return (a === undefined ? open : 0) - (b === undefined ? open : 0);
  const tie = Number(a.after) - Number(b.after);
  if (typeof a.value === 'number' || typeof b.value === 'number')
    return a.value === b.value ? tie : a.value < b.value ? -1 : 1;
  const shared = Math.min(a.value.length, b.value.length);
  const order = a.value.compare(b.value, 0, shared, 0, shared);
  if (order !== 0 || a.value.length === b.value.length) return order || tie;
  return (a.value.length === shared ? a.after : !b.after) ? 1 : -1;
}

function isEmpty({ low, high }: Interval): boolean {
  return low !== undefined && high !== undefined && compareCuts(low, high) >= 0;
}

/** @param given - In any order, and perhaps overlapping. */
export function union(given: Intervals): Intervals {
  if (given.length === 1) return isEmpty(given[0]!) ? [] : given;
  const merged: Interval[] = [];
  const sorted = given.filter((one) => !isEmpty(one)).sort((a, b) => compareCuts(a.low, b.low, -1));
  for (const next of sorted) {
    const last = merged.at(-1);
    if (last === undefined || (last.high && next.low && compareCuts(last.high, next.low) < 0))
      merged.push(next);
    else if (compareCuts(next.high, last.high, 1) > 0)
      merged[merged.length - 1] = { low: last.low, high: next.high };
  }
  return merged;
}

/** Of one set or more. */
export function intersection(sets: readonly Intervals[]): Intervals {
  if (sets.length === 1) return sets[0]!;
  const half = sets.length >> 1;
  const left = intersection(sets.slice(0, half));
  const right = intersection(sets.slice(half));
  const shared: Interval[] = [];
  for (let i = 0, j = 0; i < left.length && j < right.length;) {
    const a = left[i]!;
    const b = right[j]!;
    const low = compareCuts(a.low, b.low, -1) < 0 ? b.low : a.low;
    const endsFirst = compareCuts(a.high, b.high, 1) < 0;
    const overlap = { low, high: endsFirst ? a.high : b.high };
    if (!isEmpty(overlap)) shared.push(overlap);
    if (endsFirst) i++;
    else j++;
  }
  return shared;
}

export function includes(outer: Intervals, inner: Intervals): boolean {
  return inner.every(({ low, high }) =>
    outer.some((one) => compareCuts(one.low, low, -1) <= 0 && compareCuts(high, one.high, 1) <= 0),
  );
}

/** The days of `set` that a date field can hold, with ends that are such days. Blank is 0, and stands alone. */
export function calendarDays(set: Intervals): Intervals {
  const whole = intersection([set, [between(0), between(FIRST_DAY, LAST_DAY)]]).map(
    ({ low, high }) => {
      const [from, to] = [low!.value as number, high!.value as number];
      return between(
        low!.after ? Math.floor(from) + 1 : Math.ceil(from),
        high!.after ? Math.floor(to) : Math.ceil(to) - 1,
      );
    },
  );
  return union(whole);
}

function dayText(day: number): Buffer {
  return Buffer.from(julianToStored(day));
}

/** What `DTOS` makes of a date field in `set`. */
export function daysToTexts(set: Intervals): Intervals {
  return calendarDays(set).map(({ low, high }) =>
    between(dayText(low!.value as number), dayText(high!.value as number)),
  );
}

function firstDayAbove(cut: Cut, valueOf: (day: number) => Cut['value']): number {
  let [low, high] = [FIRST_DAY, LAST_DAY + 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (compareCuts(cut, { value: valueOf(middle), after: false }) <= 0) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** @param valueOf - It never falls as the days rise. */
function daysWhere(set: Intervals, valueOf: (day: number) => Cut['value']): Intervals {
  const days = set.map(({ low, high }) =>
    between(
      low ? firstDayAbove(low, valueOf) : FIRST_DAY,
      high ? firstDayAbove(high, valueOf) - 1 : LAST_DAY,
    ),
  );
  return union(includes(set, [between(valueOf(0))]) ? [between(0), ...days] : days);
}

/** The dates whose `DTOS` is in `set`. */
export function textsToDays(set: Intervals): Intervals {
  return daysWhere(set, dayText);
}

/** The dates whose `YEAR` is in `set`. */
export function yearsToDays(set: Intervals): Intervals {
  return daysWhere(set, (day) => day && instantToDate(day * MS_PER_DAY).getUTCFullYear());
}
