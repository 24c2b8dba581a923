import type { TableCore } from '../table/core';
import { type LockTarget, Sharing } from '../table/sharing';
import type { Code4 } from './code';
import { LOCK4ALL, LOCK4OFF, WAIT4EVER } from './constants';
import type { Data4 } from './data';

export type WantedLock = readonly [Data4, LockTarget];

const LONGEST_WAIT = 2 ** 31 - 1;

/** One user's locks. They are kept until they are released by a call or by `unlockAuto`. */
export class Locks {
  /** What `code4lock` is to take. */
  queue: WantedLock[] = [];
  readonly #code: Code4;
  /** The tables on which locks may be held. */
  readonly #holders = new Set<TableCore>();

  constructor(code: Code4) {
    this.#code = code;
  }

  /** How long to wait, in milliseconds, when each attempt is made `times` over. */
  timeout(times = 1): number {
    const { lockAttempts, lockDelay } = this.#code.settings;
    if (lockAttempts === WAIT4EVER || times === WAIT4EVER) return Infinity;
    return Math.min(Math.max(lockAttempts * times - 1, 0) * lockDelay * 10, LONGEST_WAIT);
  }

  /** Has the open tables follow the settings. */
  applyTimeout(times = 1): void {
    const lockTimeout = this.timeout(times);
    for (const { core } of this.#code.tables) core.sharing.configure({ lockTimeout });
  }

  /** Returns whether the lock is new. */
  take(data: Data4, target: LockTarget): boolean {
    if (data.core.sharing.holds(target)) return false;
    this.#replace([[data, target]]);
    return true;
  }

  /** Takes all of these locks or none. */
  takeAll(wanted: readonly WantedLock[]): void {
    if (wanted.every(([{ core }, target]) => core.sharing.holds(target))) return;
    this.applyTimeout(this.#code.settings.lockAttemptsSingle);
    try {
      this.#replace(wanted);
    } finally {
      this.applyTimeout();
    }
  }

  /** Adds the lock of a record that was just appended, while the right to append is held. */
  keepAppended({ core }: Data4, recno: number): void {
    if (core.sharing.holds('file')) return;
    core.sharing.take(recno);
    this.#holders.add(core);
  }

  /** Inside a transaction nothing is released. */
  release(core: TableCore): void {
    if (this.#code.inTransaction) return;
    this.#holders.delete(core);
    core.version++;
    core.sharing.release(undefined);
  }

  /** For a table that is closed, which has released its locks. */
  forget(core: TableCore): void {
    this.#holders.delete(core);
  }

  #replace(wanted: readonly WantedLock[]): void {
    const mode = this.#code.settings.unlockAuto;
    if (mode === LOCK4ALL) for (const core of this.#holders) this.release(core);
    else if (mode !== LOCK4OFF) for (const [{ core }] of wanted) this.release(core);
    Sharing.takeTogether(wanted.map(([{ core }, target]) => [core.sharing, target]));
    for (const [{ core }] of wanted) {
      this.#holders.add(core);
      core.version++;
    }
  }
}
