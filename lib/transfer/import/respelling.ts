// Copies the commonest spellings of numbers and dates into the plain ones, without making a string.
// The copy has yet to be checked. `readNumber` and `readDate` read these and all other spellings.

import { BYTES, copy } from '../ascii';
import type { DateOrder } from './dates';
import type { DecimalMark } from './numbers';

const { COLON, COMMA, DASH, POINT, SLASH, ZERO } = BYTES;
const LONGEST = 40;

/** It has the last copy at its start. */
export const RESPELT = Buffer.alloc(LONGEST + 3);

/** For 1,234.5 or 1.234,5, with or without thousands. Returns the copy's size, or 0. */
export function respellNumber(
  bytes: Buffer,
  start: number,
  end: number,
  mark: DecimalMark,
): number {
  if (end - start > LONGEST) return 0;
  const markByte = mark === '.' ? POINT : COMMA;
  const separator = mark === '.' ? COMMA : POINT;
  const first = bytes[start] === DASH ? start + 1 : start;
  let point = first;
  while (point < end && bytes[point] !== markByte) point++;
  const grouped = point - first > 4 && bytes[point - 4] === separator;
  let size = copy(bytes, start, first, RESPELT, 0);
  for (let i = first; i < point; i++) {
    const due = grouped && i > first && (point - i) % 4 === 0;
    if (due !== (bytes[i] === separator)) return 0;
    if (!due) RESPELT[size++] = bytes[i]!;
  }
  if (grouped && (point - first) % 4 === 0) return 0;
  if (point === end) return size;
  RESPELT[size++] = POINT;
  return copy(bytes, point + 1, end, RESPELT, size);
}

/** Copies one or two digits as two. Returns where the next part starts. */
function copyPart(bytes: Buffer, at: number, to: number): number {
  const short = (bytes[at + 1]! - ZERO) >>> 0 > 9;
  RESPELT[to] = short ? ZERO : bytes[at]!;
  RESPELT[to + 1] = bytes[short ? at : at + 1]!;
  return short ? at + 2 : at + 3;
}

/** For 1/31/2024 or 31.01.2024, and a time such as 9:30 after it. Returns the copy's size, or 0. */
export function respellDate(bytes: Buffer, start: number, end: number, order: DateOrder): number {
  if (order === 'ymd' || end - start < '1/1/2000'.length || end - start > LONGEST) return 0;
  const second = copyPart(bytes, start, order === 'dmy' ? 8 : 5);
  const year = copyPart(bytes, second, order === 'dmy' ? 5 : 8);
  const separator = bytes[second - 1];
  const known =
    separator === SLASH || separator === DASH || (separator === POINT && order === 'dmy');
  if (!known || bytes[year - 1] !== separator || year + 4 > end) return 0;
  copy(bytes, year, year + 4, RESPELT, 0);
  RESPELT[4] = RESPELT[7] = DASH;
  const hour = year + 5;
  if (hour + 1 >= end || bytes[hour + 1] !== COLON) return copy(bytes, year + 4, end, RESPELT, 10);
  RESPELT[10] = bytes[year + 4]!;
  RESPELT[11] = ZERO;
  return copy(bytes, hour, end, RESPELT, 12);
}
