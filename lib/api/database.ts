import path from 'node:path';

import { BOOLEAN, checkArgument, checkOptions, integer, NAME, type Rules } from '../base/arguments';
import { XbaseError } from '../base/errors';
import { SORT_BYTES } from '../base/limits';
import type { Row } from '../codec/row-reader';
import { planCopy } from '../convert/copy';
import type { CopyOptions } from '../convert/options';
import { Folder } from '../files/folder';
import { JOURNAL_RULES, type JournalOptions, type OpenLogOptions } from '../journal/logging';
import { createTable, type NewTable } from '../table/create';
import { Engine } from './engine';
import { unlock } from '../table/locks';
import { COMMON_RULES, type CommonOptions, OPEN_RULES, type OpenOptions } from '../table/options';
import { cacheOptionsOf } from '../table/sharing-options';
import { TableView } from '../table/view';
import { keepRejecting } from '../tags/tag-changes';
import { checkDefinition, type TableDefinition } from './definition';
import { closeAtExit, forgetAtExit } from './exit';
import { lockGroup, type LockRequest } from './group-lock';
import { Table } from './table';
import { viewOf } from './views';

/** A database's own options, and defaults for the tables that it opens. */
export interface DatabaseOptions extends CommonOptions, JournalOptions {
  /** The most bytes that a sort takes before it spills to disk. Default 96 MiB. */
  sortMemory?: number;
  /** Refuse every path that leads out of the folder, by whatever route. */
  confine?: boolean;
}

const RULES: Rules<DatabaseOptions> = {
  ...COMMON_RULES,
  ...JOURNAL_RULES,
  sortMemory: integer(0, 2 ** 46),
  confine: BOOLEAN,
};

/** A folder of tables, and one user of them: its locks keep out every other `Database`. */
export class Database {
  readonly #engine: Engine;
  readonly #defaults: CommonOptions;
  readonly #tables = new Set<Table<object>>();
  #closed = false;
  /** Set when it exists only for one table, and closes with it. */
  #private = false;
  #suspended = false;

  /** @param dir - The folder, which must exist. Default: the working directory. */
  constructor(dir = '.', options?: DatabaseOptions) {
    checkArgument('The folder', dir, NAME);
    const {
      sortMemory = SORT_BYTES,
      confine = false,
      durability,
      log,
      user,
      ...defaults
    } = checkOptions('Database', options, RULES);
    this.#defaults = defaults;
    this.#engine = new Engine(
      new Folder(dir, confine),
      cacheOptionsOf(defaults).memory,
      sortMemory,
      // A user that only reads makes no file.
      { durability, user, log: defaults.readOnly === true && log !== undefined ? false : log },
    );
    closeAtExit(this);
  }

  /** @internal */
  static openAlone<R extends object>(file: string, options: OpenOptions | undefined): Table<R> {
    checkArgument('The path', file, NAME);
    const checked = checkOptions('openTable()', options, OPEN_RULES);
    const database = new Database(path.dirname(path.resolve(file)), { cache: checked.cache });
    database.#private = true;
    try {
      return database.open(path.resolve(file), checked);
    } catch (error) {
      database.close();
      throw error;
    }
  }

  /** The folder's full path. */
  get dir(): string {
    return this.#engine.folder.root;
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** @internal */
  get engine(): Engine {
    return this.#engine;
  }

  get inTransaction(): boolean {
    return !this.#closed && this.#engine.transactions.active;
  }

  /** The full path of the log that is open, if one is. */
  get logFile(): string | undefined {
    return this.#closed ? undefined : this.#engine.log.file;
  }

  /**
   * Opens a table with its memo file and production index.
   *
   * @param name - A path from the folder, in any letter case. `.dbf` may be left out.
   */
  open<R extends object = Row>(name: string, options?: OpenOptions): Table<R> {
    this.#assertOpen();
    checkArgument("The table's name", name, NAME);
    return this.#open(name, { ...this.#defaults, ...checkOptions('open()', options, OPEN_RULES) });
  }

  /**
   * Creates a table and opens it.
   *
   * @throws {@link XbaseError} `FILE_EXISTS` unless the definition has `overwrite: true`.
   */
  create<R extends object = Row>(name: string, definition: TableDefinition<NoInfer<R>>): Table<R> {
    this.#assertOpen();
    checkArgument("The table's name", name, NAME);
    const { wanted, options } = checkDefinition(definition);
    return this.#create(this.#engine.folder.placeTable(name), wanted, options);
  }

  /**
   * Creates a copy of `source` with its records, memos and tags, and opens it. The copy may have
   * another dialect or encoding. It appears whole, or nothing changes.
   *
   * @param source - A table of any database.
   * @throws {@link XbaseError} naming the field or tag where something would be lost.
   * @example
   * db.copyTable(people, 'people4', { dialect: 'dbase4' });
   */
  copyTable<R extends object = Row>(
    source: Table<object>,
    name: string,
    options?: CopyOptions,
  ): Table<R> {
    this.#assertOpen();
    checkArgument("The table's name", name, NAME);
    const { folder } = this.#engine;
    const target = folder.placeTable(name);
    const plan = planCopy(viewOf(source), folder.admit(target), options, this.#defaults);
    return this.#create(target, plan.wanted, plan.options);
  }

  /**
   * Runs `work` as one transaction and returns its result. It commits when `work` returns, and rolls
   * back if it throws. Inside another transaction it undoes only its own changes.
   *
   * @param work - It must not be async.
   * @example
   * db.transaction(() => {
   *   accounts.update(from, { BALANCE: 70 });
   *   accounts.update(to, { BALANCE: 130 });
   * });
   */
  transaction<T>(work: () => T): T {
    this.#assertOpen();
    return this.#engine.transactions.run(work);
  }

  /**
   * Starts a transaction over all of this database's tables.
   *
   * @throws {@link XbaseError} `TRANSACTION` if one is under way.
   */
  begin(): void {
    this.#assertOpen();
    this.#engine.transactions.begin();
  }

  /** Makes the transaction's changes durable and releases its locks. If that fails, it rolls back. */
  commit(): void {
    this.#assertOpen();
    this.#engine.transactions.commit();
  }

  /** Undoes the transaction's changes, cursors' unwritten ones too, and releases its locks. */
  rollback(): void {
    this.#assertOpen();
    this.#engine.transactions.rollback();
  }

  /**
   * Keeps the history of changes in a log from now on.
   *
   * @param file - A path from the folder. Default `history.xblog`.
   * @throws {@link XbaseError} `FILE_NOT_FOUND`, or with `create` `FILE_EXISTS`.
   */
  openLog(file?: string, options?: OpenLogOptions): void {
    this.#assertOpen();
    this.#engine.log.open(file, options);
  }

  /** Stops keeping history. The log is not opened again unasked. */
  closeLog(): void {
    this.#assertOpen();
    this.#engine.log.close();
  }

  /** Writes what is held back and stops caching, in every table, until {@link resumeCache}. */
  suspendCache(): void {
    this.#suspend(true);
  }

  /** Caches again as each table's `cache` option says. */
  resumeCache(): void {
    this.#suspend(false);
  }

  /**
   * Takes all of these locks, or none.
   *
   * @throws {@link XbaseError} `LOCKED`
   */
  lock(requests: readonly LockRequest[]): void {
    this.#assertOpen();
    lockGroup(this.#engine, requests);
  }

  /** Releases every lock on every table. */
  unlock(): void {
    this.#assertOpen();
    this.#engine.transactions.refuse(this.dir, 'unlock');
    for (const table of this.#tables) unlock(viewOf(table), undefined);
  }

  /** Rolls back a transaction that is under way, and closes every table. It may be called again. */
  close(): void {
    const failures: unknown[] = [];
    const attempt = (step: () => void): void => {
      try {
        step();
      } catch (error) {
        failures.push(error);
      }
    };
    if (!this.#closed)
      attempt(() => {
        this.#engine.transactions.abort();
      });
    for (const table of this.#tables)
      attempt(() => {
        table.close();
      });
    if (this.#tables.size === 0 && !this.#closed) {
      this.#closed = true;
      this.#engine.close();
      forgetAtExit(this);
    }
    if (failures.length > 0) throw failures[0];
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #suspend(suspended: boolean): void {
    this.#assertOpen();
    for (const { sharing } of this.#engine.cores) sharing.suspendCache(suspended);
    this.#suspended = suspended;
  }

  #assertOpen(): void {
    if (this.#closed)
      throw new XbaseError('CLOSED', `${this.dir}: the database is closed. Make a new Database.`);
  }

  #create<R extends object>(target: string, wanted: NewTable, own: OpenOptions): Table<R> {
    const options = { ...this.#defaults, ...own };
    const { handle, folder } = this.#engine;
    if (options.readOnly === true)
      throw new XbaseError(
        'READ_ONLY',
        `${target}: a table cannot be created with the readOnly option set.`,
      );
    createTable(handle, folder, target, wanted, options);
    // From here on the files say what these two did.
    const table = this.#open<R>(target, {
      ...options,
      dialect: this.#defaults.dialect && options.dialect,
      encoding: this.#defaults.encoding && options.encoding,
    });
    keepRejecting(viewOf(table).core.tags, wanted.tags);
    return table;
  }

  #open<R extends object>(name: string, options: OpenOptions): Table<R> {
    const core = this.#engine.acquire(name, options);
    try {
      core.sharing.suspendCache(this.#suspended);
      const table: Table<R> = new Table<R>(new TableView(this.#engine, core, options), () => {
        this.#tables.delete(table);
        if (this.#private) this.close();
      });
      this.#tables.add(table);
      return table;
    } catch (error) {
      this.#engine.release(core);
      throw error;
    }
  }
}

/** Opens one table with a `Database` of its own, which closes with it. */
export function openTable<R extends object = Row>(file: string, options?: OpenOptions): Table<R> {
  return Database.openAlone(file, options);
}
