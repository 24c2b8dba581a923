// Locks that the caller takes and releases.

import { anyOf, checkArgument, integer, oneOf } from '../base/arguments';
import { LAST_RECNO } from '../base/limits';
import { native } from '../native';
import type { TableCore } from './core';
import { type LockTarget, Sharing } from './sharing';
import type { TableView } from './view';

type Wanted = readonly [TableView, LockTarget];

const TARGET = anyOf(integer(1, LAST_RECNO), oneOf('append', 'file'));

function checkTarget(target: LockTarget): LockTarget {
  checkArgument('What is locked', target, TARGET);
  return target;
}

/** A cursor's edit that is refused does not keep the locks. Its error is thrown afterwards. */
function release(core: TableCore, target: LockTarget | undefined): void {
  try {
    core.flushPending();
  } finally {
    core.sharing.release(target);
  }
}

function unlockAutomatically({ core, engine }: TableView): void {
  const mode = core.sharing.autoUnlock;
  if (mode === 'off') return;
  for (const other of mode === 'all' ? engine.cores : [core]) release(other, undefined);
}

/** Takes all of these locks or none. Returns whether any is new. */
export function lockTogether(wanted: readonly Wanted[]): boolean {
  const lacking = wanted.filter(([{ core }, target]) => !core.sharing.keeps(target));
  if (lacking.length === 0) return false;
  for (const [view, target] of lacking) {
    if (typeof target === 'number') view.readRecord(target, view.record);
  }
  for (const view of new Set(lacking.map(([view]) => view))) unlockAutomatically(view);
  Sharing.takeTogether(wanted.map(([{ core }, target]) => [core.sharing, target]));
  for (const [{ core }] of wanted) core.version++;
  return true;
}

/** Returns whether the lock is new. */
export function lock(view: TableView, target: LockTarget): boolean {
  return lockTogether([[view, target]]);
}

/** Releases one lock, or all of the table's. */
export function unlock({ core, engine }: TableView, target: LockTarget | undefined): void {
  engine.transactions.refuse(core.path, 'unlock');
  release(core, target === undefined ? undefined : checkTarget(target));
}

export function holds({ core }: TableView, target: LockTarget): boolean {
  return core.sharing.holds(checkTarget(target));
}

export function isLockedElsewhere({ core }: TableView, target: LockTarget): boolean {
  return core.sharing.isLockedElsewhere(checkTarget(target));
}

/** A lock that was held before stays held. */
export function withRecordLock<T>(view: TableView, recno: number, work: () => T): T {
  const taken = lock(view, recno);
  try {
    return work();
  } finally {
    // If `work` has closed the table, another handle may still keep its files open.
    const core = view.coreEvenIfClosed;
    if (taken && view.engine.cores.includes(core)) release(core, recno);
  }
}

/** Forgets what was read ahead or cached, so that other users' changes show. */
export function refresh({ core }: TableView): void {
  core.version++;
  native.tableRefresh(core.handle);
}

/** Warns if the header's count and the file's size were found to disagree while no one was appending. */
export function reportDiscrepancy({ handle, warnings }: TableCore): void {
  const found = native.takeDiscrepancy(handle);
  if (found !== undefined) warnings.add(`${found}.`);
}
