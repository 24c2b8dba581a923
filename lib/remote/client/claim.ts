// Says which code a transaction from `begin()` belongs to.
//
// It belongs to the code that awaits `begin()`, and then to the code that awaits that, and so on up.
// What runs after `begin()` in the same tick may be that caller's or the next one's, so it is ranked
// in order. The caller's part ends at its `await`: when the trail gets there, all up to it is let in.

import { setImmediate } from 'node:timers';

import { Trail } from './trail';

/** What some code, and all that it starts, has to do with a claim. */
export interface Stake {
  readonly claim: Claim;
  /** Counts the waits that began before it in the tick of `begin()`. */
  readonly rank: number;
}

/** Stands for one `begin()`. */
export class Claim {
  /** It is 'handed on' to everybody once no code carries on from it. */
  state: 'waiting' | 'open' | 'handed on' | 'over' = 'waiting';
  readonly trail = new Trail();
  /** For code on the trail that has no rank, having waited since before `begin()`. */
  readonly heir: Stake = { claim: this, rank: -1 };
  readonly #onWider: () => void;
  /** The highest rank that is let in. */
  #reach = -1;
  /** The waits that began in code that was let in. */
  readonly #pending = new Set<Promise<unknown>>();
  /** The other waits, with their ranks. */
  readonly #outside = new Map<Promise<unknown>, number>();
  #checking = false;

  /** @param onWider - Hears that more code is let in. */
  constructor(onWider: () => void) {
    this.#onWider = onWider;
  }

  isHeldBy(stake: Stake | undefined): boolean {
    return stake?.claim === this && stake.rank <= this.#reach;
  }

  waits(stake: Stake, job: Promise<unknown>, awaited: Promise<unknown>): void {
    if (this.isHeldBy(stake)) this.#pending.add(job);
    else this.#outside.set(job, stake.rank);
    this.trail.waits(job, awaited);
  }

  /** Hears that a job starts, with the stake of the code that queued it. */
  runs(job: Promise<unknown>, stake: Stake | undefined): void {
    this.trail.leave();
    // A trail that is lost, as in `Promise.all`, is taken up by the last code that carries on.
    const alone = this.#pending.size === 1 && this.#pending.has(job);
    if (!alone && !this.trail.leadsTo(job)) return;
    if (stake?.claim === this) this.#letIn(stake.rank);
    this.trail.enter(job);
  }

  settles(promise: Promise<unknown>): void {
    this.#pending.delete(promise);
    this.#outside.delete(promise);
    this.trail.settles(promise);
    if (this.#pending.size > 0 || this.#checking || this.state !== 'open') return;
    this.#checking = true;
    // The code that settled it may yet go on.
    setImmediate(() => {
      this.#checking = false;
      if (this.#pending.size === 0 && this.state === 'open') this.#widen();
    });
  }

  end(): void {
    this.state = 'over';
    this.#pending.clear();
    this.#outside.clear();
  }

  #letIn(rank: number): void {
    if (rank <= this.#reach) return;
    this.#reach = rank;
    this.#onWider();
  }

  /** With nobody awaiting it, the transaction is for the rest of its tick, or else for everybody. */
  #widen(): void {
    for (const [job, rank] of this.#outside) if (rank > this.#reach) this.#pending.add(job);
    this.#outside.clear();
    this.#reach = Infinity;
    if (this.#pending.size === 0) this.state = 'handed on';
    this.#onWider();
  }
}
