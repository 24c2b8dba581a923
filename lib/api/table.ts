import { Readable } from 'node:stream';
import { types } from 'node:util';

import type { Progress } from '../../types/shapes';
import {
  arrayOf,
  BOOLEAN,
  checkArgument,
  checkOptions,
  FUNCTION,
  integer,
  NAME,
  OBJECT,
} from '../base/arguments';
import { XbaseError } from '../base/errors';
import { LAST_RECNO } from '../base/limits';
import type { Row } from '../codec/row-reader';
import type { TableDialect } from '../files/dialect';
import { findNamedIndex } from '../files/index-files';
import { isLogging, setLogging } from '../journal/logging';
import { native } from '../native';
import * as locks from '../table/locks';
import type { LockTarget } from '../table/sharing';
import type { SharingSettings } from '../table/sharing-options';
import * as upkeep from '../table/upkeep';
import type { CheckResult } from '../table/upkeep';
import type { TableView } from '../table/view';
import type { Key } from '../tags/key-value';
import { checkTagDefinition, createTags, dropTag, type TagDefinition } from '../tags/tag-changes';
import { Cursor } from './cursor';
import { describeField, describeTag } from './describe';
import { Query, type QueryOptions } from './query';
import { Reads } from './reads';
import type {
  CreateTagsOptions,
  FieldInfo,
  FindOptions,
  ProgressOptions,
  ReadOptions,
  RowInput,
  RowsOptions,
  Shaped,
  TagInfo,
} from './types';
import { registerView } from './views';

const STORED_RECNO = integer(1, LAST_RECNO);

function checkRecno(recno: number): number {
  checkArgument('The record number', recno, STORED_RECNO);
  return recno;
}

function progressOf(owner: string, options: ProgressOptions | undefined): Progress {
  return checkOptions(owner, options, { onProgress: FUNCTION }).onProgress;
}

/** An open table with its memo file and indexes. Every write keeps them in step, or changes nothing. */
export class Table<R extends object = Row> {
  readonly #view: TableView;
  readonly #reads: Reads;
  readonly #onClose: () => void;

  /** @internal */
  constructor(view: TableView, onClose: () => void) {
    this.#view = view;
    this.#reads = new Reads(view);
    this.#onClose = onClose;
    registerView(this, view);
  }

  /** The table file's full path. */
  get path(): string {
    return this.#view.coreEvenIfClosed.path;
  }

  /** The table's name in expressions. */
  get alias(): string {
    return this.#view.table.alias;
  }

  get closed(): boolean {
    return this.#view.closed;
  }

  /** How many records there are now, deleted ones included. */
  get recordCount(): number {
    return native.recordCount(this.#view.core.handle);
  }

  get fields(): FieldInfo[] {
    return this.#view.table.schema.fields.map(describeField);
  }

  get tags(): TagInfo[] {
    return this.#view.coreEvenIfClosed.tags.all.map(describeTag);
  }

  /** The paths of the index files that are open. */
  get indexFiles(): string[] {
    return this.#view.coreEvenIfClosed.tags.files.map(({ path }) => path);
  }

  get dialect(): TableDialect {
    return this.#view.coreEvenIfClosed.facts.dialect;
  }

  get encoding(): string {
    return this.#view.coreEvenIfClosed.encoding.name;
  }

  /** Whether changes outside transactions go to the database's log, while it has one. */
  get logging(): boolean {
    return isLogging(this.#view.core);
  }

  set logging(on: boolean) {
    setLogging(this.#view.core, on);
  }

  /** What has been found odd in the files so far. Reading can add to it. */
  get warnings(): string[] {
    return this.#view.coreEvenIfClosed.warnings.all;
  }

  /**
   * One record, whether it is deleted or not.
   *
   * @param recno - Record number, counted from 1.
   * @throws {@link XbaseError} `NO_RECORD`
   */
  get<const O extends ReadOptions<R> = object>(recno: number, options?: O): Shaped<R, O> {
    return this.#reads.get(recno, options) as Shaped<R, O>;
  }

  /**
   * The first row whose key in `tag` is exactly `key`, trailing blanks aside.
   *
   * @example
   * people.find('NAME', 'ADA');
   */
  find<const O extends FindOptions<R> = object>(
    tag: string,
    key: Key,
    options?: O,
  ): Shaped<R, O> | undefined {
    return this.#reads.find(tag, key, options) as Shaped<R, O> | undefined;
  }

  /**
   * The rows, in record order or a tag's. It holds no lock, and the table may be written to
   * meanwhile: no record comes twice, and none that was appended since the call.
   *
   * @example
   * for (const row of people.rows({ tag: 'NAME', from: 'A', to: 'B' })) console.log(row.NAME);
   */
  rows<const O extends RowsOptions<R> = object>(options?: O): IterableIterator<Shaped<R, O>> {
    return this.#reads.rows(options) as IterableIterator<Shaped<R, O>>;
  }

  /** {@link rows} as a stream of objects. */
  stream(options?: RowsOptions<R>): Readable {
    return Readable.from(this.#reads.rows(options));
  }

  /** A new cursor on the first record, in record order or a tag's. */
  cursor(options?: { tag?: string }): Cursor<R> {
    const { tags } = this.#view.core;
    const { tag } = checkOptions('cursor()', options, { tag: NAME });
    return new Cursor(this.#view, tag === undefined ? undefined : tags.get(tag));
  }

  /** Starts a query on this table. */
  query(options?: QueryOptions): Query<R> {
    return Query.on(this.#view, options);
  }

  /** Adds a record, and returns its number. Fields that are left out are blank. */
  append(row: RowInput<R> = {}): number {
    return this.#view.writes.append(row);
  }

  /** Adds all of `rows` or none, by the bulk path. Returns how many there were. */
  appendMany(rows: Iterable<RowInput<R>>, options?: ProgressOptions): number {
    return this.#view.writes.appendMany(rows, progressOf('appendMany()', options));
  }

  /** Changes the fields that `values` has, and no others. */
  update(recno: number, values: RowInput<R>): void {
    const { writer } = this.#view.core;
    this.#view.writes.update(checkRecno(recno), (patch) => {
      writer.patch(values, patch);
    });
  }

  /** Marks a record as deleted. It keeps its number until {@link pack}. */
  delete(recno: number): void {
    this.#view.writes.update(checkRecno(recno), (patch) => {
      patch.setDeleted(true);
    });
  }

  /** Takes a record's deletion mark away. */
  recall(recno: number): void {
    this.#view.writes.update(checkRecno(recno), (patch) => {
      patch.setDeleted(false);
    });
  }

  /** Puts everything written so far safely on disk, cursors' changes included. */
  flush(): void {
    const { core } = this.#view;
    core.flushPending();
    native.tableSync(core.handle);
  }

  /** Forgets records that were cached or read ahead, so that other users' changes show. */
  refresh(): void {
    locks.refresh(this.#view);
  }

  /**
   * Keeps other users from changing a record until {@link unlock}.
   *
   * @throws {@link XbaseError} `LOCKED` if another user holds it for longer than `lockTimeout`.
   */
  lock(recno: number): void {
    locks.lock(this.#view, checkRecno(recno));
  }

  /** Keeps other users from changing or adding any record until {@link unlock}. */
  lockFile(): void {
    locks.lock(this.#view, 'file');
  }

  /** Keeps other users from adding records until {@link unlock}. */
  lockAppend(): void {
    locks.lock(this.#view, 'append');
  }

  /** Releases one lock, or all locks on the table. */
  unlock(target?: LockTarget): void {
    locks.unlock(this.#view, target);
  }

  /** Whether this database keeps other users from a record, from appending, or from the whole table. */
  holdsLock(target: LockTarget): boolean {
    return locks.holds(this.#view, target);
  }

  /** Whether another user is in the way of that lock at this moment. */
  isLockedElsewhere(target: LockTarget): boolean {
    return locks.isLockedElsewhere(this.#view, target);
  }

  /** Changes the settings that are given, for every handle that shares this table's locks. */
  configure(settings: SharingSettings): void {
    this.#view.core.sharing.configure(settings);
  }

  /**
   * Runs `work` on the freshly read row while the record is locked, and returns its result.
   *
   * @example
   * stock.withLock(7, (row) => stock.update(7, { QTY: row.QTY - 1 }));
   */
  withLock<T>(recno: number, work: (row: R) => T): T {
    checkArgument('The function given to withLock()', work, FUNCTION);
    const refusal = (): XbaseError =>
      new XbaseError(
        'INVALID_ARGUMENT',
        `${this.path}: withLock() cannot wait for a promise. Use lock() and unlock() around async work.`,
      );
    if (types.isAsyncFunction(work)) throw refusal();
    const result = locks.withRecordLock(this.#view, checkRecno(recno), () =>
      work(this.#reads.get(recno, undefined) as R),
    );
    if (types.isPromise(result)) throw refusal();
    return result;
  }

  /** Builds tags from the records: all of them, or none. No other user may have the table open. */
  createTags(definitions: readonly TagDefinition[], options?: CreateTagsOptions): void {
    const { core } = this.#view;
    checkArgument('The tags', definitions, arrayOf(OBJECT));
    const {
      file,
      overwrite = false,
      onProgress,
    } = checkOptions('createTags()', options, {
      file: NAME,
      overwrite: BOOLEAN,
      onProgress: FUNCTION,
    });
    core.assertChangeable();
    core.flushPending();
    createTags(core.tags, definitions.map(checkTagDefinition), {
      dialect: core.facts.dialect,
      file,
      overwrite,
      onProgress,
    });
  }

  /** Removes a tag, and its index file if that has no other. */
  dropTag(name: string): void {
    const { core } = this.#view;
    core.assertChangeable();
    dropTag(core.tags, core.tags.get(name));
  }

  /** Opens another index file, whose tags are kept current from now on. */
  openIndex(file: string): void {
    const { tags, facts, path } = this.#view.core;
    checkArgument('The index file', file, NAME);
    tags.open(findNamedIndex(facts.folder, path, file));
  }

  /** Rebuilds every open tag from the records. */
  reindex(options?: ProgressOptions): void {
    upkeep.reindex(this.#view.core, progressOf('reindex()', options));
  }

  /** Removes deleted records for good, renumbers the rest, and returns how many went. */
  pack(options?: ProgressOptions): number {
    return upkeep.pack(this.#view.core, progressOf('pack()', options));
  }

  /** Removes all records, or those numbered `first` to `last`, and returns how many went. */
  zap(options?: ProgressOptions & { first?: number; last?: number }): number {
    const {
      first = 1,
      last = LAST_RECNO,
      onProgress,
    } = checkOptions('zap()', options, {
      first: STORED_RECNO,
      last: STORED_RECNO,
      onProgress: FUNCTION,
    });
    return upkeep.zap(this.#view.core, first, last, onProgress);
  }

  /** Rewrites the memo file without the space that old memos took. */
  compressMemo(options?: ProgressOptions): void {
    upkeep.compressMemo(this.#view.core, progressOf('compressMemo()', options));
  }

  /** Checks the table, its memos and every tag against each other. It changes nothing. */
  check(options?: ProgressOptions): CheckResult {
    return upkeep.check(this.#view.core, progressOf('check()', options));
  }

  /** Writes what is held back and releases the table's locks. It may be called again. */
  close(): void {
    if (this.#view.closed) return;
    try {
      this.#view.close();
    } finally {
      if (this.closed) this.#onClose();
    }
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
