import { located } from '../base/errors';
import { MemoPack } from './memo-pack';
import type { RowWriter } from './row-writer';

const FIRST_BLOCK_ROWS = 64;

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
    return (this.#at += this.#length) + memos.size >= this.#blockBytes;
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
