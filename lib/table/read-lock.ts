import type { TableView } from './view';

/** The record lock that a cursor holds under the `lockOnRead` option. */
export class ReadLock {
  readonly #view: TableView;
  #recno = 0;

  constructor(view: TableView) {
    this.#view = view;
  }

  /** Moves the lock to a record. Returns whether it is new, so that the record must be read again. */
  hold(recno: number): boolean {
    const { core } = this.#view;
    const { sharing } = core;
    if (recno !== this.#recno || !sharing.lockOnRead) this.release();
    if (!sharing.lockOnRead) return false;
    if (this.#recno === 0) sharing.enter((this.#recno = recno));
    const fresh = sharing.secure(recno);
    if (fresh) core.version++;
    return fresh;
  }

  release(): void {
    const recno = this.#recno;
    if (recno === 0) return;
    this.#recno = 0;
    // A table that has been closed for good has no locks left.
    const core = this.#view.coreEvenIfClosed;
    if (this.#view.engine.cores.includes(core)) core.sharing.leave(recno);
  }
}
