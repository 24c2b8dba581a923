// Moving through a table. Each function returns the result code of the move.

import { LAST_RECNO } from '../base/limits';
import { native } from '../native';
import { r4after, r4bof, r4eof, r4success } from './constants';
import type { Data4 } from './data';
import { e4info } from './error-codes';
import type { Tag4 } from './indexes';
import { refuse } from './refusal';
import { save } from './saving';

/** What every move but a single step starts with. */
export function leave(data: Data4): void {
  save(data);
  data.ahead.drop();
}

/** Reads a record into the buffer's `incoming`. False if there is none of that number. */
export function fetchRecord({ core, buffer }: Data4, recno: number): boolean {
  return recno > 0 && recno <= LAST_RECNO && native.recordRead(core.handle, recno, buffer.incoming);
}

/**
 * Makes the record in the buffer's `incoming` the current one.
 *
 * @param by - The tag whose cursor stands on it.
 */
export function arrive(data: Data4, recno: number, by?: Tag4): number {
  const { buffer, code, core } = data;
  const { version } = core;
  data.placed = undefined;
  if (code.settings.readLock === 1 && code.locks.take(data, recno)) fetchRecord(data, recno);
  buffer.load(buffer.incoming);
  data.standOn(recno);
  data.placed = by;
  data.placedVersion = version;
  return r4success;
}

export function arriveAtEnd(data: Data4): number {
  const count = native.recordCount(data.core.handle);
  const empty = count === 0 || (data.bof && data.eof && data.indexes.selected !== undefined);
  data.buffer.load();
  data.standOn(count + 1);
  data.eof = true;
  data.bof = empty;
  return r4eof;
}

/** Goes to a record, or to the end if there is none of that number. */
export function goOrEnd(data: Data4, recno: number): number {
  return fetchRecord(data, recno) ? arrive(data, recno) : arriveAtEnd(data);
}

/** The tag's cursor, standing where the current record's key is or would be. */
export function placedCursor(data: Data4, tag: Tag4): number {
  const { core, buffer } = data;
  if (data.placed !== tag || data.placedVersion !== core.version)
    native.cursorGo(core.handle, tag.cursor, buffer.incoming, data.recno);
  data.placed = undefined;
  return tag.cursor;
}

function findEdge(data: Data4, last: boolean): number {
  const { core, buffer } = data;
  const tag = data.indexes.selected;
  data.placed = undefined;
  if (tag !== undefined) return native.cursorEdge(core.handle, tag.cursor, buffer.incoming, last);
  const recno = last ? native.recordCount(core.handle) : 1;
  return fetchRecord(data, recno) ? recno : 0;
}

/** Goes to the first record or the last. */
export function edge(data: Data4, last: boolean): number {
  const recno = findEdge(data, last);
  if (recno !== 0) return arrive(data, recno, data.indexes.selected);
  arriveAtEnd(data);
  data.bof = true;
  return r4eof;
}

export function arriveAtStart(data: Data4): number {
  edge(data, false);
  data.bof = true;
  return r4bof;
}

/** The number of the record that is `steps` away, read into `incoming`, or 0. */
function findStep(data: Data4, steps: number): number {
  const { core, buffer } = data;
  const tag = data.indexes.selected;
  if (tag === undefined) return fetchRecord(data, data.recno + steps) ? data.recno + steps : 0;
  if (Math.abs(steps) > LAST_RECNO) return 0;
  if (!data.eof)
    return native.cursorSkip(core.handle, placedCursor(data, tag), buffer.incoming, steps);
  const last = steps < 0 ? findEdge(data, true) : 0;
  if (last === 0 || steps === -1) return last;
  return native.cursorSkip(core.handle, tag.cursor, buffer.incoming, steps + 1);
}

/** Takes one step within the records that were read ahead, if it can. */
export function stepAhead(data: Data4, step: number): boolean {
  const { ahead, buffer } = data;
  const recno = buffer.changed || data.code.settings.readLock === 1 ? 0 : ahead.next(step);
  if (recno === 0) return false;
  buffer.borrow(ahead.bytes, ahead.at);
  data.standOn(recno);
  return true;
}

function readAhead(data: Data4, step: number): boolean {
  const { ahead, buffer, indexes } = data;
  if (!ahead.wants(step)) return false;
  buffer.load(buffer.bytes);
  ahead.fill(data.recno, indexes.selected && placedCursor(data, indexes.selected));
  return stepAhead(data, step);
}

export function skip(data: Data4, steps: number): number {
  const { settings } = data.code;
  if (data.recno < 1) {
    if (settings.errSkip === 0) return e4info;
    refuse(
      e4info,
      `${data.core.path}: there is no current record. Call d4top, d4go or d4seek first.`,
    );
  }
  const plain =
    Math.abs(steps) === 1 && !data.eof && !data.buffer.changed && settings.readLock === 0;
  if (!plain) leave(data);
  else if (readAhead(data, steps)) return r4success;
  if (steps === 0 && !data.eof) {
    data.bof = false;
    return r4success;
  }
  const recno = findStep(data, steps);
  if (recno !== 0) return arrive(data, recno, data.indexes.selected);
  data.ahead.drop();
  return steps < 0 ? arriveAtStart(data) : arriveAtEnd(data);
}

/** Stays if `tag` holds the current record, and otherwise goes to the entry after its key. */
export function syncWith(data: Data4, tag: Tag4): number {
  const { buffer, core } = data;
  if (data.eof) return r4eof;
  if (data.recno < 1) refuse(e4info, `${core.path}: there is no current record.`);
  const cursor = placedCursor(data, tag);
  const after = native.cursorSkip(core.handle, cursor, buffer.incoming, 1);
  const before =
    after === 0
      ? native.cursorEdge(core.handle, cursor, buffer.incoming, true)
      : native.cursorSkip(core.handle, cursor, buffer.incoming, -1);
  if (before === data.recno) return r4success;
  return goOrEnd(data, after) === r4success ? r4after : r4eof;
}
