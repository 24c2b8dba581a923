import type { Conditions, KeyValue } from '../../types/shapes';
import { XbaseError } from '../base/errors';
import { RowBatch } from '../codec/row-batch';
import { native } from '../native';
import type { TableCore } from './core';
import type { TableView } from './view';

const FIRST_BATCH_ROWS = 16;
const BATCH_BYTES = 2 ** 18;
/** A large batch in tag order has records that lie close enough to be read together. */
const TAG_BATCH_BYTES = 2 ** 21;

const NO_BYTES = Buffer.alloc(0);
const NO_RECNOS = new Uint32Array(0);

export interface ScanRequest {
  readonly conditions: Conditions;
  readonly reverse?: boolean;
  readonly tag?: number;
  readonly from?: KeyValue;
  readonly to?: KeyValue;
  readonly limit?: number;
}

const abandoned = new FinalizationRegistry<[table: number, scan: number]>(([table, scan]) => {
  native.scanClose(table, scan);
});

/** Gives a scan's records one by one, each turned into a `T`. It reads them in growing batches. */
export class RowIterator<T> implements IterableIterator<T> {
  readonly #view: TableView;
  readonly #core: TableCore;
  readonly #batch: RowBatch<T>;
  readonly #length: number;
  readonly #mostRows: number;
  readonly #generation: number;
  #scan: number | undefined;
  #left: number;
  #version = 0;
  #bytes = NO_BYTES;
  #recnos = NO_RECNOS;
  #count = 0;
  #used = 0;

  constructor(
    view: TableView,
    request: ScanRequest,
    read: (bytes: Buffer, at: number, recno: number) => T,
  ) {
    const { core } = view;
    this.#view = view;
    this.#core = core;
    this.#length = core.schema.recordLength;
    this.#batch = new RowBatch(read, this.#length);
    this.#mostRows = Math.ceil(
      (request.tag === undefined ? BATCH_BYTES : TAG_BATCH_BYTES) / Math.max(this.#length, 32),
    );
    this.#generation = core.generation;
    this.#left = request.limit ?? Infinity;
    this.#scan = native.scanOpen(
      core.handle,
      request.conditions,
      request.reverse ?? false,
      request.tag,
      request.from,
      request.to,
    );
    abandoned.register(this, [core.handle, this.#scan], this);
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<T, undefined> {
    // One object literal for both outcomes lets the compiler do without it.
    const done =
      (this.#used === this.#count || this.#version !== this.#core.version) && !this.#fetch();
    let value;
    if (!done) {
      const row = this.#used++;
      value = this.#batch.read(row, this.#recnos[row]!);
    }
    return { done, value } as IteratorResult<T, undefined>;
  }

  /**
   * The next records as they are stored, in place of `next`. They last until the next call, and
   * there are none at the end.
   *
   * @param used - How many of the last batch were taken: at least one. The rest come again.
   * @param most - The batch's largest size. Default: it grows as with `next`.
   */
  nextBatch(used = Infinity, most?: number): { recnos: Uint32Array; bytes: Buffer } {
    this.#used = Math.min(used, this.#count);
    this.#fetch(most);
    return {
      recnos: this.#recnos.subarray(0, this.#count),
      bytes: this.#bytes.subarray(0, this.#count * this.#length),
    };
  }

  return(): IteratorResult<T, undefined> {
    if (this.#scan !== undefined) native.scanClose(this.#core.handle, this.#scan);
    abandoned.unregister(this);
    this.#scan = undefined;
    this.#count = this.#used = 0;
    this.#bytes = NO_BYTES;
    this.#recnos = NO_RECNOS;
    this.#batch.release();
    this.#view.spentIterators.set(RowIterator, this);
    return { done: true, value: undefined };
  }

  #fetch(most?: number): boolean {
    if (this.#scan === undefined) return false;
    const { core } = this.#view;
    if (core.generation !== this.#generation) {
      throw new XbaseError(
        'CLOSED',
        `${core.path}: the records were renumbered while they were being read. Start again.`,
      );
    }
    const left = this.#left - this.#used;
    // A caller that writes as it reads would throw most of a large batch away.
    const grown =
      this.#version === core.version
        ? Math.max(this.#recnos.length * 4, FIRST_BATCH_ROWS)
        : FIRST_BATCH_ROWS;
    const rows = Math.min(most ?? Math.min(grown, this.#mostRows), left);
    if (rows !== this.#recnos.length) {
      this.#recnos = new Uint32Array(rows);
      this.#bytes = Buffer.allocUnsafe(rows * this.#length);
    }
    try {
      this.#count =
        rows === 0
          ? 0
          : native.scanNext(core.handle, this.#scan, this.#used, this.#recnos, this.#bytes);
    } catch (error) {
      this.#version = -1;
      throw error;
    }
    this.#batch.load(this.#bytes, this.#count);
    this.#left = left;
    this.#used = 0;
    this.#version = core.version;
    if (this.#count === 0) this.return();
    return this.#count > 0;
  }
}

// This gives it map, filter, take and the rest, where Node has them.
Object.setPrototypeOf(
  RowIterator.prototype,
  Object.getPrototypeOf(Object.getPrototypeOf([][Symbol.iterator]())) as object,
);
