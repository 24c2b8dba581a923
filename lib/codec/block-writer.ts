import { located } from '../base/errors';
import { MemoPack } from './memo-pack';
import type { RowWriter } from './row-writer';

const FIRST_BLOCK_ROWS = 64;

/** Whether to index `rows` is the same as to iterate over it. */
export function isPlainArray(rows: Iterable<unknown>): rows is readonly unknown[] {
  return Array.isArray(rows) && rows[Symbol.iterator] === Array.prototype[Symbol.iterator];
}

/** Turns the rows of an `appendMany` into records, a block at a time. */
export class BlockWriter {
  readonly #writer: RowWriter;
  readonly #path: string;
  readonly #length: number;
  readonly #blockBytes: number;
  readonly #memos = new MemoPack();
  #block: Buffer;
  #at = 0;
  #before = 0;

  /** @param path - The table's, for errors. */
  constructor(writer: RowWriter, path: string, blockBytes: number) {
    this.#writer = writer;
    this.#path = path;
    this.#length = writer.blank.length;
    this.#blockBytes = blockBytes;
    this.#block = Buffer.alloc(FIRST_BLOCK_ROWS * this.#length, writer.blank);
  }

  get full(): boolean {
    return this.#at + this.#memos.size >= this.#blockBytes;
  }

  /** Returns whether the block is full. */
  add(row: unknown): boolean {
    const memos = this.#memos;
    if (this.#at === this.#block.length) this.#grow();
    try {
      this.#writer.write(row, this.#block, this.#at, memos);
    } catch (error) {
      throw located(error, `${this.#path}, row ${this.#before + memos.row + 1} of those to append`);
    }
    memos.row++;
    this.#at += this.#length;
    return this.full;
  }

  /**
   * Adds a few of the rows from index `first` on to a block that is not full, and returns how many. Only an array
   * can be read ahead like this: an iterator's owner may expect an error to be about its last row.
   */
  addSome(rows: readonly unknown[], first: number): number {
    if (this.#at === this.#block.length) this.#grow();
    const { plain } = this.#writer;
    const long = rows.length > FIRST_BLOCK_ROWS;
    if (long && first === 0) plain.expect(rows);
    const gatherer = long ? plain.gatherer : undefined;
    const bytes = this.#block;
    const at = this.#at;
    const memos = this.#memos;
    const { row } = memos;
    const count = Math.min(
      rows.length - first,
      (bytes.length - at) / this.#length,
      gatherer?.windowRows ?? FIRST_BLOCK_ROWS,
    );
    if (gatherer !== undefined) {
      gatherer.write({ rows, first, count, bytes, at, memos, blockBytes: this.#blockBytes });
      this.#at = memos.row * this.#length;
      const end = at + count * this.#length;
      if (this.#at < end) bytes.fill(this.#writer.blank, this.#at, end);
    }
    for (let i = memos.row - row; i < count && !this.full; i++) this.add(rows[first + i]);
    return memos.row - row;
  }

  /** Counts rows that were appended in another way, while the block is empty. Returns `count`. */
  skip(count: number): number {
    this.#before += count;
    return count;
  }

  /** Lends the block to `use`, and starts the next. */
  take<T>(use: (records: Buffer, memos: Uint8Array | undefined) => T): T {
    const memos = this.#memos;
    const result = use(this.#block.subarray(0, this.#at), memos.take());
    this.#block.fill(this.#writer.blank, 0, this.#at);
    this.#before += memos.row;
    this.#at = memos.row = 0;
    return result;
  }

  #grow(): void {
    const rows = Math.min(
      (16 * this.#at) / this.#length,
      Math.ceil(this.#blockBytes / this.#length),
    );
    const block = Buffer.alloc(rows * this.#length, this.#writer.blank);
    block.set(this.#block);
    this.#block = block;
  }
}
