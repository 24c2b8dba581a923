import type { Row } from '../../codec/row-reader';
import type { Method } from '../wire/methods';
import type { RecordPart } from '../wire/shapes';
import { aborted, type SplitOptions } from './abort';
import { RemoteHandle } from './handle';
import { Pace } from './pace';
import type { Place } from './turns';

/** Some rows that have arrived. */
export interface Part<T> {
  readonly count: number;
  at(index: number): T;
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
  readonly decode: (part: RecordPart) => Part<Row>;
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
  /** The parts of the batch that have not been started. */
  #parts: unknown[] = [];
  #part: Part<T> = EMPTY;
  #index = 0;
  /** Rows below this index can be given without more ado. */
  #ready = 0;
  /** Rows taken from the batch's earlier parts. */
  #used = 0;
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
    const advance = (): Promise<IteratorResult<T, undefined>> => this.#advance();
    const result = this.#waiting?.then(advance) ?? advance();
    const over = (): void => {
      if (this.#waiting === waiting) this.#waiting = undefined;
    };
    const waiting = result.then(over, over);
    this.#waiting = waiting;
    return result;
  }

  return(): Promise<IteratorResult<T, undefined>> {
    this.#finished = true;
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

  async #advance(): Promise<IteratorResult<T, undefined>> {
    try {
      if (this.#pace.due) await this.#pace.rest();
      while (!this.#finished) {
        if (this.#signal?.aborted === true) throw aborted(this.#signal);
        if (this.#scan.closed) this.#origin.table.assertUsable();
        // A batch gives at least one row, so that a stream of writes cannot stall the reader.
        if (this.#scan.state && this.#used + this.#index > 0) this.#dropBatch();
        if (this.#index < this.#part.count) {
          this.#ready = Math.min(this.#part.count, this.#index + ROWS_PER_LOOK);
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
    return this.#origin.decode(part as RecordPart) as Part<T>;
  }

  #startPart(part: Part<T>): void {
    this.#used += this.#index;
    this.#part = part;
    this.#index = this.#ready = 0;
  }

  #dropBatch(): void {
    this.#parts = [];
    this.#startPart(EMPTY);
  }

  #fetch(): void {
    const scan = this.#scan;
    this.#dropBatch();
    const used = this.#used;
    this.#used = 0;
    scan.state = false;
    const onPart = (part: unknown): void => {
      if (!this.#finished) this.#parts.push(part);
      this.#wake?.();
    };
    // A stream may ask for more from outside the context of the transaction that made it.
    const place = scan.connection.turns.here(this.#place);
    this.#watch(() => scan.call('scan.next', [used], { signal: this.#signal, onPart, place }));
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
