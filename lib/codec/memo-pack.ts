import { XbaseError } from '../base/errors';
import { type Encoding, LONGEST_CODE, putText } from './encoding';
import type { Field } from './schema';

const PREFIX_SIZE = 12;
/** As `kLargestMemo` in `native/memo/memo_source.h`. */
const LARGEST_MEMO = 500 * 2 ** 20;
const KEPT_SIZE = 2 ** 21;
/** As `kDeferredMemo` in `native/table/fill.h`. */
const DEFERRED = 2 ** 16;
/** A deferred memo has room to say where its text is. */
export const SHORTEST_DEFERRED = 4;

function viewOf({ buffer, byteOffset, length }: Buffer): DataView {
  return new DataView(buffer, byteOffset, length);
}

/** The memos that go with a block of records, in the form that `types/addon.d.ts` describes. */
export class MemoPack {
  /** The row that later memos belong to. */
  row = 0;
  /** Bytes in use. Lowering it takes back the memos added since. */
  size = 0;
  #bytes: Buffer = Buffer.alloc(0);
  #words = viewOf(this.#bytes);

  add(field: Field, memo: Uint8Array): void {
    if (memo.length > LARGEST_MEMO)
      throw new XbaseError(
        'VALUE_TOO_LONG',
        `a memo holds at most ${LARGEST_MEMO} bytes, but this one has ${memo.length}.`,
      );
    const at = this.#makeRoom(field.index, memo.length);
    this.#bytes.set(memo, at);
  }

  /** Returns false, with nothing added, where {@link putText} fails. */
  addText(field: Field, text: string, encoding: Encoding | undefined): boolean {
    const before = this.size;
    const at = this.#makeRoom(field.index, LONGEST_CODE * text.length);
    const end = putText(text, encoding, this.#bytes, at, this.size);
    this.#words.setUint32(at - 4, end - at, true);
    this.size = end < 0 ? before : end;
    return end >= 0;
  }

  /** Adds a memo that `cellsFill` is to encode, from `size` characters of its text. */
  defer(index: number, start: number, size: number): void {
    const at = this.#makeRoom(index + DEFERRED, size);
    this.#words.setUint32(at, start, true);
  }

  /** What was added since the pack had this size. It lasts until the next `add`. */
  since(size: number): Uint8Array | undefined {
    return size === this.size ? undefined : this.#bytes.subarray(size, this.size);
  }

  /** Returns to an earlier `row` and `size`. */
  goBack(row: number, size: number): void {
    this.row = row;
    this.size = size;
  }

  /** Empties the pack. The result lasts until the next `add`, and is undefined if there were no memos. */
  take(): Uint8Array | undefined {
    const packed = this.since(0);
    if (this.#bytes.length > KEPT_SIZE) this.#use(Buffer.alloc(0));
    this.size = 0;
    return packed;
  }

  /** Returns where the memo's bytes go. */
  #makeRoom(index: number, size: number): number {
    const at = this.size;
    const end = at + PREFIX_SIZE + size;
    if (end > this.#bytes.length)
      this.#use(Buffer.concat([this.#bytes.subarray(0, at)], end + Math.min(end, KEPT_SIZE)));
    this.#words.setUint32(at, this.row, true);
    this.#words.setUint32(at + 4, index, true);
    this.#words.setUint32(at + 8, size, true);
    this.size = end;
    return at + PREFIX_SIZE;
  }

  #use(bytes: Buffer): void {
    this.#bytes = bytes;
    this.#words = viewOf(bytes);
  }
}
