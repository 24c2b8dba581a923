// Makes the rows of records that lie back to back, sooner than a row reader does one by one. The
// engine parses numbers and trims texts, a window of records at a time. The texts of a few rows then
// become one string, and each value a part of it.

import { native } from '../native';
import { CELL_SIZE } from './cells';
import { type Cells, GROUP_TEXT, layoutOf, type Recipe, recipeOf } from './row-recipe';

/** Small enough for a window's cells to stay in the processor's cache. */
const WINDOW_BYTES = 2 ** 15;

const NO_BYTES: Buffer = Buffer.alloc(0);
const NO_HALVES: Int32Array = new Int32Array(0);
const NO_NUMBERS: Float64Array = new Float64Array(0);

/** What `toString` calls, once it has looked the encoding's name up. */
type Sliceable = Buffer &
  Record<'latin1Slice' | 'ucs2Slice', (start: number, end: number) => string>;

export class RowBatch<T> implements Cells {
  readonly stride: number;
  readonly recipe: Recipe | undefined;
  /** Rows are read in rising order. A method that called the recipe would be one more to optimize. */
  readonly read: (this: Cells, row: number, recno: number) => T;
  bytes = NO_BYTES;
  first = 0;
  room = NO_BYTES;
  halves = NO_HALVES;
  numbers = NO_NUMBERS;
  text = '';
  groupEnd = 0;

  #count = 0;
  /** The row after the last that has cells. */
  #windowEnd = 0;
  /** The text of some memos, and where it starts in the room. */
  #memos = '';
  #memosAt = 0;

  /** @param read - Gives what is wanted of one record. Unless it is a row reader, it is just called. */
  constructor(read: (bytes: Buffer, at: number, recno: number) => T, stride: number) {
    this.stride = stride;
    this.recipe = recipeOf(read);
    this.read =
      (this.recipe?.make as typeof this.read | undefined) ??
      function (row, recno) {
        return read(this.bytes, row * stride, recno);
      };
  }

  /**
   * Starts on the first `count` records of `bytes`. Call it again if they change.
   *
   * @param cells - Of them all, if they have been cut already.
   */
  load(bytes: Buffer, count: number, cells?: Buffer): void {
    this.bytes = bytes;
    this.#count = count;
    this.#windowEnd = this.groupEnd = 0;
    if (cells === undefined) return;
    this.#use(cells);
    this.#memos = '';
    this.first = 0;
    this.#windowEnd = count;
  }

  /** Lets go of its memory. */
  release(): void {
    this.load(NO_BYTES, 0);
    this.room = NO_BYTES;
    this.halves = NO_HALVES;
    this.numbers = NO_NUMBERS;
  }

  memo(cells: Buffer, start: number, end: number): string | null {
    const room = cells as Sliceable;
    if (start < 0) return null;
    if (end < 0) return room.ucs2Slice(start, ~end);
    if (4 * (end - start) > GROUP_TEXT) return room.latin1Slice(start, end);
    if (start < this.#memosAt || end > this.#memosAt + this.#memos.length) {
      this.#memosAt = start;
      this.#memos = room.latin1Slice(start, Math.min(start + GROUP_TEXT, room.length));
    }
    return this.#memos.substring(start - this.#memosAt, end - this.#memosAt);
  }

  enterGroup(row: number): void {
    const recipe = this.recipe!;
    const { rowSize, textSize, groupRows, lastText } = recipe;
    if (row >= this.#windowEnd) this.#cut(recipe, row);
    const rows = this.#windowEnd - this.first;
    const before = row - this.first - ((row - this.first) % groupRows);
    const through = Math.min(before + groupRows, rows);
    this.groupEnd = this.first + through;
    if (lastText < 0) return;
    const room = this.room as Sliceable;
    const size = this.halves[(((through - 1) * rowSize + lastText * CELL_SIZE) >> 2) + 1]!;
    const wide = rows * rowSize + 2 * before * textSize;
    const narrow = rows * (rowSize + 2 * textSize) + before * textSize;
    this.text =
      size < 0 ? room.ucs2Slice(wide, wide + 2 * ~size) : room.latin1Slice(narrow, narrow + size);
  }

  #use(room: Buffer): void {
    const { buffer, byteOffset, length } = (this.room = room);
    this.halves = new Int32Array(buffer, byteOffset, length >> 2);
    this.numbers = new Float64Array(buffer, byteOffset, length >> 3);
  }

  #cut(recipe: Recipe, row: number): void {
    const { rowSize, textSize, roomSize, groupRows, characters } = recipe;
    const layout = layoutOf(recipe);
    const count = Math.min(this.#count - row, Math.ceil(WINDOW_BYTES / (rowSize + textSize)));
    const size = count * roomSize;
    if (this.room.length < size) this.#use(Buffer.allocUnsafe(size));
    native.cellsCut(layout, this.bytes, this.stride, row, count, groupRows, this.room, characters);
    this.first = row;
    this.#windowEnd = row + count;
  }
}
