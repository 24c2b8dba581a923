import type { Row } from '../../codec/row-reader';
import type { Method } from '../wire/methods';
import type { RecordPart } from '../wire/shapes';
import { aborted, type SplitOptions } from './abort';
import { CutAhead } from './cut-ahead';
import { RemoteHandle } from './handle';
import { Pace } from './pace';
import type { Place } from './turns';

/** Some rows that have arrived. */
export interface Part<T> {
  readonly count: number;
  readonly recnos?: Uint32Array;
  at(index: number): T;
  /** Starts work on the part that follows. */
  prepare?(next: RecordPart): void;
}

/** Rows that come a batch at a time, and only as fast as they are taken. */
export interface AsyncRows<T> extends AsyncIterableIterator<T>, AsyncDisposable {
  /** All the rows that are left. */
  toArray(): Promise<T[]>;
}

/** The table that rows come from. */
export interface RowsOrigin {
  readonly table: RemoteHandle<unknown>;
  readonly path: string;
  readonly decode: (part: RecordPart, ahead: CutAhead) => Part<Row>;
}

const DONE = Object.freeze({ done: true, value: undefined });
const EMPTY: Part<never> = { count: 0, at: () => undefined as never };
/** The event loop is given a chance to turn after this many rows. */
const ROWS_PER_LOOK = 1024;

export class RemoteRows<T> implements AsyncRows<T> {
  /** Its state says whether the connection has changed the table since the batch was read. */
  readonly #scan: RemoteHandle<boolean>;
  readonly #origin: RowsOrigin;
  readonly #place: Place;
  readonly #pace = new Pace();
  #signal: AbortSignal | undefined;
  #ahead: CutAhead | undefined;
  /** The parts of the batch that have not been started. */
  #parts: unknown[] = [];
  #part: Part<T> = EMPTY;
  #index = 0;
  /** Rows below this index can be given without more ado. */
  #ready = 0;
  /** Rows taken from the batch's earlier parts. */
  #used = 0;
  /** The record of the last of those. */
  #after: number | undefined;
  /** Whether the session offers more before the batch is used up, and whether it has been asked. */
  #offered = false;
  #extended = false;
  #fetching = false;
  #failure: { error: unknown } | undefined;
  #wake: (() => void) | undefined;
  /** The last `next` that had to wait, while it does. */
  #waiting: Promise<unknown> | undefined;
  #finished = false;

  /** @param describe - Gives the argument of `method`. What it throws is thrown by `next`. */
  constructor(origin: RowsOrigin, method: Method, describe: () => SplitOptions) {
    const { table, path } = origin;
    const { connection } = table;
    this.#scan = new RemoteHandle(connection, false, `${path}: the rows are closed.`, table);
    this.#origin = origin;
    this.#place = connection.turns.here();
    this.#watch(async () => {
      const { signal, sent } = describe();
      this.#signal = signal;
      await this.#scan.open(this, method, [sent], { signal });
    });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<T, undefined>> {
    if (this.#waiting === undefined && this.#hasRow()) {
      try {
        return Promise.resolve({ done: false, value: this.#part.at(this.#index++) });
      } catch (error) {
        this.#failure = { error };
        this.#dropBatch();
      }
    }
    return this.#nextLater();
  }

  return(): Promise<IteratorResult<T, undefined>> {
    this.#finished = true;
    this.#ahead = undefined;
    this.#dropBatch();
    this.#scan.release();
    this.#wake?.();
    return Promise.resolve(DONE);
  }

  async toArray(): Promise<T[]> {
    const rows = [];
    for await (const row of this) {
      rows.push(row);
      while (this.#hasRow()) rows.push(this.#part.at(this.#index++));
    }
    return rows;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.return();
  }

  #hasRow(): boolean {
    const scan = this.#scan;
    return this.#index < this.#ready && !scan.state && !scan.closed && !this.#signal?.aborted;
  }

  /** It stands apart, or `next` would allocate room for its closures at every row. */
  #nextLater(): Promise<IteratorResult<T, undefined>> {
    const advance = (): Promise<IteratorResult<T, undefined>> => this.#advance();
    const result = this.#waiting?.then(advance) ?? advance();
    const over = (): void => {
      if (this.#waiting === waiting) this.#waiting = undefined;
    };
    const waiting = result.then(over, over);
    this.#waiting = waiting;
    return result;
  }

  async #advance(): Promise<IteratorResult<T, undefined>> {
    try {
      // Parts come in only as the event loop turns.
      if (this.#fetching ? this.#pace.dueSoon : this.#pace.due) await this.#pace.rest();
      while (!this.#finished) {
        if (this.#signal?.aborted === true) throw aborted(this.#signal);
        if (this.#scan.closed) this.#origin.table.assertUsable();
        // A batch gives at least one row, so that a stream of writes cannot stall the reader.
        if (this.#scan.state && this.#used + this.#index > 0) this.#dropBatch();
        if (this.#index < this.#part.count) {
          this.#ready = Math.min(this.#part.count, this.#index + ROWS_PER_LOOK);
          if (this.#parts.length > 0) this.#part.prepare?.(this.#parts[0] as RecordPart);
          this.#askForMore();
          return { done: false, value: this.#part.at(this.#index++) };
        }
        if (this.#parts.length > 0) this.#startPart(this.#partOf(this.#parts.shift()));
        else if (this.#failure !== undefined) throw this.#failure.error;
        else if (this.#fetching) await new Promise<void>((go) => (this.#wake = go));
        else if (this.#scan.closed) break;
        else this.#fetch();
      }
    } catch (error) {
      await this.return();
      throw error;
    }
    return this.return();
  }

  #partOf(part: unknown): Part<T> {
    if (Array.isArray(part)) return { count: part.length, at: (index) => part[index] as T };
    return this.#origin.decode(part as RecordPart, (this.#ahead ??= new CutAhead())) as Part<T>;
  }

  #startPart(part: Part<T>): void {
    this.#used += this.#index;
    if (this.#index > 0) this.#after = this.#part.recnos?.[this.#index - 1];
    this.#part = part;
    this.#index = this.#ready = 0;
  }

  #dropBatch(): void {
    this.#parts = [];
    this.#startPart(EMPTY);
  }

  #askForMore(): void {
    // A call that had to wait for a transaction could hold up a reader that is part of it.
    if (
      this.#fetching ||
      !this.#offered ||
      this.#parts.length > 1 ||
      !this.#scan.connection.turns.idle
    )
      return;
    this.#extended = true;
    // Its fault is met again when the rows are due.
    this.#watch(() => this.#ask('scan.more', []).catch(() => undefined));
  }

  #fetch(): void {
    this.#dropBatch();
    const args = this.#extended ? [this.#used, this.#after] : [this.#used];
    this.#used = 0;
    this.#extended = this.#scan.state = false;
    this.#watch(() => this.#ask('scan.next', args));
  }

  async #ask(method: Method, args: unknown[]): Promise<void> {
    const scan = this.#scan;
    const onPart = (part: unknown): void => {
      // It was read after every write that has been answered, even one that was ahead of this call.
      scan.state = false;
      if (!this.#finished && this.#failure === undefined) this.#parts.push(part);
      this.#wake?.();
    };
    // A stream may ask for more from outside the context of the transaction that made it.
    const place = scan.connection.turns.here(this.#place);
    this.#offered = false;
    this.#offered =
      (await scan.call(method, args, { signal: this.#signal, onPart, place })) === true;
  }

  #watch(call: () => Promise<unknown>): void {
    this.#fetching = true;
    void call()
      .catch((error: unknown) => (this.#failure = { error }))
      .then(() => {
        this.#fetching = false;
        this.#wake?.();
      });
  }
}
