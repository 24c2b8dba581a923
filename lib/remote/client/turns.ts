// Decides whose turn it is on a connection that several callers share.
//
// `transaction(fn)` and `withLock(recno, fn)` keep their turn until `fn` is over, and open a scope
// with a queue of its own. Calls made from within `fn`, as its async context shows, take turns
// there. All others wait outside.

import { AsyncLocalStorage } from 'node:async_hooks';

import { XbaseError } from '../../base/errors';
import { aborted, whenAborted } from './abort';

interface Waiter {
  readonly mayStart: () => boolean;
  readonly start: () => void;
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
  /** Stands for the caller's last `begin()`. */
  readonly claim?: object;
}

export interface TurnRequest {
  readonly writes?: boolean;
  /** It starts a transaction, and so waits for one that another caller started with `begin()`. */
  readonly opens?: boolean;
  readonly signal?: AbortSignal;
}

const context = new AsyncLocalStorage<ReadonlyMap<Turns, Place>>();
let contextUsers = 0;

/** Following the context slows every promise in the process, so it is done only while needed. */
function releaseContext(): void {
  if (--contextUsers === 0) context.disable();
}

/** Work that outlives a transaction's rollback has to be known for as long as there can be any. */
const rolledBack = new FinalizationRegistry(releaseContext);

export class Turns {
  readonly #root = new Scope();
  readonly #open = new Set([this.#root]);
  /** The claims that have been made and are not over. */
  readonly #claims = new Set<object>();
  /** The claim whose transaction is open. */
  #begun: object | undefined;
  #closed = false;

  /** The place of the code that is running, or `otherwise` if it is in no scope. */
  here(otherwise?: Place): Place {
    return context.getStore()?.get(this) ?? otherwise ?? { scope: this.#root };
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
    const own = this.#begun !== undefined && place.claim === this.#begun;
    const waitsForBegun = request.opens === true && scope === this.#root && !own;
    return this.#within(scope, () => !waitsForBegun || this.#begun === undefined, signal, work);
  }

  /**
   * Runs `work` in a scope within `parent`, whose turn the caller has, and then `leave`, once the
   * calls that `work` made are over.
   *
   * @param undoes - Whether the scope's changes are rolled back if it fails.
   */
  async enter<T>(
    { claim }: Place,
    parent: Scope,
    undoes: boolean,
    work: () => Promise<T>,
    leave: (succeeded: boolean) => Promise<unknown>,
  ): Promise<T> {
    const scope = new Scope(parent);
    const finish = (succeeded: boolean): Promise<unknown> => {
      scope.state = succeeded || !undoes ? 'over' : 'rolled back';
      return this.#within(scope, () => true, undefined, leave.bind(undefined, succeeded));
    };
    this.#open.add(scope);
    contextUsers++;
    try {
      let result;
      try {
        result = await context.run(this.#contextWith({ scope, claim }), work);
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
    const claim = {};
    if (this.#begun === undefined || place.claim !== this.#begun) {
      this.#claims.add(claim);
      contextUsers++;
      context.enterWith(this.#contextWith({ scope: place.scope, claim }));
    }
    try {
      await this.take(place, { opens: true, signal }, async () => {
        await begin();
        this.#begun = claim;
      });
    } catch (error) {
      this.#drop(claim);
      throw error;
    }
  }

  /** Call this whenever no transaction is open. */
  noTransaction(): void {
    if (this.#begun === undefined) return;
    this.#drop(this.#begun);
    this.#begun = undefined;
    this.#advance(this.#root);
  }

  /** From now on nobody waits, since every call will be refused. */
  close(): void {
    this.#closed = true;
    this.noTransaction();
    for (const scope of this.#open) for (const waiter of scope.waiting) waiter.start();
  }

  #drop(claim: object): void {
    if (this.#claims.delete(claim)) releaseContext();
  }

  #contextWith(place: Place): ReadonlyMap<Turns, Place> {
    const others = [...(context.getStore() ?? [])].filter(([turns]) => !turns.#closed);
    return new Map([...others, [this, place]]);
  }

  async #within<T>(
    scope: Scope,
    mayStart: () => boolean,
    signal: AbortSignal | undefined,
    work: (scope: Scope) => Promise<T>,
  ): Promise<T> {
    if (this.#closed || (!scope.taken && mayStart())) scope.taken = true;
    else {
      await new Promise<void>((resolve, reject) => {
        const stopListening = whenAborted(signal, (error) => {
          scope.waiting.delete(waiter);
          reject(error);
        });
        const start = (): void => {
          scope.waiting.delete(waiter);
          scope.taken = true;
          stopListening();
          resolve();
        };
        const waiter = { mayStart, start };
        scope.waiting.add(waiter);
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
      if (!waiter.mayStart()) continue;
      waiter.start();
      return;
    }
  }
}
