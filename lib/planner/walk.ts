import { native } from '../native';
import type { Request } from './request';
import { Run } from './run';

/** `kUnmatched` of `native/query/rows.h`. */
const UNMATCHED = 2 ** 32 - 1;
const FIRST_ROWS = 64;

/**
 * Moves through a query's rows in both directions. It finds rows only as far as it has gone, and
 * remembers their record numbers.
 */
export class Walk {
  readonly run: Run;
  /** The last move ran off the start, and so rests on the first row; or there are no rows. */
  bof = false;
  eof = false;
  #found: Uint32Array;
  #count = 0;
  #complete = false;
  #row = 0;

  constructor(request: Request) {
    this.run = new Run(request);
    this.#found = new Uint32Array(FIRST_ROWS * this.run.width);
  }

  /** A number for each table, with 0 for one that has no record. All are 0 off the end. */
  get recnos(): Uint32Array {
    return this.#row < this.#count ? this.#recnosOf(this.#row) : new Uint32Array(this.run.width);
  }

  /** The moves return whether they reached a row. They throw `NO_MATCH` and stay where they are. */
  top(): boolean {
    return this.#move(0, 0);
  }

  bottom(): boolean {
    this.#find(Infinity);
    const last = Math.max(this.#count - 1, 0);
    return this.#move(last, last);
  }

  skip(steps: number): boolean {
    return this.#move(this.#row + Math.sign(steps), this.#row + steps);
  }

  close(): void {
    this.run.close();
  }

  #recnosOf(row: number): Uint32Array {
    return this.#found.subarray(row * this.run.width, (row + 1) * this.run.width);
  }

  /** Passes the rows from `first` to `target`. */
  #move(first: number, target: number): boolean {
    this.#find(target);
    const { run } = this;
    const passed = this.#found.subarray(
      Math.max(Math.min(first, target), 0) * run.width,
      Math.min(Math.max(first, target, -1) + 1, this.#count) * run.width,
    );
    const fault = target < first ? passed.lastIndexOf(UNMATCHED) : passed.indexOf(UNMATCHED);
    const start = fault - (fault % run.width);
    if (fault >= 0) run.load(passed.subarray(start, start + run.width), false);
    this.#row = Math.min(Math.max(target, 0), this.#count);
    this.bof = target < 0 || this.#count === 0;
    this.eof = this.#row === this.#count;
    return !this.bof && !this.eof;
  }

  #find(row: number): void {
    const { handle, width } = this.run;
    while (!this.#complete && this.#count <= Math.max(row, 0)) {
      if (this.#count * width === this.#found.length) {
        const grown = new Uint32Array(this.#found.length * 2);
        grown.set(this.#found);
        this.#found = grown;
      }
      const added = native.queryNext(handle, this.#found.subarray(this.#count * width));
      this.#count += added;
      this.#complete = added === 0;
    }
  }
}
