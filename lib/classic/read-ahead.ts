import { native } from '../native';
import { TableCore } from '../table/core';

/** How many single steps in a row show that the caller is in a loop. */
const LEAST_STREAK = 8;
const BATCH_BYTES = 2 ** 17;
/** For how many milliseconds records are used while another process may be changing them. */
const LIFETIME = 1;

/**
 * The records that a run of `d4skip` calls is about to reach. They are dropped after any write in
 * this thread, and soon in any case unless other users are kept out.
 */
export class ReadAhead {
  bytes = Buffer.alloc(0);
  /** Where in {@link bytes} the record that {@link next} gave lies. */
  at = 0;
  readonly #core: TableCore;
  readonly #length: number;
  #recnos = new Uint32Array(0);
  #step = 0;
  #streak = 0;
  #left = 0;
  #row = 0;
  #rowStep = 1;
  #alone = false;
  #stamp = 0;
  #time = 0;

  constructor(core: TableCore) {
    this.#core = core;
    this.#length = core.schema.recordLength;
  }

  /** The number of the record that is `step` away, or 0 if it is not at hand. */
  next(step: number): number {
    if (this.#left === 0 || step !== this.#step) return 0;
    const fresh = this.#alone
      ? this.#core.version === this.#stamp
      : TableCore.changes === this.#stamp && Math.abs(Date.now() - this.#time) <= LIFETIME;
    if (!fresh) return 0;
    const row = this.#row;
    this.#row = row + this.#rowStep;
    this.#left--;
    this.at = row * this.#length;
    return this.#recnos[row]!;
  }

  /** Notes a step that {@link next} could not serve. Returns whether to {@link fill} for it. */
  wants(step: number): boolean {
    if (this.#left > 0 || step !== this.#step) this.drop();
    this.#step = step;
    return ++this.#streak > LEAST_STREAK;
  }

  drop(): void {
    this.#left = this.#streak = 0;
  }

  /**
   * Reads on from record `recno`, in record order or from the place of a tag's `cursor`.
   * It overwrites {@link bytes}.
   */
  fill(recno: number, cursor: number | undefined): void {
    const core = this.#core;
    const backward = this.#step < 0;
    const most = Math.min(this.#streak, Math.ceil(BATCH_BYTES / Math.max(this.#length, 16)));
    if (most > this.#recnos.length) {
      this.#recnos = new Uint32Array(most);
      this.bytes = Buffer.alloc(most * this.#length);
    }
    this.#alone = core.sharing.holds('file');
    this.#stamp = this.#alone ? core.version : TableCore.changes;
    this.#left =
      cursor === undefined
        ? this.#readRun(
            backward ? Math.max(recno - most, 1) : recno + 1,
            backward ? Math.min(most, recno - 1) : most,
          )
        : native.cursorRun(
            core.handle,
            cursor,
            this.bytes,
            this.#recnos.subarray(0, most),
            backward,
          );
    this.#time = Date.now();
    this.#rowStep = backward && cursor === undefined ? -1 : 1;
    this.#row = this.#rowStep < 0 ? this.#left - 1 : 0;
    this.#streak = most * 2;
  }

  #readRun(first: number, most: number): number {
    const count = native.recordsRead(
      this.#core.handle,
      first,
      this.bytes.subarray(0, most * this.#length),
    );
    for (let row = 0; row < count; row++) this.#recnos[row] = first + row;
    return count;
  }
}
