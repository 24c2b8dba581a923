// A place in a table as a fraction, for scroll bars.

import { native } from '../native';
import { r4success } from './constants';
import type { Data4 } from './data';
import { arriveAtEnd, edge, placedCursor, skip } from './moving';

/** Moves a tag's cursor to one end, and returns how many entries it passed. */
function stepsToEnd({ core, buffer }: Data4, cursor: number, direction: 1 | -1): number {
  let passed = 0;
  // A skip that runs off the tag leaves the cursor where it was.
  for (let stride = 2 ** 12; stride >= 1;) {
    if (native.cursorSkip(core.handle, cursor, buffer.incoming, stride * direction) === 0)
      stride /= 8;
    else passed += stride;
  }
  return passed;
}

/** How many records come before the current one in the selected order, and how many after. */
function neighbours(data: Data4): [before: number, after: number] {
  const tag = data.indexes.selected;
  if (tag === undefined) return [data.recno - 1, native.recordCount(data.core.handle) - data.recno];
  return [
    stepsToEnd(data, placedCursor(data, tag), -1),
    stepsToEnd(data, placedCursor(data, tag), 1),
  ];
}

export function fractionOf(data: Data4): number {
  if (!data.onRecord) return Number(data.eof && !data.bof);
  data.ahead.drop();
  const [before, after] = neighbours(data);
  return before === 0 ? 0 : before / (before + after);
}

export function goToFraction(data: Data4, fraction: number): number {
  if (fraction > 1) return arriveAtEnd(data);
  const result = edge(data, fraction === 1);
  if (result !== r4success || fraction <= 0 || fraction === 1) return result;
  return skip(data, Math.round(neighbours(data)[1] * fraction));
}
