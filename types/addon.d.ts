import type { ExpressionCalls } from './expressions';
import type { LockingCalls } from './locking';
import type { OpName } from './opcodes';
import type { QueryCalls } from './queries';
import type {
  Caching,
  Conditions,
  IndexIdentity,
  KeyRule,
  KeyValue,
  MemoFormat,
  NewHeader,
  NewMemo,
  NewTags,
  Progress,
  StoredHeader,
  StoredIndex,
  TableOptions,
} from './shapes';
import type { TransactionCalls } from './transactions';

/**
 * What `native/binding/` exports. Databases, tables, scans and cursors are known by number. Every
 * argument is checked, and every failure is made by the error factory.
 *
 * Records travel as their stored bytes. `memos` holds, for each memo, its row in the block, its
 * field's index and its size as little-endian u32s, and then its bytes.
 */
export interface Addon extends ExpressionCalls, LockingCalls, QueryCalls, TransactionCalls {
  setErrorFactory(make: (code: string, message: string) => Error): void;
  opcodes(): Record<OpName, number>;

  // opening.cc
  databaseOpen(cacheBytes: number, sortBytes: number): number;
  databaseClose(database: number): void;
  tableCreate(database: number, path: string, header: NewHeader, memo: NewMemo | undefined): void;
  /** Moves a closed table into place, its table file being the first move. */
  tableInstall(
    database: number,
    moves: { from: string; to: string }[],
    obsolete: string[],
    overwrite: boolean,
  ): void;
  /** Call `lockSetProtocol` next. */
  tableOpen(database: number, path: string, options: TableOptions): number;
  tableClose(table: number): void;
  tableHeader(table: number): StoredHeader;
  tableIndexes(table: number): StoredIndex[];
  tableSetCaching(table: number, reads: Caching, writes: Caching): void;
  memoOpen(table: number, path: string, format: MemoFormat): void;
  indexOpen(table: number, path: string, identity: IndexIdentity): void;
  indexClose(table: number, path: string): void;
  tagBind(table: number, tag: number, rule: KeyRule): void;

  // reading.cc
  recordCount(table: number): number;
  /** False if there is no such record. */
  recordRead(table: number, recno: number, out: Uint8Array): boolean;
  /** The memo that the field at `offset` of `records` points at. */
  memoRead(table: number, records: Uint8Array, offset: number, length: number): Buffer | null;
  scanOpen(
    table: number,
    conditions: Conditions,
    reverse: boolean,
    tag?: number,
    from?: KeyValue,
    to?: KeyValue,
  ): number;
  /** Returns the number of rows, 0 at the end. Rows of the last batch past the first `used` come again. */
  scanNext(table: number, scan: number, used: number, recnos: Uint32Array, out: Uint8Array): number;
  /** Whether the scan may be given to `scanAhead` and `scanGoOn`. */
  scanCanReadAhead(table: number, scan: number): boolean;
  /**
   * Starts another thread on up to `recnos.length` records that follow record `after`. It does what
   * `scanNext` and `cellsCut` would, but does not move the scan. Leave the arrays alone until the next
   * call of the addon, which waits for that thread.
   *
   * @param cells - Memos are read into the room that it has to spare.
   * @param outcome - Gets the number of rows, which is 0 if they could not be read.
   */
  scanAhead(
    table: number,
    scan: number,
    after: number,
    recnos: Uint32Array,
    out: Uint8Array,
    fields: Uint32Array,
    groupRows: number,
    cells: Uint8Array,
    outcome: Uint32Array,
    characters: Uint16Array,
  ): void;
  /** False if there is none, as when an earlier call has waited for it. */
  awaitSideJob(): boolean;
  /** Makes the next batch start after record `after`. */
  scanGoOn(table: number, scan: number, after: number): void;
  scanClose(table: number, scan: number): void;
  /** A cursor's moves fill `out` and return the record number, or 0 if they run off the tag. */
  cursorOpen(table: number, tag: number): number;
  cursorClose(table: number, cursor: number): void;
  cursorEdge(table: number, cursor: number, out: Uint8Array, last: boolean): number;
  cursorSkip(table: number, cursor: number, out: Uint8Array, steps: number): number;
  cursorGo(table: number, cursor: number, out: Uint8Array, recno: number): void;
  /** The record number is negative if its key follows `key` and does not match it. */
  cursorSeek(
    table: number,
    cursor: number,
    out: Uint8Array,
    key: KeyValue,
    whole: boolean,
    next: boolean,
  ): number;
  cursorFind(
    table: number,
    cursor: number,
    out: Uint8Array,
    key: KeyValue,
    includeDeleted: boolean,
  ): number;

  // cells.cc
  /**
   * Cuts `count` records, from row `first` on, into the cells of `native/table/cells.h`.
   *
   * @param fields - For each: its kind, offset, length and detail, and its NULL bit's offset and mask.
   * @param characters - This and `codes` are the tables of `native/table/code_page.h`.
   */
  cellsCut(
    fields: Uint32Array,
    records: Uint8Array,
    stride: number,
    first: number,
    count: number,
    groupRows: number,
    out: Uint8Array,
    characters: Uint16Array,
  ): void;
  /** As `cellsCut` from row 0, on another thread. `outcome` and the arrays are as for `scanAhead`. */
  cellsCutAhead(
    fields: Uint32Array,
    records: Uint8Array,
    stride: number,
    count: number,
    groupRows: number,
    out: Uint8Array,
    outcome: Uint32Array,
    characters: Uint16Array,
  ): void;
  /**
   * Gives a function that cuts whatever is then in `record`. That returns the text of the cells. None of
   * the arrays may ever be detached.
   */
  cellsCutter(
    fields: Uint32Array,
    record: Uint8Array,
    out: Uint8Array,
    characters: Uint16Array,
  ): () => string;
  /**
   * Fills `count` blank records, from row `first` on, from the cells of `native/table/fill.h`, and
   * encodes the deferred memos. Returns the indexes of the cells that it has left, if any.
   */
  cellsFill(
    fields: Uint32Array,
    records: Uint8Array,
    stride: number,
    first: number,
    count: number,
    cells: Float64Array,
    text: string,
    codes: Uint16Array,
    memos: Uint8Array | undefined,
  ): Uint32Array | undefined;

  // writing.cc
  recordAppend(table: number, record: Uint8Array, memos: Uint8Array | undefined): number;
  /** Changes only the bits that are set in `mask`. */
  recordUpdate(
    table: number,
    recno: number,
    values: Uint8Array,
    mask: Uint8Array,
    memos: Uint8Array | undefined,
  ): void;
  bulkBegin(table: number): void;
  bulkAdd(table: number, records: Uint8Array, count: number, memos: Uint8Array | undefined): void;
  /**
   * Starts another thread on `cellsFill` and `bulkAdd`, after which it makes the records `blank` again.
   * Leave the arrays alone until the next call of the addon, which waits for that thread.
   *
   * @param text - In UTF-16 if `wide`, and otherwise in Latin-1.
   * @param outcome - Gets 1 if all that was done. With 0 the caller does it, and so meets any failure.
   */
  bulkFillAhead(
    table: number,
    records: Uint8Array,
    count: number,
    memos: Uint8Array | undefined,
    fields: Uint32Array,
    cells: Float64Array,
    text: Uint8Array,
    codes: Uint16Array,
    blank: Uint8Array,
    outcome: Uint32Array,
    wide: boolean,
  ): void;
  /** Returns how many records were added. */
  bulkCommit(table: number, progress: Progress): number;
  bulkAbort(table: number): void;

  // upkeep.cc
  tagsCreate(table: number, files: NewTags[], progress: Progress): void;
  tagDrop(table: number, tag: number): void;
  tableReindex(table: number, onlyPath: string | undefined, progress: Progress): void;
  /** These two return how many records were removed. */
  tablePack(table: number, progress: Progress): number;
  tableZap(table: number, first: number, last: number, progress: Progress): number;
  memoCompress(table: number, progress: Progress): void;
  tableCheck(table: number, progress: Progress): string[];
}
