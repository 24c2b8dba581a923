// Rows on their way to the client. It asks for one batch at a time, and a batch goes in parts so
// that the client can start on the first while the rest are sent. If the connection writes to a
// table meanwhile, the client asks again for the rows that it has not used.
//
// A long scan in record order also offers more: the next batch, before the last is used up. A client
// that has asked for that must say by record number where it has got to.

import { type Query, requestOf, shapeOf } from '../../api/query';
import type { Table } from '../../api/table';
import type { RowsOptions } from '../../api/types';
import { viewOf } from '../../api/views';
import type { Row } from '../../codec/row-reader';
import { Run } from '../../planner/run';
import type { Shape } from '../../planner/shape';
import type { TableCore } from '../../table/core';
import type { RowIterator } from '../../table/row-iterator';
import { BATCH_BYTES, RecordSender, sendValues } from './parts';
import type { Caller } from './service';

const FIRST_BATCH_ROWS = 32;

export interface Scan {
  /** Whether the rows of the last batch may have changed since they were sent. */
  readonly stale: boolean;
  /** Whether `sendMore` is worth calling. */
  readonly offersMore?: boolean;
  /**
   * Returns false at the end.
   *
   * @param used - How many rows of the last batch the client took: at least one.
   * @param after - The record that it took last, if it has asked for more since.
   */
  sendBatch(used: number, caller: Caller, after?: number): boolean;
  /** Sends the next batch if that is at hand, and the last is not stale. */
  sendMore?(caller: Caller): void;
  close(): void;
}

/** A client that writes as it reads would throw most of a large batch away. */
function rowsAfter(used: number, stale: boolean): number {
  return Math.max(used * (stale ? 2 : 8), FIRST_BATCH_ROWS);
}

type Batches = Pick<
  RowIterator<Row>,
  'nextBatch' | 'isAhead' | 'hasNextBatch' | 'goBack' | 'return'
>;

export class TableScan implements Scan {
  offersMore = false;
  readonly #core: TableCore;
  readonly #rows: Batches;
  readonly #sender: RecordSender;
  #version: number | undefined;

  constructor(table: Table, options: RowsOptions<Row> = {}) {
    const view = viewOf(table);
    this.#rows = table.rows(options) as IterableIterator<Row> & Batches;
    this.#core = view.core;
    const fields = options.fields?.map((name) => view.field(name));
    this.#sender = new RecordSender(view, fields, options.meta);
  }

  get stale(): boolean {
    return this.#version !== undefined && this.#version !== this.#core.version;
  }

  sendBatch(used: number, caller: Caller, after?: number): boolean {
    if (after !== undefined) this.#rows.goBack(after);
    return this.#send(after === undefined ? used : Infinity, rowsAfter(used, this.stale), caller);
  }

  sendMore(caller: Caller): void {
    this.offersMore &&= this.#rows.hasNextBatch();
    if (this.offersMore) this.#send(Infinity, Infinity, caller);
  }

  close(): void {
    this.#rows.return();
  }

  #send(used: number, wanted: number, caller: Caller): boolean {
    const sender = this.#sender;
    const { recnos, bytes } = this.#rows.nextBatch(
      used,
      Math.min(wanted, Math.ceil(BATCH_BYTES / sender.weight)),
    );
    this.#version = this.#core.version;
    this.offersMore = sender.send(recnos, bytes, caller, wanted !== Infinity) && this.#rows.isAhead;
    return recnos.length > 0;
  }
}

export class QueryScan implements Scan {
  readonly #run: Run;
  readonly #shape: Shape;
  /** Set if a row is just a record of the one table. */
  readonly #sender: RecordSender | undefined;
  #version: number | undefined;
  /** How many rows the run's batch has, and the first of them that was last sent. */
  #count = 0;
  #from = 0;
  /** Set once the run's batch is out of date: which of its rows were last sent, having been read again. */
  #reread: number[] | undefined;

  constructor(query: Query, meta: boolean | undefined) {
    const request = requestOf(query);
    const shape = shapeOf(query);
    this.#shape = shape;
    this.#run = new Run({ ...request, values: shape.values });
    if (shape.plain !== undefined && this.#run.width === 1) {
      const fields = shape.properties.flatMap((one) => (one.kind === 'field' ? one.field : []));
      this.#sender = new RecordSender(request.set.top, fields, meta);
    }
  }

  get stale(): boolean {
    return this.#version !== undefined && this.#version !== this.#run.version;
  }

  sendBatch(used: number, caller: Caller): boolean {
    const run = this.#run;
    const { stale } = this;
    this.#from = this.#reread ? (this.#reread[used - 1] ?? this.#count) + 1 : this.#from + used;
    this.#version = run.version;
    if (stale || this.#reread !== undefined) {
      this.#reread = [];
      sendValues(this.#rereadRows(this.#reread, rowsAfter(used, stale)), caller);
      if (this.#reread.length > 0) return true;
      this.#reread = undefined;
      this.#from = this.#count;
    }
    if (this.#from >= this.#count) [this.#from, this.#count] = [0, run.next()];
    const [from, count] = [this.#from, this.#count];
    if (this.#sender === undefined) sendValues(this.#readRows(), caller);
    else
      this.#sender.send(
        run.recnos.subarray(from, count),
        run.bytes.subarray(from * run.stride),
        caller,
      );
    return count > 0;
  }

  close(): void {
    this.#run.close();
  }

  *#readRows(): Generator<Row> {
    for (let row = this.#from; row < this.#count; row++) yield this.#shape.read(this.#run, row);
  }

  /** Leaves out the rows that no longer belong to the query, and notes the others in `given`. */
  *#rereadRows(given: number[], most: number): Generator<Row> {
    const run = this.#run;
    for (let row = this.#from; row < this.#count && given.length < most; row++) {
      if (!run.load(run.recnos.subarray(row * run.width, (row + 1) * run.width), true)) continue;
      given.push(row);
      yield this.#shape.read(run, 0);
    }
  }
}
