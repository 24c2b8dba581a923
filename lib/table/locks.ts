// Locks that the caller takes and releases.

import { native } from '../native';
import type { TableView } from './view';

export function lockRecord({ core }: TableView, recno: number): boolean {
  core.version++;
  return native.lockRecord(core.handle, recno);
}

export function lockFile({ core }: TableView): void {
  core.version++;
  native.lockFile(core.handle);
}

/** Releases one record's lock, or all of the table's. */
export function unlock({ core }: TableView, recno: number | undefined): void {
  core.flushPending();
  if (recno === undefined) native.unlockAll(core.handle);
  else native.unlockRecord(core.handle, recno);
}

/** A lock that was held before stays held. */
export function withRecordLock<T>(view: TableView, recno: number, work: () => T): T {
  const taken = lockRecord(view, recno);
  try {
    return work();
  } finally {
    if (taken && !view.closed) unlock(view, recno);
  }
}

/** Forgets what was read ahead or cached, so that other users' changes show. */
export function refresh({ core }: TableView): void {
  core.version++;
  native.tableRefresh(core.handle);
}
