import { XbaseError } from '../../base/errors';
import { type Allocate, encodeCall, type News } from '../wire/frames';
import { type Method, traitsOf } from '../wire/methods';
import { aborted, whenAborted } from './abort';
import { Line, type Request } from './line';
import type { Transport } from './transport';
import { type Place, Turns } from './turns';

/** Something in the session that the client knows by number. */
export interface Handle {
  readonly id: number;
  readonly connection: Connection;
  /** Hears the handle's state whenever it changes, and null when it is closed. */
  update(state: unknown): void;
  /** @throws {@link XbaseError} unless calls can be made on it. */
  assertUsable(): void;
}

export interface CallOptions extends Pick<Request, 'signal' | 'onPart' | 'onProgress'> {
  readonly target?: Handle;
  /** Finds room for the call's frame. A thread may take that memory away, which leaves it empty. */
  readonly allocate?: Allocate;
  /** The handle that the call opens. */
  readonly made?: Handle;
  /** Where the caller stands. Default: where the running code does. */
  readonly place?: Place;
}

/** Sends a call whose arguments have been copied already. */
type Prepared = () => Promise<unknown>;

/** The handles of objects that can be arguments. */
const passable = new WeakMap<object, Handle>();

export function makePassable(object: object, handle: Handle): void {
  passable.set(object, handle);
}

/** A session as its client sees it: the calls to it, and whose turn it is. */
export class Connection {
  readonly turns = new Turns();
  readonly line: Line;
  readonly messageBytes: number;
  readonly #handles = new Map<number, Handle>();
  /** Each rejects a wait for a caller's own work, when the connection ends. */
  readonly #cuts = new Set<(reason: unknown) => void>();
  #lastId = 0;
  /** Whether a cursor may hold changes. */
  #edited = false;

  constructor(transport: Transport) {
    this.messageBytes = transport.messageBytes;
    this.line = new Line(transport, (news) => {
      this.#hear(news);
    });
    void this.line.ended.then((reason) => {
      this.turns.close();
      for (const fail of this.#cuts) fail(reason);
    });
  }

  get hasHandles(): boolean {
    return this.#handles.size > 0;
  }

  newId(): number {
    return ++this.#lastId;
  }

  /** Makes a call in the caller's turn. */
  async call(method: Method, args: unknown[], options: CallOptions = {}): Promise<unknown> {
    const { place = this.turns.here(), signal } = options;
    const send = this.prepare(method, args, options);
    return this.turns.take(place, { writes: traitsOf(method).writes, signal }, send);
  }

  /** For a caller that has its turn, or a call that no transaction has any bearing on. */
  prepare(
    method: Method,
    args: unknown[],
    options: CallOptions = {},
    commits = (): boolean => this.#changesLast(method),
  ): Prepared {
    const { target, made, signal, onPart, onProgress } = options;
    this.#edited ||= method === 'cursor.set';
    const used = target === undefined ? [] : [target];
    const frame = encodeCall(
      [method, target?.id ?? 0, made?.id ?? 0, args, onProgress !== undefined],
      this.messageBytes,
      (value) => this.#identify(value, used),
      options.allocate,
    );
    return async () => {
      for (const handle of used) handle.assertUsable();
      if (made !== undefined) this.#handles.set(made.id, made);
      try {
        return await this.line.request({ frame, commits, signal, onPart, onProgress });
      } catch (error) {
        if (made !== undefined) this.release(made.id);
        throw error;
      }
    };
  }

  /** Runs `work` while the session is inside `method`, and keeps all other callers waiting. */
  async scope<T>(
    method: 'db.transaction' | 'table.withLock',
    args: unknown[],
    options: CallOptions,
    work: (given: unknown) => T | PromiseLike<T>,
  ): Promise<T> {
    const { turns, line } = this;
    const { signal } = options;
    const place = turns.here();
    const opens = method === 'db.transaction';
    const send = this.prepare(method, args, options);
    return turns.take(place, { outwaits: opens, writes: opens, signal }, async (parent) => {
      const outermost = opens && !line.inTransaction;
      const given = await send();
      return turns.enter(
        parent,
        opens,
        () => this.unlessCut(signal, async () => work(given)),
        (keep) => this.prepare('db.leave', [keep], {}, () => keep && outermost)(),
      );
    });
  }

  /** Has the session forget a handle other than a table. */
  release(id: number): void {
    if (!this.#handles.delete(id)) return;
    // If this fails, the session has gone, and the handle with it.
    this.prepare('db.release', [id])().catch(() => undefined);
  }

  /** Settles as `work` does, or sooner if the signal aborts or the connection ends. */
  async unlessCut<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
    if (signal?.aborted === true) throw aborted(signal);
    let fail!: (reason: unknown) => void;
    const cut = new Promise<never>((_resolve, reject) => (fail = reject));
    const stopListening = whenAborted(signal, fail);
    this.#cuts.add(fail);
    try {
      return await Promise.race([cut, work()]);
    } finally {
      stopListening();
      this.#cuts.delete(fail);
      // Left pending, it would look as if the caller were still awaiting something.
      fail(undefined);
    }
  }

  #changesLast(method: Method): boolean {
    if (this.line.inTransaction) return method === 'db.commit';
    const { writes, saves } = traitsOf(method);
    return writes === true || (saves === true && this.#edited);
  }

  #identify(value: object, used: Handle[]): number | undefined {
    const handle = passable.get(value);
    if (handle === undefined) return undefined;
    if (handle.connection !== this)
      throw new XbaseError('INVALID_ARGUMENT', 'The table belongs to another Database.');
    used.push(handle);
    return handle.id;
  }

  #hear(news: News): void {
    if (!this.line.inTransaction) this.turns.noTransaction();
    const failures = [];
    for (const [id, state] of news) {
      const handle = this.#handles.get(id);
      if (state === null) this.#handles.delete(id);
      try {
        handle?.update(state);
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }
}
