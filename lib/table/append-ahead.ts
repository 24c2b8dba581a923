// Appends the rows of a long array on two threads. While this one gathers the cells of a block, the
// other lays out the records of the block before and adds them to the table.

import { MemoPack } from '../codec/memo-pack';
import type { RowGatherer } from '../codec/row-gatherer';
import { TextBlock } from '../codec/text-block';
import { native } from '../native';
import type { TableCore } from './core';

/** For the records of a block with their memos, and again for its cells. */
const BLOCK_BYTES = 2 ** 20;
/** Fewer blocks are not worth a thread. */
const LEAST_BLOCKS = 4;

class Block {
  /** The index of its first row. */
  first = 0;
  count = 0;
  readonly #core: TableCore;
  readonly #gatherer: RowGatherer;
  readonly #room: number;
  readonly #bytes: Buffer;
  readonly #memos = new MemoPack();
  readonly #cells: Float64Array;
  readonly #text: TextBlock;
  readonly #outcome = new Uint32Array(1);
  #packed: Uint8Array | undefined;

  constructor(core: TableCore, gatherer: RowGatherer, room: number) {
    const { blank } = core.writer;
    this.#core = core;
    this.#gatherer = gatherer;
    this.#room = room;
    this.#bytes = Buffer.alloc(room * blank.length, blank);
    this.#cells = new Float64Array(room * gatherer.width);
    const { textSize, memoSize } = gatherer;
    this.#text = new TextBlock(room * textSize + (memoSize && BLOCK_BYTES + memoSize));
  }

  /** Takes the rows from index `first` on. Returns whether another block should follow. */
  gather(rows: readonly unknown[], first: number): boolean {
    const { windowRows, width } = this.#gatherer;
    const { length } = this.#core.writer.blank;
    const bytes = this.#bytes;
    const memos = this.#memos;
    const isFull = (): boolean =>
      memos.row === this.#room || memos.row * length + memos.size >= BLOCK_BYTES;
    memos.row = 0;
    this.#text.clear();
    for (let whole = true; whole && !isFull();) {
      const { row } = memos;
      const count = Math.min(windowRows, this.#room - row, rows.length - first - row);
      const text = this.#gatherer.gather(
        {
          rows,
          first: first + row,
          count,
          bytes,
          at: row * length,
          memos,
          blockBytes: BLOCK_BYTES,
        },
        this.#cells.subarray(row * width, (row + count) * width),
        this.#text.length,
      );
      this.#text.add(text);
      whole = count > 0 && memos.row === row + count;
    }
    // Two blocks with huge memos would take twice the memory.
    const more = isFull() && memos.size < 4 * BLOCK_BYTES;
    this.first = first;
    this.count = memos.row;
    this.#packed = memos.take();
    return more;
  }

  start(): void {
    const { layout, codes } = this.#gatherer;
    const { handle, writer } = this.#core;
    native.bulkFillAhead(
      handle,
      this.#bytes,
      this.count,
      this.#packed,
      layout,
      this.#cells,
      this.#text.bytes,
      codes,
      writer.blank,
      this.#outcome,
      this.#text.wide,
    );
  }

  /** Does here what the other thread has not. False, with nothing added, if a value is invalid. */
  finish(): boolean {
    native.awaitSideJob();
    if (this.#outcome[0] === 1) return true;
    const bytes = this.#bytes;
    const text = this.#text.toString();
    const records = { bytes, at: 0, memos: this.#memos };
    if (!this.#gatherer.fill(records, this.count, this.#cells, text, this.#packed)) return false;
    native.bulkAdd(this.#core.handle, bytes, this.count, this.#packed);
    bytes.fill(this.#core.writer.blank);
    return true;
  }
}

/**
 * Adds rows to the bulk append that is under way, from index `first` on, and returns how many. It
 * stops before any that is invalid or not plain, or after a huge memo, and takes none if few are left.
 */
export function appendAhead(core: TableCore, rows: readonly unknown[], first: number): number {
  const { blank, plain } = core.writer;
  const { length } = blank;
  if ((rows.length - first) * length < LEAST_BLOCKS * BLOCK_BYTES) return 0;
  if (first === 0) plain.expect(rows);
  const { gatherer } = plain;
  if (gatherer === undefined) return 0;
  const room = Math.ceil(BLOCK_BYTES / Math.max(length, 8 * gatherer.width));
  let started = new Block(core, gatherer, room);
  let next = new Block(core, gatherer, room);
  for (
    let more = started.gather(rows, first);
    started.count > 0;
    [started, next] = [next, started]
  ) {
    started.start();
    next.count = 0;
    next.first = started.first + started.count;
    more &&= next.gather(rows, next.first);
    if (!started.finish()) break;
  }
  return started.first - first;
}
