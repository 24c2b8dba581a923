import type { RowBatch } from '../../codec/row-batch';
import { layoutOf } from '../../codec/row-recipe';
import { native } from '../../native';

/** Fewer cells are not worth waking another thread for. More would take too much memory. */
const LEAST_BYTES = 2 ** 19;
const MOST_BYTES = 2 ** 22;

/** Has another thread cut the cells of a scan's next part, while this one makes rows. */
export class CutAhead {
  readonly #outcome = new Uint32Array(1);
  /** One is being filled while the caller has the other. */
  #filling: Buffer = Buffer.alloc(0);
  #given: Buffer = Buffer.alloc(0);
  #records: Buffer | undefined;

  /** @param batch - Any for the same kind of row. */
  start({ recipe, stride }: RowBatch<unknown>, records: Buffer): void {
    if (recipe === undefined || records === this.#records) return;
    const { groupRows, rowSize, textSize, roomSize, characters } = recipe;
    const count = Math.floor(records.length / stride);
    const size = count * (rowSize + textSize);
    if (size < LEAST_BYTES || size > MOST_BYTES) return;
    if (this.#filling.length < count * roomSize)
      this.#filling = Buffer.allocUnsafeSlow(count * roomSize);
    native.cellsCutAhead(
      layoutOf(recipe),
      records,
      stride,
      count,
      groupRows,
      this.#filling,
      this.#outcome,
      characters,
    );
    this.#records = records;
  }

  /** The cells of `count` records, if those were started. They last until the next are taken. */
  take(records: Buffer, count: number): Buffer | undefined {
    if (records !== this.#records) return undefined;
    this.#records = undefined;
    native.awaitSideJob();
    if (this.#outcome[0] !== count) return undefined;
    [this.#filling, this.#given] = [this.#given, this.#filling];
    return this.#given;
  }
}
