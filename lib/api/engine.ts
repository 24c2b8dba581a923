import path from 'node:path';

import { XbaseError } from '../base/errors';
import type { Folder } from '../files/folder';
import { findNamedIndex } from '../files/index-files';
import { tidyFolder } from '../journal/folder-recovery';
import { openGuarded } from '../journal/guarded-open';
import { type JournalOptions, Log } from '../journal/logging';
import { Transactions } from '../journal/transactions';
import { native } from '../native';
import type { TableCore } from '../table/core';
import { fingerprint, type OpenOptions } from '../table/options';

interface Use {
  readonly key: string;
  /** 0 while only a transaction keeps the table open. */
  count: number;
}

/** One user of a folder's files: the tables that it has open, and the memory that they share. */
export class Engine {
  readonly handle: number;
  readonly folder: Folder;
  readonly log: Log;
  readonly transactions = new Transactions(this);
  readonly #uses = new Map<TableCore, Use>();
  /** Where tables have been open for writing. */
  readonly #dirs = new Set<string>();

  constructor(folder: Folder, cacheBytes: number, sortBytes: number, options: JournalOptions = {}) {
    this.folder = folder;
    this.handle = native.databaseOpen(cacheBytes, sortBytes);
    try {
      this.log = new Log(this.handle, folder, options);
    } catch (error) {
      native.databaseClose(this.handle);
      throw error;
    }
  }

  get cores(): TableCore[] {
    return [...this.#uses.keys()];
  }

  /** Opens a table, or shares one that is open with the same options. Pair it with {@link release}. */
  acquire(name: string, options: OpenOptions): TableCore {
    const { folder } = this;
    const table = folder.findTable(name);
    if (table === undefined) {
      throw new XbaseError(
        'FILE_NOT_FOUND',
        `${path.resolve(folder.root, path.extname(name) === '' ? `${name}.dbf` : name)}: there is no such table. Check the name and the folder.`,
      );
    }
    const key = `${folder.admit(table)}\0${fingerprint(options)}`;
    for (const [core, use] of this.#uses) {
      if (use.key !== key) continue;
      for (const index of options.indexes ?? [])
        core.tags.open(findNamedIndex(folder, table, index));
      use.count++;
      return core;
    }
    const writable = options.readOnly !== true;
    if (writable && !this.transactions.active)
      this.log.openAutomatically(options.logging === 'on' || options.logging === 'always');
    const { core, recovered } = openGuarded(this.handle, folder, table, options);
    this.#uses.set(core, { key, count: 1 });
    const dir = path.dirname(folder.admit(table));
    if (writable) this.#dirs.add(dir);
    // Other programs may open the rest of the dead user's tables before xbasedb does.
    if (writable && recovered.found) tidyFolder(folder, dir);
    return core;
  }

  /** If what was written cannot be made durable, this throws and the table stays open. */
  release(core: TableCore): void {
    const use = this.#uses.get(core)!;
    if (use.count === 1 && !native.tableInTransaction(core.handle)) {
      native.tableSyncToClose(core.handle);
      native.tableClose(core.handle);
      this.#uses.delete(core);
    }
    use.count--;
    core.version++;
  }

  closeUnused(): void {
    for (const [core, { count }] of this.#uses) {
      if (count > 0 || native.tableInTransaction(core.handle)) continue;
      native.tableClose(core.handle);
      this.#uses.delete(core);
    }
  }

  /** It also clears away what users who died meanwhile have left. */
  close(): void {
    native.databaseClose(this.handle);
    for (const dir of this.#dirs) tidyFolder(this.folder, dir);
  }
}
