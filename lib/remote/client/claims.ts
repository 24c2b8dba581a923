// Knows the stake of the code that is running, for as long as any `begin()` is waiting or open.
//
// `AsyncLocalStorage` cannot do it: a store does not reach code that was waiting before it was set,
// such as a helper's caller.

import { AsyncResource, createHook, executionAsyncResource } from 'node:async_hooks';
import { promiseHooks } from 'node:v8';

import { Claim, type Stake } from './claim';
import { isMarker, queueMarker } from './trail';

export class Claims {
  readonly #onWider: () => void;
  /** The stake of the code that made each promise, timer, socket and the like. */
  readonly #stakes = new WeakMap<object, Stake>();
  readonly #live = new Set<Claim>();
  #open: Claim | undefined;
  /** The promise whose job is running. */
  #job: Promise<unknown> | undefined;
  /** Set from `begin()` until the end of the callback or job that called it. */
  #tick: { readonly resource: object; stake: Stake } | undefined;
  #stopWatching: (() => void) | undefined;

  /** @param onWider - Hears that more code is let into the open transaction. */
  constructor(onWider: () => void) {
    this.#onWider = onWider;
  }

  get current(): Stake | undefined {
    if (this.#live.size === 0) return undefined;
    const resource = executionAsyncResource();
    if (this.#tick?.resource === resource) return this.#tick.stake;
    const open = this.#open;
    let stake = this.#job && this.#stakes.get(this.#job);
    if (open?.trail.running === true && !open.isHeldBy(stake)) stake = open.heir;
    if (stake === undefined) return this.#stakes.get(resource);
    // A bound callback is its binder's. But a test runner, heir to a hook, binds the tests it runs.
    const bound = resource instanceof AsyncResource && stake !== open?.heir;
    return bound ? this.#stakes.get(resource) : stake;
  }

  make(): Claim {
    const claim = new Claim(this.#onWider);
    this.#live.add(claim);
    this.#stopWatching ??= this.#watch();
    return claim;
  }

  /** Ranks what runs in the rest of this tick. */
  rankTick(claim: Claim): void {
    this.#tick = { resource: executionAsyncResource(), stake: { claim, rank: 0 } };
    queueMarker(() => (this.#tick = undefined));
  }

  /** Starts the claim's trail at the job that is running. */
  follow(claim: Claim): void {
    if (claim.state !== 'open') return;
    this.#open = claim;
    claim.trail.enter(this.#job);
  }

  end(claim: Claim): void {
    claim.end();
    if (this.#open === claim) this.#open = undefined;
    this.#live.delete(claim);
    if (this.#live.size > 0) return;
    this.#stopWatching?.();
    this.#stopWatching = undefined;
    this.#job = undefined;
  }

  #watch(): () => void {
    const resources = createHook({
      init: (_id, type, _trigger, resource) => {
        if (type !== 'PROMISE') this.#stamp(resource);
      },
    }).enable();
    const stop = promiseHooks.createHook({
      init: (promise, parent: Promise<unknown> | undefined) => {
        if (!isMarker(promise)) this.#made(promise, parent);
      },
      before: (promise) => {
        if (isMarker(promise)) return;
        this.#job = promise;
        this.#open?.runs(promise, this.#stakes.get(promise));
      },
      settled: (promise) => {
        if (!isMarker(promise)) this.#settled(promise);
      },
      after: () => {
        this.#job = undefined;
        this.#open?.trail.between();
      },
    }) as () => void;
    return () => {
      stop();
      resources.disable();
    };
  }

  #stamp(resource: object): Stake | undefined {
    const stake = this.current;
    if (stake === undefined || stake.claim.state === 'over') {
      // Node uses some resources again.
      this.#stakes.delete(resource);
      return undefined;
    }
    this.#stakes.set(resource, stake);
    return stake;
  }

  #made(promise: Promise<unknown>, parent: Promise<unknown> | undefined): void {
    const stake = this.#stamp(promise);
    if (stake === undefined || parent === undefined) return;
    const { claim, rank } = stake;
    claim.waits(stake, promise, parent);
    if (this.#tick?.stake === stake) this.#tick.stake = { claim, rank: rank + 1 };
  }

  #settled(promise: Promise<unknown>): void {
    const claim = this.#stakes.get(promise)?.claim;
    if (claim !== this.#open) claim?.settles(promise);
    this.#open?.settles(promise);
  }
}
