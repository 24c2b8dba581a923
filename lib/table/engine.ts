import path from 'node:path';

import { XbaseError } from '../base/errors';
import type { Folder } from '../files/folder';
import { findNamedIndex } from '../files/index-files';
import { native } from '../native';
import type { TableCore } from './core';
import { openCore } from './open';
import { fingerprint, type OpenOptions } from './options';

interface Use {
  readonly key: string;
  count: number;
}

/** One user of a folder's files: the tables that it has open, and the memory that they share. */
export class Engine {
  readonly handle: number;
  readonly folder: Folder;
  readonly #uses = new Map<TableCore, Use>();

  constructor(folder: Folder, cacheBytes: number, sortBytes: number) {
    this.folder = folder;
    this.handle = native.databaseOpen(cacheBytes, sortBytes);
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
    const core = openCore(this.handle, folder, table, options);
    this.#uses.set(core, { key, count: 1 });
    return core;
  }

  /** If what was held back cannot be written, this throws and the table stays open. */
  release(core: TableCore): void {
    const use = this.#uses.get(core)!;
    if (use.count === 1) {
      native.tableClose(core.handle);
      this.#uses.delete(core);
    }
    use.count--;
    core.version++;
  }

  close(): void {
    native.databaseClose(this.handle);
  }
}
