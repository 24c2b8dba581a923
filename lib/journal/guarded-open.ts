import path from 'node:path';

import type { Recovered } from '../../types/transactions';
import type { Folder } from '../files/folder';
import { native } from '../native';
import type { TableCore } from '../table/core';
import { openCore } from '../table/open';
import type { OpenOptions } from '../table/options';
import { writeSettings } from './settings';

export const MARKER_SUFFIX = '.xbm';
export const MOVES_SUFFIX = '.xbr';

/** A torn index that cannot be rebuilt is put aside, and the table still reads. */
function closeTorn({ tags, facts }: TableCore, torn: readonly string[]): void {
  for (const file of tags.files.filter((open) => torn.includes(facts.folder.admit(open.path)))) {
    tags.close(file);
    tags.addFault({
      path: file.path,
      message: `a crash has torn its index ${path.basename(file.path)}, which is not used until "xbasedb recover" or an open for writing has rebuilt it`,
    });
  }
}

/** Opens a table that is safe against crashes, having recovered it from any earlier one. */
export function openGuarded(
  database: number,
  folder: Folder,
  table: string,
  options: OpenOptions,
  force = false,
): { core: TableCore; recovered: Recovered } {
  const real = folder.admit(table);
  if (folder.confined)
    for (const suffix of [MARKER_SUFFIX, MOVES_SUFFIX]) folder.admit(real + suffix);
  const writable = options.readOnly !== true;
  const moved = native.tableFinishMoves(real, writable);
  const name = path.relative(folder.root, table).split(path.sep).join('/');
  const open = (): { core: TableCore; recovered: Recovered } => {
    const core = openCore(database, folder, table, options);
    try {
      const recovered = native.tableGuard(
        core.handle,
        name,
        writeSettings(core),
        options.allowStaleIndexes === true,
        force,
      );
      native.tableLogging(core.handle, options.logging !== 'transactions');
      closeTorn(core, recovered.torn);
      return { core, recovered };
    } catch (error) {
      native.tableClose(core.handle);
      throw error;
    }
  };
  const first = open();
  const recovered = { ...first.recovered, found: first.recovered.found || moved };
  if (!first.recovered.found || !writable) return { core: first.core, recovered };
  // What was learnt of the table, and warned of, is from before its recovery.
  native.tableClose(first.core.handle);
  return { core: open().core, recovered };
}
