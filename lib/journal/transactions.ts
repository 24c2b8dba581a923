import { types } from 'node:util';

import { checkArgument, FUNCTION } from '../base/arguments';
import { XbaseError } from '../base/errors';
import { native } from '../native';
import type { TableCore } from '../table/core';
import type { Log } from './logging';

/** What transactions need of an engine. */
export interface TransactionOwner {
  readonly handle: number;
  readonly log: Log;
  readonly cores: TableCore[];
  /** Closes the tables that were kept open for a transaction which is now over. */
  closeUnused(): void;
}

function promiseRefusal(): XbaseError {
  return new XbaseError(
    'INVALID_ARGUMENT',
    'transaction() cannot wait for a promise. Use begin(), commit() and rollback() around async work.',
  );
}

/** One user's transactions. */
export class Transactions {
  readonly #owner: TransactionOwner;
  /** How many calls of {@link run} are under way. */
  #depth = 0;

  constructor(owner: TransactionOwner) {
    this.#owner = owner;
  }

  get active(): boolean {
    return native.transactionActive(this.#owner.handle);
  }

  /** @throws {@link XbaseError} `TRANSACTION` inside one. */
  refuse(place: string, action: string): void {
    if (!this.active) return;
    throw new XbaseError(
      'TRANSACTION',
      `${place}: cannot ${action} inside a transaction. Commit or roll back first.`,
    );
  }

  /** With `keepLocks`, locks that the caller takes outlast the transaction. */
  begin({ keepLocks = false } = {}): void {
    if (!this.active) this.#flushPending();
    this.#begin(keepLocks);
  }

  commit(): void {
    this.#requireOutsideRun('commit');
    this.#commit();
  }

  rollback(): void {
    this.#requireOutsideRun('rollback');
    this.#rollBack();
  }

  /** Rolls back whatever is under way, inside {@link run} too. */
  abort(): void {
    if (this.active) this.#rollBack();
  }

  /** Runs `work` in a transaction or, inside one, behind a savepoint. */
  run<T>(work: () => T): T {
    checkArgument('The function given to transaction()', work, FUNCTION);
    if (types.isAsyncFunction(work) || types.isGeneratorFunction(work)) throw promiseRefusal();
    const { handle } = this.#owner;
    const nested = this.active;
    this.#flushPending();
    if (!nested) this.#begin(false);
    const savepoint = native.savepointMake(handle);
    let result: T;
    this.#depth++;
    try {
      result = work();
      if (typeof (result as { then?: unknown } | null | undefined)?.then === 'function')
        throw promiseRefusal();
      this.#flushPending();
    } catch (error) {
      this.#undoAfterError(nested ? savepoint : undefined);
      throw error;
    } finally {
      this.#depth--;
    }
    if (!nested) this.#commit();
    return result;
  }

  #begin(keepLocks: boolean): void {
    const { handle, log, cores } = this.#owner;
    const reading = cores.length > 0 && cores.every(({ facts }) => facts.options.readOnly === true);
    if (!this.active && !reading) log.openAutomatically(false);
    native.transactionBegin(handle, keepLocks);
  }

  #requireOutsideRun(method: string): void {
    if (this.#depth === 0) return;
    throw new XbaseError(
      'TRANSACTION',
      `${method}() cannot be called inside transaction(). Return from the function to commit, or throw to roll back.`,
    );
  }

  #flushPending(): void {
    for (const core of this.#owner.cores) core.flushPending();
  }

  #commit(): void {
    try {
      if (this.active) this.#flushPending();
    } catch (error) {
      this.#undoAfterError(undefined);
      throw error;
    }
    this.#end(() => {
      native.transactionCommit(this.#owner.handle);
    });
  }

  #rollBack(): void {
    if (this.active) this.#discardPending();
    this.#end(() => {
      native.transactionRollback(this.#owner.handle);
    });
  }

  #discardPending(): void {
    for (const core of this.#owner.cores) {
      for (const edit of core.pending) edit.discard();
    }
  }

  /**
   * The caller's error is the one to report. If undoing fails too, the transaction can no longer
   * commit, and its tables are recovered before they are next used.
   */
  #undoAfterError(savepoint: number | undefined): void {
    try {
      if (savepoint === undefined) {
        this.#rollBack();
        return;
      }
      this.#discardPending();
      for (const core of this.#owner.cores) core.version++;
      native.savepointRollback(this.#owner.handle, savepoint);
    } catch {
      // See above.
    }
  }

  #end(finish: () => void): void {
    const joined = this.#owner.cores.filter((core) => native.tableInTransaction(core.handle));
    try {
      finish();
    } finally {
      for (const core of joined) core.version++;
      this.#owner.closeUnused();
    }
  }
}
