// Writing the record buffer.

import { MemoPack } from '../codec/memo-pack';
import { type Field, isMemo } from '../codec/schema';
import { native } from '../native';
import type { Data4 } from './data';
import { openModes, refusingDuplicates } from './duplicates';
import { e4lock, e4memoCorrupt, e4write } from './error-codes';
import { refuse, translating } from './refusal';

const NO_MEMO = Buffer.alloc(0);
const WRITE_FAILURES = { IO: e4write, LIMIT: e4write };

/** The memo that the buffer has in `field`. */
export function memoOf({ buffer, core, recno, onRecord }: Data4, field: Field): Buffer {
  const known = buffer.newMemos.get(field) ?? buffer.oldMemos.get(field);
  if (known !== undefined || !onRecord) return known ?? NO_MEMO;
  const memo = translating({ CORRUPT: e4memoCorrupt }, () => {
    native.recordRead(core.handle, recno, buffer.incoming);
    return native.recordMemo(core.handle, recno, buffer.incoming, 0, field.offset, field.length);
  });
  buffer.oldMemos.set(field, memo ?? NO_MEMO);
  return memo ?? NO_MEMO;
}

/** With `lockEnforce`, refuses a change to a record that is not locked. */
export function assertEditable({ code, core, recno, onRecord }: Data4): void {
  if (code.settings.lockEnforce === 1 && onRecord && !core.sharing.holds(recno))
    refuse(
      e4lock,
      `${core.path}, record ${recno}: lockEnforce is set, so lock the record before changing it.`,
    );
}

function writing(data: Data4, write: () => void): void {
  const { code, core } = data;
  translating(WRITE_FAILURES, () => {
    core.beforeWrite();
    refusingDuplicates(() => openModes(data), write);
    if (code.settings.fileFlush === 1) native.tableSync(core.handle);
  });
}

function packed(memos: ReadonlyMap<Field, Buffer>): Uint8Array | undefined {
  if (memos.size === 0) return undefined;
  const pack = new MemoPack();
  for (const [field, memo] of memos) pack.add(field, memo);
  return pack.take();
}

function memoFields({ core }: Data4): Field[] {
  return core.schema.hasMemos ? core.schema.fields.filter(isMemo) : [];
}

/** Takes in what the engine filled in while writing: memo pointers and counters. */
function settle(data: Data4): void {
  const { buffer, core, recno } = data;
  const { fields, hasMemos } = core.schema;
  buffer.changed = false;
  if (!hasMemos && fields.every(({ autoIncrement }) => autoIncrement === undefined)) return;
  if (native.recordRead(core.handle, recno, buffer.incoming)) buffer.load(buffer.incoming);
}

/** Stores the buffer over record `recno`, whose lock is taken and kept. */
export function writeOver(data: Data4, recno: number): void {
  const { buffer, code, core } = data;
  const mask = Buffer.allocUnsafe(core.schema.recordLength).fill(0xff);
  const memos = new Map(buffer.newMemos);
  for (const field of memoFields(data)) {
    // A memo's pointer is the engine's to change, and two records never share one.
    mask.fill(0, field.offset, field.offset + field.length);
    if (recno !== data.recno) memos.set(field, memoOf(data, field));
  }
  writing(data, () => {
    code.locks.take(data, recno);
    native.recordUpdate(core.handle, recno, buffer.bytes, mask, packed(memos));
  });
  if (recno === data.recno) settle(data);
  else buffer.changed = false;
}

/** Writes the buffer if it was changed and stands for a record. */
export function save(data: Data4): void {
  if (data.buffer.changed && data.onRecord) writeOver(data, data.recno);
}

/** Parts the buffer from the current record, so that it can become a new one. */
export function detach(data: Data4, keepMemos: boolean): void {
  const { buffer, core } = data;
  const { changed } = buffer;
  const memos = memoFields(data);
  const kept = keepMemos ? memos.map((field) => [field, memoOf(data, field)] as const) : [];
  buffer.newMemos.clear();
  buffer.oldMemos.clear();
  for (const [field, memo] of kept) if (memo.length > 0) buffer.newMemos.set(field, memo);
  for (const field of memos) buffer.blankField(field);
  if (data.onRecord) {
    for (const field of core.schema.fields)
      if (field.autoIncrement !== undefined) buffer.blankField(field);
  }
  buffer.changed = changed;
}

/** Adds the buffer, which {@link detach} has prepared, as the last record, and stands on it. */
export function append(data: Data4): void {
  const { buffer, code, core } = data;
  writing(data, () => {
    const taken = code.locks.take(data, 'append');
    try {
      data.standOn(native.recordAppend(core.handle, buffer.bytes, packed(buffer.newMemos)));
      settle(data);
      code.locks.keepAppended(data, data.recno);
    } finally {
      if (taken) core.sharing.release('append');
    }
  });
}
