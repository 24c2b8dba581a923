// Locks. Each call returns 0, also if the lock is held already, or `r4locked`.

import type { LockTarget } from '../../table/sharing';
import { recordNumber } from '../arguments';
import { Code4, forAll } from '../code';
import { r4success } from '../constants';
import { Data4 } from '../data';
import { entry } from '../entry';
import { Relate4 } from '../relation';
import { save } from '../saving';

function take(data: Data4, target: LockTarget): number {
  data.code.locks.take(data, target);
  return r4success;
}

function enqueue(data: Data4, target: LockTarget): number {
  data.code.locks.queue.push([data, target]);
  return r4success;
}

export const d4lock = entry('d4lock', Data4, -1, (data, recno: number) =>
  take(data, recordNumber(recno)),
);

/** Takes the right to append. */
export const d4lockAppend = entry('d4lockAppend', Data4, -1, (data) => take(data, 'append'));

/** Locks every record, and the right to append. */
export const d4lockFile = entry('d4lockFile', Data4, -1, (data) => take(data, 'file'));

/** The same as `d4lockFile`, which keeps every writer from the indexes and memos too. */
export const d4lockAll = entry('d4lockAll', Data4, -1, (data) => take(data, 'file'));

/** Writes a changed buffer, then releases the table's locks. */
export const d4unlock = entry('d4unlock', Data4, -1, (data) => {
  save(data);
  data.code.locks.release(data.core);
  return r4success;
});

/** Writes every changed buffer, then releases all locks. */
export const code4unlock = entry('code4unlock', Code4, -1, (code) => {
  forAll(code.tables, save);
  for (const { core } of code.tables) code.locks.release(core);
  return r4success;
});

/** Queues a record's lock for `code4lock`. */
export const d4lockAdd = entry('d4lockAdd', Data4, -1, (data, recno: number) =>
  enqueue(data, recordNumber(recno)),
);

export const d4lockAddAppend = entry('d4lockAddAppend', Data4, -1, (data) =>
  enqueue(data, 'append'),
);

export const d4lockAddFile = entry('d4lockAddFile', Data4, -1, (data) => enqueue(data, 'file'));

export const d4lockAddAll = entry('d4lockAddAll', Data4, -1, (data) => enqueue(data, 'file'));

/** Queues the file lock of every table in the set. */
export const relate4lockAdd = entry('relate4lockAdd', Relate4, -1, ({ tree }) => {
  for (const { data } of tree.top.family) enqueue(data, 'file');
  return r4success;
});

/** Takes every queued lock, or none. After `r4locked` the queue is kept. */
export const code4lock = entry('code4lock', Code4, -1, ({ locks }) => {
  locks.takeAll(locks.queue.filter(([data]) => !data.closed));
  locks.queue = [];
  return r4success;
});

/** Empties the queue. */
export const code4lockClear = entry('code4lockClear', Code4, undefined, ({ locks }) => {
  locks.queue = [];
});
