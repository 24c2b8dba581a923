// Recovers every table of a folder. They are found by the files that lie beside them, and never by
// a name read from one.

import fs from 'node:fs';
import path from 'node:path';

import type { Recovered } from '../../types/transactions';
import { hasCode, withFile, type XbaseError } from '../base/errors';
import { SORT_BYTES } from '../base/limits';
import type { Folder } from '../files/folder';
import { native } from '../native';
import { sweepStagings } from '../table/staging';
import { MARKER_SUFFIX, MOVES_SUFFIX, openGuarded } from './guarded-open';
import { readSettings } from './settings';

const JOURNAL_NAME = /^xbasedb-[\da-f]+\.xbj$/;
const CACHE_BYTES = 64 * 2 ** 20;
const NOTHING_UNDONE = { undone: 0, rebuilt: [], torn: [], unchecked: [] };

/** Runs `work` with a database of its own. */
export function withDatabase<T>(work: (database: number) => T): T {
  const database = native.databaseOpen(CACHE_BYTES, SORT_BYTES);
  try {
    return work(database);
  } finally {
    native.databaseClose(database);
  }
}

/** Undefined if the table needed nothing. */
function recoverTable(folder: Folder, table: string, force: boolean): Recovered | undefined {
  const real = folder.admit(table);
  const moved = native.tableFinishMoves(real, true);
  const settings = fs.existsSync(real) ? native.tableCrashSettings(real) : undefined;
  if (settings === undefined) return moved ? { found: true, ...NOTHING_UNDONE } : undefined;
  return withDatabase((database) => {
    const { options } = readSettings(settings);
    const { core, recovered } = openGuarded(database, folder, table, options, force);
    native.tableClose(core.handle);
    return recovered;
  });
}

/** One table's failure does not stop the others. */
export function recoverFolder(
  folder: Folder,
  dir: string,
  force: boolean,
): { tables: Map<string, Recovered>; failures: XbaseError[] } {
  const tables = new Map<string, Recovered>();
  const failures: XbaseError[] = [];
  const attempt = (step: () => void): void => {
    try {
      step();
    } catch (error) {
      if (!hasCode(error)) throw error;
      failures.push(error);
    }
  };
  const names = withFile(dir, 'list the folder', () => fs.readdirSync(dir)).sort();
  const marked = names
    .filter((name) => [MARKER_SUFFIX, MOVES_SUFFIX].includes(path.extname(name)))
    .map((name) => path.join(dir, path.parse(name).name));
  for (const table of new Set(marked)) {
    attempt(() => {
      const recovered = recoverTable(folder, table, force);
      if (recovered !== undefined) tables.set(table, recovered);
    });
  }
  for (const name of failures.length === 0 ? names : []) {
    if (!JOURNAL_NAME.test(name)) continue;
    const journal = path.join(folder.admit(dir), name);
    attempt(() => {
      if (folder.admit(journal) === journal) native.journalSweep(journal, force);
    });
  }
  sweepStagings(dir, names);
  return { tables, failures };
}

/** As {@link recoverFolder}. What fails here is reported to whoever opens that table. */
export function tidyFolder(folder: Folder, dir: string): void {
  try {
    recoverFolder(folder, dir, false);
  } catch (error) {
    if (!hasCode(error)) throw error;
  }
}
