// Reads rows one at a time, as places in a window of bytes. No string is made unless asked for.

import { XbaseError } from '../../base/errors';
import { BYTES } from '../ascii';
import { CHUNK_SIZE, type Input, readAt } from './input';

const { CR, LF } = BYTES;
const LONGEST_ROW = 2 ** 26;

/** What a file says of a cell's type. CSV says nothing. */
export const CELL = { ANY: 0, STRING: 1, NUMBER: 2, NESTED: 3 } as const;

/** What is wrong with a row. */
export interface Fault {
  readonly column: number | undefined;
  readonly reason: string;
}

/** The start of a line. */
export interface Place {
  readonly position: number;
  readonly line: number;
}

/**
 * One reader of each class. If a collection finds none alive, V8 drops their hidden class, and
 * the code that it compiles for the next reader is much slower.
 */
const specimens = new Map<unknown, Rows>();

export abstract class Rows {
  /** The window, a line feed that stops every search, and room for cells that need unescaping. */
  bytes: Buffer;
  /** Where each cell of the current row lies in {@link bytes}. A blank one has no length. */
  starts = new Int32Array(16);
  ends = new Int32Array(16);
  kinds = new Uint8Array(16);
  count = 0;
  /** The line that the current row starts on. */
  line = 0;
  fault: Fault | undefined;
  /** How many values have lost blanks around them so far. */
  trimmed = 0;
  /** How many rows without a value have been passed over. */
  skipped = 0;

  protected readonly input: Input;
  /** The same as {@link bytes}. */
  protected words: DataView;
  /** The part of the window that is still to be read. */
  protected at = 0;
  protected end = 0;
  /** Whether the window reaches the end of the input. */
  protected finished = false;
  protected nextLine: number;
  protected rowStart = 0;
  protected rowEnd = 0;
  /** Added to a place in the window, this gives the room for the cell that lies there. */
  protected room: number;
  #position: number;

  constructor(input: Input, from: Place, windowSize = CHUNK_SIZE) {
    this.input = input;
    this.#position = from.position;
    this.nextLine = from.line;
    this.room = windowSize + 1;
    this.bytes = Buffer.allocUnsafeSlow(2 * this.room);
    this.words = new DataView(this.bytes.buffer);
    this.bytes[0] = LF;
    if (!specimens.has(new.target)) specimens.set(new.target, this);
  }

  /** Moves to the next row, and returns false if there is none. */
  abstract next(): boolean;

  /** Where the next row starts. */
  get place(): Place {
    return { position: this.#position - this.end + this.at, line: this.nextLine };
  }

  /** The share of the input that has been read. */
  get done(): number {
    return this.place.position / this.input.end;
  }

  /** The current row as the file has it, without its line end. */
  get raw(): string {
    return this.bytes.toString('utf8', this.rowStart, this.rowEnd);
  }

  text(column: number): string {
    return this.bytes.toString('utf8', this.starts[column], this.ends[column]);
  }

  /** Whether the current row fills the largest window. */
  protected get overlong(): boolean {
    return this.end - this.at >= LONGEST_ROW;
  }

  /** Moves the window to start at `at`, and widens it if that shows no more. */
  protected refill(): void {
    if (this.overlong) {
      throw new XbaseError(
        'LIMIT',
        `${this.input.name}, line ${this.nextLine}: the row has more than ${LONGEST_ROW} bytes.`,
      );
    }
    const old = this.bytes;
    const kept = this.end - this.at;
    if (kept === this.room - 1) {
      this.room = kept * 4 + 1;
      this.bytes = Buffer.allocUnsafeSlow(2 * this.room);
      this.words = new DataView(this.bytes.buffer);
    }
    old.copy(this.bytes, 0, this.at, this.end);
    const size = readAt(this.input, this.#position, this.bytes.subarray(kept, this.room - 1));
    this.#position += size;
    this.finished = this.#position >= this.input.end;
    this.at = 0;
    this.end = kept + size;
    this.bytes[this.end] = LF;
  }

  /** Makes room for `count` cells. */
  protected reserve(count: number): void {
    if (count <= this.starts.length) return;
    const { starts, ends, kinds } = this;
    (this.starts = new Int32Array(count * 2)).set(starts);
    (this.ends = new Int32Array(count * 2)).set(ends);
    (this.kinds = new Uint8Array(count * 2)).set(kinds);
  }

  /** The first line end from `p` on. */
  protected lineEnd(p: number): number {
    const { bytes } = this;
    while (bytes[p] !== LF && bytes[p] !== CR) p++;
    return p;
  }

  /** Whether the byte at `p` is the last of a line end. */
  protected endsLine(p: number): boolean {
    const { bytes } = this;
    return bytes[p] === LF || (bytes[p] === CR && (bytes[p + 1] !== LF || p + 1 === this.end));
  }
}
