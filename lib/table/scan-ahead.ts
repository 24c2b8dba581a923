import { layoutOf, type Recipe } from '../codec/row-recipe';
import { native } from '../native';

/** For each of a batch's records, cells and memos. It has to be worth starting a thread. */
const BATCH_BYTES = 2 ** 20;

type Cutting = Omit<Recipe, 'make' | 'lastText'>;

const NO_CELLS: Cutting = {
  layout: new Uint32Array(0),
  unsure: undefined,
  groupRows: 2 ** 30,
  rowSize: 0,
  textSize: 0,
  roomSize: 0,
  characters: new Uint16Array(0),
  hasMemos: false,
};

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
  readonly #recipe: Cutting;
  readonly #outcome = new Uint32Array(1);
  /** One is being filled while the caller has the other. */
  #filling: Batch;
  #given: Batch;
  #started = false;
  #leading = false;
  /** How many batches in a row some other call has had to wait for. */
  #forestalled = 0;

  /**
   * @param use - The recipe for the records' cells, or just the number of records in a batch.
   * @param alone - Nobody else can write, so a larger batch is no staler.
   */
  constructor(
    table: number,
    scan: number,
    recordLength: number,
    use: Recipe | number,
    alone: boolean,
  ) {
    const recipe = typeof use === 'number' ? NO_CELLS : use;
    const bytes = alone ? 2 * BATCH_BYTES : BATCH_BYTES;
    const cellBytes = recipe.rowSize + recipe.textSize;
    const rows =
      typeof use === 'number' ? use : Math.ceil(bytes / Math.max(recordLength, cellBytes, 32));
    // The memos may be needed in UTF-16 too.
    const memoRoom = recipe.hasMemos ? 3 * bytes : 0;
    const make = (): Batch => ({
      recnos: new Uint32Array(rows),
      bytes: Buffer.allocUnsafeSlow(rows * recordLength),
      cells: Buffer.allocUnsafeSlow(rows * recipe.roomSize + memoRoom),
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
    const { groupRows, characters } = this.#recipe;
    native.scanAhead(
      this.#table,
      this.#scan,
      after,
      recnos,
      bytes,
      layoutOf(this.#recipe),
      groupRows,
      cells,
      this.#outcome,
      characters,
    );
    this.#started = true;
  }

  /** Cells are not worth cutting ahead for a caller that uses the engine at each row. */
  get pays(): boolean {
    return this.#recipe === NO_CELLS || this.#forestalled < 2;
  }

  get started(): boolean {
    return this.#started;
  }

  /** Whether the caller's batch came from here, so that the scan itself has fallen behind. */
  get leading(): boolean {
    return this.#leading;
  }

  /** Waits for the batch that was started, and gives its number of rows. */
  wait(): number {
    if (!this.#started) return 0;
    this.#forestalled = native.awaitSideJob() ? 0 : this.#forestalled + 1;
    return this.#outcome[0]!;
  }

  /** Forgets the batch that was started. Given `after`, the scan itself goes on after that record. */
  handBack(after: number | undefined): void {
    if (after !== undefined) native.scanGoOn(this.#table, this.#scan, after);
    this.#started = this.#leading = false;
  }

  /** The batch that was started, if it has rows and no more than `most`. It lasts until the next is taken. */
  take(most = Infinity): (Batch & { count: number }) | undefined {
    const count = this.wait();
    this.#started = false;
    if (count === 0 || count > most) return undefined;
    this.#leading = true;
    const { recnos, bytes, cells } = this.#filling;
    [this.#filling, this.#given] = [this.#given, this.#filling];
    return { recnos, bytes, cells, count };
  }
}
