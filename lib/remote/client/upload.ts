// Sends rows to the session a block at a time. It keeps them in a spool until the call that uses them.

import { types } from 'node:util';

import { XbaseError } from '../../base/errors';
import { show } from '../../base/wording';
import { isPlainArray } from '../../codec/block-writer';
import type { Method } from '../wire/methods';
import { weigh } from '../wire/weight';
import { aborted } from './abort';
import { type CallOptions, type Connection, makePassable } from './connection';
import { RemoteHandle } from './handle';
import { Pace } from './pace';

const BLOCK_BYTES = 2 ** 19;
/** The clock is read once in this many rows. */
const ROWS_PER_LOOK = 64;
/** The share of the work that sending is taken to be, when the number of rows is known. */
const SENDING_SHARE = 0.5;

export type RowSource<Row> = Iterable<Row> | AsyncIterable<Row>;

export interface BlockMaker {
  /** Returns whether the block is full. */
  add(row: unknown): boolean;
  /** As `BlockWriter.addSome`. */
  addSome?(rows: readonly unknown[], first: number): { count: number; full: boolean };
  /** Gives the block to `send`, which must copy it, and starts the next. */
  take<T>(send: (block: unknown) => T): T;
}

export interface UploadCall extends CallOptions {
  readonly method: Method;
  /** The upload is added as the last argument. */
  readonly args: unknown[];
  readonly maker: (blockBytes: number) => BlockMaker;
}

/** A row as it can travel. A class instance may have its fields as getters. */
export function plainRow(row: unknown, keys: readonly string[]): unknown {
  if (typeof row !== 'object' || row === null || Symbol.iterator in row) return row;
  if (types.isPromise(row) || types.isDate(row)) return row;
  const values = row as Record<string, unknown>;
  const entries = [];
  for (const key in values) entries.push([key, values[key]] as const);
  if (Object.getPrototypeOf(row) !== Object.prototype) {
    for (const key of keys)
      if (!(key in Object.prototype)) entries.push([key, values[key]] as const);
  }
  return Object.fromEntries(entries);
}

/** For a table that does not exist yet, whose rows have to travel as values. */
export function valueBlocks(keys: readonly string[], blockBytes: number): BlockMaker {
  let rows: unknown[] = [];
  let size = 0;
  return {
    add(row) {
      const plain = plainRow(row, keys);
      rows.push(plain);
      return (size += weigh(plain)) >= blockBytes;
    },
    take(send) {
      const block = rows;
      rows = [];
      size = 0;
      return send(block);
    },
  };
}

function isAsync(place: string, rows: unknown): rows is AsyncIterable<unknown> {
  if (typeof rows === 'object' && rows !== null) {
    if (Symbol.iterator in rows) return false;
    if (Symbol.asyncIterator in rows) return true;
  }
  throw new XbaseError(
    'INVALID_ARGUMENT',
    `${place}: the rows must be an array, an iterable or an async iterable, not ${show(rows)}.`,
  );
}

class Upload {
  readonly #connection: Connection;
  readonly #call: UploadCall;
  readonly #maker: BlockMaker;
  readonly #total: number | undefined;
  readonly #pace = new Pace();
  #spool: RemoteHandle<undefined> | undefined;
  /** The block that is on its way while the next is made. */
  #sending: Promise<unknown> | undefined;
  #frame = Buffer.alloc(0);
  #count = 0;
  #full = false;
  #closed = false;

  constructor(connection: Connection, call: UploadCall, rows: RowSource<unknown>) {
    this.#connection = connection;
    this.#call = call;
    this.#maker = call.maker(Math.min(BLOCK_BYTES, connection.messageBytes / 4));
    this.#total = Array.isArray(rows) ? rows.length : undefined;
  }

  async readAsync(rows: AsyncIterable<unknown>): Promise<void> {
    for await (const row of rows) {
      if (this.#closed) return;
      if (this.#add(row)) await this.#pause();
    }
  }

  async read(rows: Iterable<unknown>): Promise<void> {
    if (this.#maker.addSome !== undefined && isPlainArray(rows)) {
      while (this.#count < rows.length) {
        const { count, full } = this.#maker.addSome(rows, this.#count);
        this.#count += count;
        this.#full = full;
        if (full || this.#pace.due) await this.#pause();
      }
      return;
    }
    const iterator = rows[Symbol.iterator]();
    let open = true;
    try {
      while ((open = this.#addUntilPause(iterator))) await this.#pause();
    } finally {
      if (open) iterator.return?.();
    }
  }

  /** Makes the call that uses the rows. The caller has its turn. */
  async finish(): Promise<unknown> {
    const { method, args, onProgress } = this.#call;
    const spool = this.#spool;
    const before = spool === undefined || this.#total === undefined ? 0 : SENDING_SHARE;
    const hear =
      onProgress &&
      ((done: number) => {
        onProgress(before + done * (1 - before));
      });
    await this.#sending;
    const options = { ...this.#call, onProgress: hear };
    return this.#maker.take((last) =>
      this.#connection.prepare(method, [...args, [spool, last]], options),
    )();
  }

  close(): void {
    this.#closed = true;
    this.#spool?.release();
  }

  /** Returns whether it is time for a pause. */
  #add(row: unknown): boolean {
    this.#full = this.#maker.add(row);
    return (++this.#count % ROWS_PER_LOOK === 0 && this.#pace.due) || this.#full;
  }

  /** Returns false at the end. */
  #addUntilPause(iterator: Iterator<unknown>): boolean {
    for (let next = iterator.next(); next.done !== true; next = iterator.next())
      if (this.#add(next.value)) return true;
    return false;
  }

  async #pause(): Promise<void> {
    const connection = this.#connection;
    const { signal, onProgress } = this.#call;
    if (this.#pace.due) await this.#pace.rest();
    if (signal?.aborted === true) throw aborted(signal);
    if (!this.#full) return;
    await this.#sending;
    if (this.#closed) return;
    const target = this.#spool ?? (await this.#openSpool());
    this.#sending = this.#maker.take((block) =>
      connection.prepare('spool.add', [block], {
        target,
        signal,
        allocate: (size) => this.#roomFor(size),
      }),
    )();
    // Its failure is heard when it is awaited.
    this.#sending.catch(() => undefined);
    onProgress?.(SENDING_SHARE * Math.min(this.#count / (this.#total ?? Infinity), 1));
  }

  /** A new buffer for each block would soon set off a full collection of the caller's heap. */
  #roomFor(size: number): Buffer {
    if (this.#frame.length < size) this.#frame = Buffer.allocUnsafeSlow(size);
    return this.#frame.subarray(0, size);
  }

  async #openSpool(): Promise<RemoteHandle<undefined>> {
    const made = new RemoteHandle(this.#connection, undefined, 'The upload has ended.');
    makePassable((this.#spool = made), made);
    await this.#connection.prepare('db.spool', [], { made, signal: this.#call.signal })();
    return made;
  }
}

/** @param name - The table, for messages. */
export async function callWithRows(
  connection: Connection,
  name: string,
  rows: unknown,
  call: UploadCall,
): Promise<unknown> {
  const { turns } = connection;
  const place = turns.here();
  const { signal } = call;
  const waits = isAsync(name, rows);
  const upload = new Upload(connection, call, rows as RowSource<unknown>);
  try {
    // An async source may be slow, and may itself read from this connection, so it is given no turn.
    if (waits) await connection.unlessCut(signal, () => upload.readAsync(rows));
    return await turns.take(place, { writes: true, signal }, async () => {
      if (!waits) await upload.read(rows as Iterable<unknown>);
      return upload.finish();
    });
  } finally {
    upload.close();
  }
}
