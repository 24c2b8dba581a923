import type { NarrowedConditions } from '../../types/queries';
import { RowBatch } from '../codec/row-batch';
import type { Row } from '../codec/row-reader';
import { TableCore } from '../table/core';
import { RowIterator } from '../table/row-iterator';
import { programsOf } from './native-plan';
import type { Request } from './request';
import { plan, Run } from './run';
import { type Output, type Shape, shapeFor } from './shape';

/** Gives a query's rows one by one. */
class QueryRows implements IterableIterator<Row> {
  readonly #run: Run;
  readonly #shape: Shape;
  readonly #batch: RowBatch<Row>;
  #changes = TableCore.changes;
  #version: number;
  #count = 0;
  #used = 0;
  /** The rest of the batch was read before a write, so each row is read again. */
  #stale = false;
  #done = false;
  #failure: { error: unknown } | undefined;

  constructor(run: Run, shape: Shape) {
    this.#run = run;
    this.#shape = shape;
    this.#batch = new RowBatch(shape.reader, run.stride);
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
      if (this.#shape.plain === undefined) this.#shape.aim(run, row);
      value = this.#batch.read(row, run.recnos[row * run.width]!);
    }
    return { done, value } as IteratorResult<Row, undefined>;
  }

  return(): IteratorResult<Row, undefined> {
    this.#run.close();
    this.#shape.release();
    this.#batch.release();
    this.#run.plan.request.set.top.spentIterators.set(QueryRows, this);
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
      if (!run.load(run.recnos.subarray(row * width, (row + 1) * width), true)) continue;
      this.#batch.load(run.bytes, 1);
      return 0;
    }
    this.#count = run.next();
    this.#batch.load(run.bytes, this.#count);
    this.#stale = false;
    this.#used = 1;
    if (this.#count > 0) return 0;
    this.return();
    return -1;
  }
}

Object.setPrototypeOf(QueryRows.prototype, Object.getPrototypeOf(RowIterator.prototype) as object);

export function rowsOf(request: Request, output: Output): IterableIterator<Row> {
  const { set, includeDeleted, limit, offset = 0, reverse = false, recno } = request;
  const whole = output.picks === undefined && set.members.length === 1;
  const shape = whole ? undefined : shapeFor(set, output);
  const read = shape ? shape.plain : set.top.readers.row(undefined, output.meta);
  const planned = plan(shape ? { ...request, values: shape.values } : request);
  const { steps, narrowed, walk, sort } = planned;
  const inRecordOrder = walk === undefined && sort.length === 0 && !reverse;
  if (!read || steps.length > 1 || !inRecordOrder || offset > 0 || recno !== undefined)
    return new QueryRows(new Run(planned.request, planned), shapeFor(set, output));
  // Sharing the iterator of `Table.rows` keeps the compiled code of a caller that uses both.
  const programs = programsOf(steps[0]!.tests);
  const conditions: NarrowedConditions = { includeDeleted, programs, candidates: narrowed?.recnos };
  return new RowIterator(set.top, { conditions, limit }, read);
}
