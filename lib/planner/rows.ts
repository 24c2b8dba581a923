import type { Row } from '../codec/row-reader';
import { TableCore } from '../table/core';
import type { Request } from './request';
import { Run } from './run';
import type { Shape } from './shape';

/** Gives a query's rows one by one. */
export class QueryRows implements IterableIterator<Row> {
  readonly #run: Run;
  readonly #shape: Shape;
  #changes = TableCore.changes;
  #version: number;
  #count = 0;
  #used = 0;
  /** The rest of the batch was read before a write, so each row is read again. */
  #stale = false;
  #done = false;
  #failure: { error: unknown } | undefined;

  constructor(request: Request, shape: Shape) {
    this.#run = new Run({ ...request, values: shape.values });
    this.#shape = shape;
    this.#version = this.#run.version;
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<Row, undefined> {
    const ready = this.#used < this.#count && !this.#stale && this.#changes === TableCore.changes;
    const row = ready ? this.#used++ : this.#advance();
    // One object literal for both outcomes lets the compiler do without it.
    const done = row < 0;
    let value;
    if (!done) {
      const run = this.#run;
      const { plain } = this.#shape;
      value =
        plain === undefined
          ? this.#shape.read(run, row)
          : plain(run.bytes, row * run.stride, run.recnos[row * run.width]!);
    }
    return { done, value } as IteratorResult<Row, undefined>;
  }

  return(): IteratorResult<Row, undefined> {
    this.#run.close();
    this.#shape.release();
    this.#done = true;
    this.#count = this.#used = 0;
    return { done: true, value: undefined };
  }

  /** Where the next row is in the batch, or -1. After a failure it fails again, and never ends early. */
  #advance(): number {
    if (this.#failure !== undefined) throw this.#failure.error;
    if (this.#done) return -1;
    try {
      return this.#findRow();
    } catch (error) {
      this.return();
      this.#failure = { error };
      throw error;
    }
  }

  #findRow(): number {
    const run = this.#run;
    const { version, width } = run;
    this.#stale ||= version !== this.#version;
    this.#version = version;
    this.#changes = TableCore.changes;
    while (this.#used < this.#count) {
      const row = this.#used++;
      if (!this.#stale) return row;
      if (run.load(run.recnos.subarray(row * width, (row + 1) * width), true)) return 0;
    }
    this.#count = run.next();
    this.#stale = false;
    this.#used = 1;
    if (this.#count > 0) return 0;
    this.return();
    return -1;
  }
}

// This gives it map, filter, take and the rest, where Node has them.
Object.setPrototypeOf(
  QueryRows.prototype,
  Object.getPrototypeOf(Object.getPrototypeOf([][Symbol.iterator]())) as object,
);
