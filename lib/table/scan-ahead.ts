import type { Cuts } from '../codec/row-batch';
import type { Recipe } from '../codec/row-recipe';
import { native } from '../native';

/** For the records of a batch, and again for their cells. It has to be worth starting a thread. */
const BATCH_BYTES = 2 ** 20;

interface Batch {
  readonly recnos: Uint32Array;
  readonly bytes: Buffer;
  readonly cells: Buffer;
}

/** Has another thread read a scan's next batch and cut its cells, while this one makes rows. */
export class ScanAhead {
  readonly rows: number;
  readonly #table: number;
  readonly #scan: number;
  readonly #recipe: Recipe;
  readonly #outcome = new Uint32Array(2);
  /** One is being filled while the caller has the other. */
  #filling: Batch;
  #given: Batch;
  #started = false;
  /** Whether the caller's batch came from here, so that the scan has fallen behind. */
  #leading = false;

  constructor(table: number, scan: number, recipe: Recipe, recordLength: number) {
    const cellBytes = recipe.rowSize + recipe.textSize;
    const rows = Math.ceil(BATCH_BYTES / Math.max(recordLength, cellBytes, 32));
    const make = (): Batch => ({
      recnos: new Uint32Array(rows),
      bytes: Buffer.allocUnsafeSlow(rows * recordLength),
      cells: Buffer.allocUnsafeSlow(rows * cellBytes),
    });
    this.rows = rows;
    this.#table = table;
    this.#scan = scan;
    this.#recipe = recipe;
    this.#filling = make();
    this.#given = make();
  }

  /** Starts on the records that follow record `after`. */
  start(after: number): void {
    const { recnos, bytes, cells } = this.#filling;
    const { layout, groupRows } = this.#recipe;
    native.scanAhead(
      this.#table,
      this.#scan,
      after,
      recnos,
      bytes,
      layout,
      groupRows,
      cells,
      this.#outcome,
    );
    this.#started = true;
  }

  /** Forgets the batch that was started, and lets the scan itself go on from the caller's last row. */
  handBack(recnos: Uint32Array, used: number): void {
    this.#started = false;
    if (this.#leading) native.scanGoOn(this.#table, this.#scan, recnos[used - 1]!);
    this.#leading = false;
  }

  /** The batch that was started, if it has rows. It lasts until the next is taken. */
  take(): (Batch & Cuts & { count: number }) | undefined {
    if (!this.#started) return undefined;
    this.#started = false;
    native.awaitSideJob();
    const count = this.#outcome[0]!;
    if (count === 0) return undefined;
    this.#leading = true;
    const { recnos, bytes, cells } = this.#filling;
    [this.#filling, this.#given] = [this.#given, this.#filling];
    return { recnos, bytes, cells, count, ascii: this.#outcome[1] === 0 };
  }
}
