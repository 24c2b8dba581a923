import type { KeyValue } from '../../types/shapes';
import { XbaseError } from '../base/errors';
import { native } from '../native';
import type { TableView } from '../table/view';
import { toNativePlan } from './native-plan';
import { makePlan, type Plan } from './plan';
import type { Request } from './request';

const FIRST_BATCH_ROWS = 16;
const BATCH_BYTES = 2 ** 18;

const abandoned = new FinalizationRegistry<number>((handle) => {
  native.queryClose(handle);
});

/** Where each table's record starts in a row, and then the row's size. */
export function offsetsOf(views: readonly TableView[]): number[] {
  let offset = 0;
  return [0, ...views.map(({ table }) => (offset += table.schema.recordLength))];
}

/** One execution of a request. It gives rows in batches, as the tables' records side by side. */
export class Run {
  readonly plan: Plan;
  /** The number of tables. */
  readonly width: number;
  /** The size of a row in `bytes`. */
  readonly stride: number;
  readonly offsets: readonly number[];
  bytes = Buffer.alloc(0);
  /** `width` for each row. A table that has no record in a row has 0. */
  recnos = new Uint32Array(0);
  /** The request's values, by value and then by row. */
  values: KeyValue[][] = [];
  readonly #views: readonly TableView[];
  readonly #generations: readonly number[];
  #handle: number | undefined;

  constructor(request: Request, planned = plan(request)) {
    this.#views = request.set.members.map(({ view }) => view);
    this.#generations = this.#views.map(({ core }) => core.generation);
    this.width = this.#views.length;
    this.offsets = offsetsOf(this.#views);
    this.stride = this.offsets.at(-1)!;
    this.plan = planned;
    const tables = this.#views.map(({ core }) => core.handle);
    this.#handle = native.queryOpen(tables, toNativePlan(this.plan));
    abandoned.register(this, this.#handle, this);
  }

  /** Runs `work` on a new run, and closes it. */
  static once<T>(request: Request, work: (run: Run) => T): T {
    const run = new Run(request);
    try {
      return work(run);
    } finally {
      run.close();
    }
  }

  /** @throws {@link XbaseError} `CLOSED` */
  get handle(): number {
    for (const [i, { core }] of this.#views.entries()) {
      if (core.generation === this.#generations[i]) continue;
      throw new XbaseError(
        'CLOSED',
        `${core.path}: the records were renumbered while they were being read. Start again.`,
      );
    }
    if (this.#handle !== undefined) return this.#handle;
    throw new XbaseError('CLOSED', `${this.#views[0]!.core.path}: the query's cursor is closed.`);
  }

  /** Changes whenever rows that were read ahead may be out of date. */
  get version(): number {
    return this.#views.reduce((sum, view) => sum + view.coreEvenIfClosed.version, 0);
  }

  get recordsRead(): number {
    const { slaveKeys = [] } = this.plan;
    return slaveKeys.reduce(
      (sum, one) => sum + one.recordsRead,
      native.queryRecordsRead(this.handle),
    );
  }

  /** Reads the next batch, and returns its number of rows: 0 at the end. */
  next(): number {
    const room = this.recnos.length / this.width;
    this.#makeRoom(
      Math.min(Math.max(room * 4, FIRST_BATCH_ROWS), Math.ceil(BATCH_BYTES / this.stride)),
    );
    return this.#withValues(native.queryNext(this.handle, this.recnos, this.bytes));
  }

  /**
   * Reads one row afresh, as row 0 of the batch, leaving the others.
   *
   * @param test - Return false if it no longer belongs to the query.
   */
  load(recnos: Uint32Array, test: boolean): boolean {
    this.#makeRoom(1);
    this.recnos.set(recnos);
    const first = this.recnos.subarray(0, this.width);
    return this.#withValues(native.queryReload(this.handle, first, this.bytes, test)) > 0;
  }

  count(): number {
    return native.queryCount(this.handle);
  }

  close(): void {
    if (this.#handle !== undefined) native.queryClose(this.#handle);
    abandoned.unregister(this);
    this.#handle = undefined;
  }

  #makeRoom(rows: number): void {
    if (rows * this.width <= this.recnos.length) return;
    this.recnos = new Uint32Array(rows * this.width);
    this.bytes = Buffer.allocUnsafe(rows * this.stride);
  }

  #withValues(rows: number): number {
    const { values = [] } = this.plan.request;
    if (values.length === 0 || rows === 0) return rows;
    const bytes = native.queryValues(this.handle);
    let at = 0;
    const read = (isText: boolean): KeyValue => {
      if (bytes[at++] === 0) return null;
      if (!isText) return bytes.readDoubleLE((at += 8) - 8);
      const start = at + 4;
      return bytes.subarray(start, (at = start + bytes.readUInt32LE(at)));
    };
    this.values = values.map(({ term }) =>
      Array.from({ length: rows }, () => read(term.type === 'C')),
    );
    return rows;
  }
}

export function plan(request: Request): Plan {
  return makePlan(request, (inner) =>
    Run.once(inner, (run) => {
      const batches = [];
      while (run.next() > 0) batches.push(run.values[0]!);
      return { values: batches.flat(), recordsRead: run.recordsRead };
    }),
  );
}
