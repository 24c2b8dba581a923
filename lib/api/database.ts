import path from 'node:path';

import { BOOLEAN, checkArgument, checkOptions, integer, NAME, type Rules } from '../base/arguments';
import { XbaseError } from '../base/errors';
import type { Row } from '../codec/row-reader';
import { planCopy } from '../convert/copy';
import type { CopyOptions } from '../convert/options';
import { Folder } from '../files/folder';
import { createTable, type NewTable } from '../table/create';
import { Engine } from '../table/engine';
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
export interface DatabaseOptions extends CommonOptions {
  /** The most bytes that a sort takes before it spills to disk. Default 96 MiB. */
  sortMemory?: number;
  /** Refuse every path that leads out of the folder, by whatever route. */
  confine?: boolean;
}

const RULES: Rules<DatabaseOptions> = {
  ...COMMON_RULES,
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

  /** @param dir - The folder, which must exist. Default: the working directory. */
  constructor(dir = '.', options?: DatabaseOptions) {
    checkArgument('The folder', dir, NAME);
    const {
      sortMemory = 96 * 2 ** 20,
      confine = false,
      ...defaults
    } = checkOptions('Database', options, RULES);
    this.#defaults = defaults;
    this.#engine = new Engine(
      new Folder(dir, confine),
      cacheOptionsOf(defaults).memory,
      sortMemory,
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
    for (const table of this.#tables) unlock(viewOf(table), undefined);
  }

  /** Closes every table. It may be called again. */
  close(): void {
    const failures: unknown[] = [];
    for (const table of this.#tables) {
      try {
        table.close();
      } catch (error) {
        failures.push(error);
      }
    }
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
