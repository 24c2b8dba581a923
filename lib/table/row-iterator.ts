import type { Conditions, KeyValue } from '../../types/shapes';
import { XbaseError } from '../base/errors';
import { RowBatch } from '../codec/row-batch';
import { native } from '../native';
import type { TableCore } from './core';
import { ScanAhead } from './scan-ahead';
import type { TableView } from './view';

const FIRST_BATCH_ROWS = 16;
const BATCH_BYTES = 2 ** 18;
/** A large batch in tag order has records that lie close enough to be read together. */
const TAG_BATCH_BYTES = 2 ** 21;

/** A scan that has used up so many bytes of large batches in a row is taken to be long. */
const LONG_SCAN_BYTES = 2 ** 21;

/** A client has a batch in use, one waiting and one on its way. */
const BATCHES_HELD = 3;

const NO_BYTES: Buffer = Buffer.alloc(0);
const NO_RECNOS: Uint32Array = new Uint32Array(0);

export interface ScanRequest {
  readonly conditions: Conditions;
  readonly reverse?: boolean;
  readonly tag?: number;
  readonly from?: KeyValue;
  readonly to?: KeyValue;
  readonly limit?: number;
}

function rowsIn(bytes: number, recordLength: number): number {
  return Math.ceil(bytes / Math.max(recordLength, 32));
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
  readonly #inTagOrder: boolean;
  readonly #generation: number;
  #scan: number | undefined;
  #left: number;
  #version = 0;
  #bytes = NO_BYTES;
  #recnos = NO_RECNOS;
  #count = 0;
  #used = 0;
  #streakBytes = 0;
  /** Null if the scan cannot be read ahead. */
  #ahead: ScanAhead | null | undefined;
  /** Set if that is done only when {@link hasNextBatch} asks. */
  #onDemand = false;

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
    this.#inTagOrder = request.tag !== undefined;
    this.#mostRows = rowsIn(this.#inTagOrder ? TAG_BATCH_BYTES : BATCH_BYTES, this.#length);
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
   * @param most - The batch's largest size.
   */
  nextBatch(used: number, most: number): { recnos: Uint32Array; bytes: Buffer } {
    this.#used = Math.min(used, this.#count);
    this.#fetch(most);
    return {
      recnos: this.#recnos.subarray(0, this.#count),
      bytes: this.#bytes.subarray(0, this.#count * this.#length),
    };
  }

  /** Whether {@link hasNextBatch} is worth asking, and {@link goBack} can be used. */
  get isAhead(): boolean {
    const offered = this.#onDemand && this.#streakBytes >= LONG_SCAN_BYTES;
    return (offered || this.#ahead?.started === true) && this.#left === Infinity;
  }

  /** Whether the batch after this one can be had without another read, and so is not the end. */
  hasNextBatch(): boolean {
    if (!this.isAhead || this.#version !== this.#core.version) return false;
    const ahead = this.#ahead!;
    if (!ahead.started) ahead.start(this.#recnos[this.#count - 1]!);
    return ahead.wait() > 0;
  }

  /** Makes the next batch start after a record that an earlier one gave. */
  goBack(after: number): void {
    if (after === this.#recnos[this.#count - 1]) return;
    this.#ahead?.handBack(after);
  }

  return(): IteratorResult<T, undefined> {
    if (this.#scan !== undefined) native.scanClose(this.#core.handle, this.#scan);
    abandoned.unregister(this);
    this.#scan = undefined;
    this.#count = this.#used = 0;
    this.#bytes = NO_BYTES;
    this.#recnos = NO_RECNOS;
    this.#ahead = undefined;
    this.#onDemand = false;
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
    const unchanged = this.#version === core.version;
    const steady = unchanged && this.#used === this.#count;
    const ready = steady ? this.#ahead?.take(most) : undefined;
    if (ready === undefined) this.#read(this.#scan, most ?? this.#growth(unchanged), left);
    else ({ recnos: this.#recnos, bytes: this.#bytes, count: this.#count } = ready);
    if (most === undefined) this.#batch.load(this.#bytes, this.#count, ready?.cells);
    this.#left = left;
    this.#used = 0;
    this.#version = core.version;
    const large = steady && 2 * this.#count >= rowsIn(BATCH_BYTES, this.#length);
    this.#streakBytes = large ? this.#streakBytes + this.#count * this.#length : 0;
    if (this.#streakBytes >= LONG_SCAN_BYTES) this.#readAhead(this.#scan, most);
    if (this.#count === 0) this.return();
    return this.#count > 0;
  }

  /** A caller that writes as it reads would throw most of a large batch away. */
  #growth(unchanged: boolean): number {
    return Math.min(
      Math.max(unchanged ? this.#recnos.length * 4 : 0, FIRST_BATCH_ROWS),
      this.#mostRows,
    );
  }

  #read(scan: number, most: number, left: number): void {
    const { handle } = this.#core;
    const rows = Math.min(most, left);
    this.#ahead?.handBack(this.#ahead.leading ? this.#recnos[this.#used - 1] : undefined);
    if (rows !== this.#recnos.length) {
      this.#recnos = new Uint32Array(rows);
      this.#bytes = Buffer.allocUnsafe(rows * this.#length);
    }
    try {
      this.#count =
        rows === 0 ? 0 : native.scanNext(handle, scan, this.#used, this.#recnos, this.#bytes);
    } catch (error) {
      this.#version = -1;
      throw error;
    }
  }

  #readAhead(scan: number, most: number | undefined): void {
    // A scan in tag order cannot go back by more than a batch.
    if (most !== undefined && this.#inTagOrder) return;
    // Whoever takes whole batches holds several, which another user's change would not reach.
    const exposed = most !== undefined && !this.#core.sharing.holds('file');
    if (this.#ahead === undefined) {
      const { handle, alone } = this.#core;
      const use = exposed ? Math.ceil(most / BATCHES_HELD) : (most ?? this.#batch.recipe);
      const able = use !== undefined && native.scanCanReadAhead(handle, scan);
      this.#ahead = able ? new ScanAhead(handle, scan, this.#length, use, alone) : null;
      this.#onDemand = able && exposed;
    }
    const ahead = this.#ahead;
    if (!exposed && ahead?.pays === true && this.#count + ahead.rows <= this.#left)
      ahead.start(this.#recnos[this.#count - 1]!);
  }
}

// This gives it map, filter, take and the rest, where Node has them.
Object.setPrototypeOf(
  RowIterator.prototype,
  Object.getPrototypeOf(Object.getPrototypeOf([][Symbol.iterator]())) as object,
);
