// Decides whose turn it is on a connection that several callers share.
//
// `transaction(fn)` and `withLock(recno, fn)` keep their turn until `fn` is over, and open a scope
// with a queue of its own. Calls made from within `fn`, as its async context shows, take turns
// there. All others wait outside.
//
// `begin()` has no function to run, so it makes a claim for its caller, and the calls of code that
// does not hold that claim wait for the transaction to end.

import { AsyncLocalStorage } from 'node:async_hooks';

import { XbaseError } from '../../base/errors';
import { aborted, whenAborted } from './abort';
import type { Claim, Stake } from './claim';
import { Claims } from './claims';

/** How long a transaction from `begin()` may be idle before the plain calls that wait for it fail. */
const PATIENCE_MS = 5000;

interface Waiter {
  readonly place: Place;
  readonly request: TurnRequest;
  readonly start: () => void;
  readonly fail: (error: XbaseError) => void;
}

export class Scope {
  readonly parent: Scope | undefined;
  state: 'open' | 'over' | 'rolled back' = 'open';
  taken = false;
  readonly waiting = new Set<Waiter>();

  constructor(parent?: Scope) {
    this.parent = parent;
  }
}

/** Where a caller stands. */
export interface Place {
  readonly scope: Scope;
  readonly stake?: Stake;
}

export interface TurnRequest {
  readonly writes?: boolean;
  /** It outwaits a transaction that another caller started with `begin()`, however long that is. */
  readonly outwaits?: boolean;
  readonly signal?: AbortSignal;
}

const context = new AsyncLocalStorage<ReadonlyMap<Turns, Scope>>();
let contextUsers = 0;

/** Following the context slows every promise in the process, so it is done only while needed. */
function releaseContext(): void {
  if (--contextUsers === 0) context.disable();
}

/** Work that outlives a transaction's rollback has to be known for as long as there can be any. */
const rolledBack = new FinalizationRegistry(releaseContext);

/** Such a call is never part of a transaction that it has no claim to. */
function wantsItsOwn({ stake }: Place, { outwaits }: TurnRequest): boolean {
  return outwaits === true || stake?.claim.state === 'waiting';
}

function outsideTransaction(): XbaseError {
  return new XbaseError(
    'TRANSACTION',
    `The call was not made: it waited for a transaction that other code started with begin(), and that has been idle for ${PATIENCE_MS} ms. ` +
      'If the call belongs to that transaction, make both in one function, or use transaction(fn).',
  );
}

export class Turns {
  readonly #root = new Scope();
  readonly #open = new Set([this.#root]);
  readonly #claims = new Claims(() => {
    this.#advance(this.#root);
  });
  /** The claim whose transaction is open. */
  #begun: Claim | undefined;
  /** Runs while calls wait for that transaction and it makes none. */
  #patience: NodeJS.Timeout | undefined;
  #closed = false;

  /** Whether any caller's call would start at once, outside any transaction. */
  get idle(): boolean {
    return !this.#root.taken && this.#root.waiting.size === 0 && this.#begun === undefined;
  }

  /** The place of the code that is running, with `otherwise` for what it lacks. */
  here(otherwise?: Place): Place {
    const scope = context.getStore()?.get(this) ?? otherwise?.scope ?? this.#root;
    if (otherwise !== undefined && this.#holds(otherwise)) return { ...otherwise, scope };
    return { scope, stake: this.#claims.current ?? otherwise?.stake };
  }

  /** Runs `work` when every call queued before it in the caller's scope is over. */
  async take<T>(
    place: Place,
    request: TurnRequest,
    work: (scope: Scope) => Promise<T>,
  ): Promise<T> {
    const { signal } = request;
    if (signal?.aborted === true) throw aborted(signal);
    let { scope } = place;
    for (; scope.state !== 'open'; scope = scope.parent!) {
      if (scope.state === 'rolled back' && request.writes === true && !this.#closed) {
        throw new XbaseError(
          'TRANSACTION',
          'The change belongs to a transaction that has been rolled back. Await all of its work inside it.',
        );
      }
    }
    // What starts in the tick of a `begin()` may come to hold its claim, which this call must not.
    const apart = request.outwaits === true && !this.#holds(place);
    return this.#within({ scope, stake: apart ? undefined : place.stake }, request, work);
  }

  /**
   * Runs `work` in a scope within `parent`, whose turn the caller has, and then `leave`, once the
   * calls that `work` made are over.
   *
   * @param undoes - Whether the scope's changes are rolled back if it fails.
   */
  async enter<T>(
    parent: Scope,
    undoes: boolean,
    work: () => Promise<T>,
    leave: (succeeded: boolean) => Promise<unknown>,
  ): Promise<T> {
    const scope = new Scope(parent);
    const finish = (succeeded: boolean): Promise<unknown> => {
      scope.state = succeeded || !undoes ? 'over' : 'rolled back';
      return this.#within({ scope }, {}, leave.bind(undefined, succeeded));
    };
    this.#open.add(scope);
    contextUsers++;
    try {
      let result;
      try {
        result = await context.run(this.#contextWith(scope), work);
      } catch (error) {
        // If the rollback fails too, the connection has gone, and the work's error says more.
        await finish(false).catch(() => undefined);
        throw error;
      }
      await finish(true);
      return result;
    } finally {
      this.#open.delete(scope);
      if (scope.state === 'rolled back') rolledBack.register(scope, undefined);
      else releaseContext();
    }
  }

  /** Runs `begin` in its turn, and marks the caller from here on as the one that called it. */
  async claim(signal: AbortSignal | undefined, begin: () => Promise<unknown>): Promise<void> {
    const place = this.here();
    const claim = this.#claims.make();
    if (!this.#holds(place)) this.#claims.rankTick(claim);
    try {
      await this.take(place, { outwaits: true, signal }, async () => {
        await begin();
        claim.state = 'open';
        this.#begun = claim;
      });
    } catch (error) {
      this.#claims.end(claim);
      throw error;
    }
    this.#claims.follow(claim);
  }

  /** Call this whenever no transaction is open. */
  noTransaction(): void {
    if (this.#begun === undefined) return;
    this.#claims.end(this.#begun);
    this.#begun = undefined;
    this.#advance(this.#root);
  }

  /** From now on nobody waits, since every call will be refused. */
  close(): void {
    this.#closed = true;
    clearTimeout(this.#patience);
    this.noTransaction();
    for (const scope of this.#open) for (const waiter of scope.waiting) waiter.start();
  }

  #holds({ stake }: Place): boolean {
    return this.#begun?.isHeldBy(stake) === true;
  }

  #contextWith(scope: Scope): ReadonlyMap<Turns, Scope> {
    const others = [...(context.getStore() ?? [])].filter(([turns]) => !turns.#closed);
    return new Map([...others, [this, scope]]);
  }

  #mayStart(place: Place, request: TurnRequest): boolean {
    const begun = this.#begun;
    if (begun === undefined || place.scope !== this.#root || this.#holds(place)) return true;
    return begun.state === 'handed on' && !wantsItsOwn(place, request);
  }

  #occupy(scope: Scope): void {
    scope.taken = true;
    clearTimeout(this.#patience);
    this.#patience = undefined;
  }

  async #within<T>(
    place: Place,
    request: TurnRequest,
    work: (scope: Scope) => Promise<T>,
  ): Promise<T> {
    const { scope } = place;
    if (this.#closed || (!scope.taken && this.#mayStart(place, request))) this.#occupy(scope);
    else {
      await new Promise<void>((resolve, reject) => {
        const leaveQueue = (): void => {
          scope.waiting.delete(waiter);
          stopListening();
        };
        const start = (): void => {
          leaveQueue();
          this.#occupy(scope);
          resolve();
        };
        const fail = (error: XbaseError): void => {
          leaveQueue();
          reject(error);
        };
        const stopListening = whenAborted(request.signal, fail);
        const waiter = { place, request, start, fail };
        scope.waiting.add(waiter);
        if (!scope.taken) this.#awaitOwner();
      });
    }
    try {
      return await work(scope);
    } finally {
      scope.taken = false;
      this.#advance(scope);
    }
  }

  #advance(scope: Scope): void {
    if (scope.taken) return;
    for (const waiter of scope.waiting) {
      if (!this.#mayStart(waiter.place, waiter.request)) continue;
      waiter.start();
      return;
    }
    if (scope.waiting.size > 0) this.#awaitOwner();
  }

  /** A call that waits may be one that the transaction is waiting for, so it cannot wait for ever. */
  #awaitOwner(): void {
    this.#patience ??= setTimeout(() => {
      this.#patience = undefined;
      for (const { place, request, fail } of this.#root.waiting)
        if (!wantsItsOwn(place, request)) fail(outsideTransaction());
    }, PATIENCE_MS);
  }
}
