// Changing records, and rewriting a table.

import { LAST_RECNO } from '../../base/limits';
import { DELETED_MARK } from '../../codec/row-reader';
import { native } from '../../native';
import { refresh } from '../../table/locks';
import { flag, recordNumber, whole } from '../arguments';
import { r4success } from '../constants';
import { APPENDING, Data4 } from '../data';
import { buildResult } from '../duplicates';
import { entry } from '../entry';
import { e4index, e4transViolation } from '../error-codes';
import { fetchRecord, leave } from '../moving';
import { refuse } from '../refusal';
import { rewrite } from '../rewriting';
import { append, assertEditable, detach, save, writeOver } from '../saving';

const SPACE = 0x20;

function startAppend(data: Data4, keepMemos: boolean): void {
  leave(data);
  detach(data, keepMemos);
  data.standOn(APPENDING);
}

/** Makes the record buffer, as it is, the start of a new record. */
export const d4appendStart = entry(
  'd4appendStart',
  Data4,
  -1,
  (data, keepMemos: number | boolean = 0) => {
    startAppend(data, flag('The memo flag', keepMemos) !== 0);
    return r4success;
  },
);

/** Adds the record buffer as the last record, and makes that the current one. */
export const d4append = entry('d4append', Data4, -1, (data) => {
  if (data.recno !== APPENDING) startAppend(data, true);
  append(data);
  return r4success;
});

export const d4appendBlank = entry('d4appendBlank', Data4, -1, (data) => {
  startAppend(data, false);
  data.buffer.load();
  append(data);
  return r4success;
});

/** Blanks every field, and clears the deletion mark. */
export const d4blank = entry('d4blank', Data4, undefined, (data) => {
  assertEditable(data);
  data.buffer.blank();
});

function mark(data: Data4, byte: number): void {
  assertEditable(data);
  if (data.buffer.byte(0) !== byte) data.buffer.edit()[0] = byte;
}

export const d4delete = entry('d4delete', Data4, undefined, (data) => {
  mark(data, DELETED_MARK);
});

export const d4recall = entry('d4recall', Data4, undefined, (data) => {
  mark(data, SPACE);
});

export const d4deleted = entry('d4deleted', Data4, -1, ({ buffer }) =>
  Number(buffer.byte(0) === DELETED_MARK),
);

/** Returns whether the buffer is to be written, and sets that unless `changed` is negative. */
export const d4changed = entry('d4changed', Data4, -1, (data, changed: number | boolean = -1) => {
  const before = data.buffer.changed;
  const wanted = flag('The flag', changed);
  if (wanted > 0) assertEditable(data);
  if (wanted >= 0) data.buffer.changed = wanted > 0;
  return Number(before);
});

/** Writes a changed buffer, and puts the table's files safely on disk. */
export const d4flush = entry('d4flush', Data4, -1, (data) => {
  save(data);
  native.tableSync(data.core.handle);
  return r4success;
});

/** Writes a changed buffer. */
export const d4flushRecord = entry('d4flushRecord', Data4, -1, (data) => {
  save(data);
  return r4success;
});

/** Stores the buffer over a record, or over the current one for -1. It does not move. */
export const d4write = entry('d4write', Data4, -1, (data, recno: number = -1) => {
  writeOver(data, recordNumber(recno === -1 ? data.recno : recno));
  return r4success;
});

/** Reads the current record again, and drops any changes. */
export const d4refreshRecord = entry('d4refreshRecord', Data4, -1, (data) => {
  refresh(data.view);
  data.buffer.load(
    data.onRecord && fetchRecord(data, data.recno) ? data.buffer.incoming : undefined,
  );
  return r4success;
});

/** Removes the marked records. Afterwards there is no current record. */
export const d4pack = entry('d4pack', Data4, -1, (data) => rewrite(data, () => data.table.pack()));

/** Removes a range of records. Afterwards there is no current record. */
export const d4zap = entry('d4zap', Data4, -1, (data, from: number, to: number) => {
  const first = Math.max(whole('The first record', from), 1);
  const last = Math.min(whole('The last record', to), LAST_RECNO);
  return rewrite(data, () => first <= last && data.table.zap({ first, last }));
});

/** Rebuilds every open index. `r4uniqueContinue` if a tag leaves a duplicate out. Afterwards there is no current record. */
export const d4reindex = entry('d4reindex', Data4, -1, (data) => {
  rewrite(data, () => {
    data.table.reindex();
  });
  return buildResult(data.indexes.tags);
});

/** Rewrites the memo file without dead space. */
export const d4memoCompress = entry('d4memoCompress', Data4, -1, (data) =>
  rewrite(
    data,
    () => {
      data.table.compressMemo();
    },
    true,
  ),
);

/** 0 if the open tags agree with the table, and otherwise `e4index`. */
export const d4check = entry('d4check', Data4, -1, (data) => {
  if (data.code.inTransaction)
    refuse(e4transViolation, `${data.core.path}: the table cannot be checked now.`);
  save(data);
  const [problem] = data.table.check().problems;
  return problem === undefined ? r4success : refuse(e4index, problem);
});
