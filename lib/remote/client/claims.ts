// Follows the code that called `begin()`, to learn when it has finished and left its transaction open.

import { promiseHooks } from 'node:v8';

/** Stands for one `begin()`. */
export interface Claim {
  /** It is 'handed on' once its caller has finished, as a helper does that begins and returns. */
  state: 'waiting' | 'open' | 'handed on' | 'over';
  /** The promises made under it that have not settled. Code that is awaiting anything has one. */
  pending: number;
}

export class Claims {
  readonly #current: () => Claim | undefined;
  readonly #onHandedOn: () => void;
  readonly #makers = new WeakMap<Promise<unknown>, Claim>();
  readonly #live = new Set<Claim>();
  #stopWatching: (() => void) | undefined;

  /** @param current - Gives the claim of the code that is running. */
  constructor(current: () => Claim | undefined, onHandedOn: () => void) {
    this.#current = current;
    this.#onHandedOn = onHandedOn;
  }

  make(): Claim {
    const claim: Claim = { state: 'waiting', pending: 0 };
    this.#live.add(claim);
    this.#stopWatching ??= promiseHooks.createHook({
      init: this.#made.bind(this),
      settled: this.#settled.bind(this),
    }) as () => void;
    return claim;
  }

  end(claim: Claim): void {
    claim.state = 'over';
    this.#live.delete(claim);
    if (this.#live.size > 0) return;
    this.#stopWatching?.();
    this.#stopWatching = undefined;
  }

  #made(promise: Promise<unknown>): void {
    const claim = this.#current();
    if (claim === undefined) return;
    this.#makers.set(promise, claim);
    claim.pending++;
  }

  #settled(promise: Promise<unknown>): void {
    const claim = this.#makers.get(promise);
    if (claim === undefined) return;
    this.#makers.delete(promise);
    if (--claim.pending > 0) return;
    // The code that settled it may yet go on.
    setImmediate(() => {
      if (claim.pending > 0 || claim.state !== 'open') return;
      claim.state = 'handed on';
      this.#onHandedOn();
    });
  }
}
