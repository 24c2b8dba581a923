// Makes the row of one record from its cells, as a batch does for many. That is sooner than its row
// reader, once enough rows have come to pay for setting it up.

import { native } from '../native';
import { RowBatch } from './row-batch';
import type { Row, RowReader } from './row-reader';
import { layoutOf } from './row-recipe';

const WORTH_SETTING_UP = 32;

export class SingleRow {
  readonly reader: RowReader;
  readonly #record: Buffer;
  #reads = 0;
  /** Lent out while in use, since whoever hears a warning may read another row. */
  #fromCells: ((recno: number) => Row) | undefined;

  /** @param record - Where the record will be, at each read. */
  constructor(reader: RowReader, record: Buffer) {
    this.reader = reader;
    this.#record = record;
  }

  read(recno: number): Row {
    const fromCells = this.#fromCells;
    if (fromCells === undefined) return this.#readPlainly(recno);
    this.#fromCells = undefined;
    try {
      return fromCells(recno);
    } finally {
      this.#fromCells = fromCells;
    }
  }

  #readPlainly(recno: number): Row {
    if (++this.#reads === WORTH_SETTING_UP) this.#setUp();
    return this.reader(this.#record, 0, recno);
  }

  #setUp(): void {
    const record = this.#record;
    const batch = new RowBatch(this.reader, record.length);
    const { recipe } = batch;
    if (recipe === undefined) return;
    const cells = Buffer.alloc(recipe.roomSize);
    let layout = layoutOf(recipe);
    const cutter = (): (() => string) =>
      native.cellsCutter(layout, record, cells, recipe.characters);
    let cut = cutter();
    batch.load(record, 1, cells);
    batch.groupEnd = 1;
    this.#fromCells = (recno) => {
      if (layout !== layoutOf(recipe)) {
        layout = layoutOf(recipe);
        cut = cutter();
      }
      batch.text = cut();
      return batch.read(0, recno);
    };
  }
}
