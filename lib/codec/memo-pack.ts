import { XbaseError } from '../base/errors';
import type { Field } from './schema';

const PREFIX_SIZE = 12;
/** As `kLargestMemo` in `native/memo/memo_file.h`. */
const LARGEST_MEMO = 500 * 2 ** 20;
const KEPT_SIZE = 2 ** 21;

/** The memos that go with a block of records, in the form that `types/addon.d.ts` describes. */
export class MemoPack {
  /** The row that later memos belong to. */
  row = 0;
  /** Bytes in use. Lowering it takes back the memos added since. */
  size = 0;
  #bytes = Buffer.alloc(0);

  add(field: Field, memo: Uint8Array): void {
    if (memo.length > LARGEST_MEMO)
      throw new XbaseError(
        'VALUE_TOO_LONG',
        `a memo holds at most ${LARGEST_MEMO} bytes, but this one has ${memo.length}.`,
      );
    const end = this.size + PREFIX_SIZE + memo.length;
    if (end > this.#bytes.length)
      this.#bytes = Buffer.concat(
        [this.#bytes.subarray(0, this.size)],
        end + Math.min(end, KEPT_SIZE),
      );
    this.#bytes.writeUInt32LE(this.row, this.size);
    this.#bytes.writeUInt32LE(field.index, this.size + 4);
    this.#bytes.writeUInt32LE(memo.length, this.size + 8);
    this.#bytes.set(memo, this.size + PREFIX_SIZE);
    this.size = end;
  }

  /** Returns to an earlier `row` and `size`. */
  goBack(row: number, size: number): void {
    this.row = row;
    this.size = size;
  }

  /** Empties the pack. The result lasts until the next `add`, and is undefined if there were no memos. */
  take(): Uint8Array | undefined {
    if (this.size === 0) return undefined;
    const packed = this.#bytes.subarray(0, this.size);
    if (this.#bytes.length > KEPT_SIZE) this.#bytes = Buffer.alloc(0);
    this.size = 0;
    return packed;
  }
}
