import path from 'node:path';

import { anyOf, BOOLEAN, checkArgument, checkOptions, NAME } from '../base/arguments';
import { Folder } from '../files/folder';
import { recoverFolder } from './folder-recovery';
import { DEFAULT_LOG } from './logging';
import { rollForward } from './roll-forward';

export interface RecoverOptions {
  /** The path of a log to bring the tables up to the end of. `true` means the folder's `history.xblog`. */
  rollForward?: string | boolean;
  /** Go on without a journal that is lost or damaged, and roll forward tables that do not fit the log. */
  force?: boolean;
}

export interface RecoveryReport {
  /** Those that needed something. */
  tables: {
    /** Its full path. */
    table: string;
    /** How many uncommitted changes were taken out. */
    undone: number;
    /** The paths of the index files that were torn. */
    rebuilt: string[];
    /** How many changes were made from the log. */
    replayed: number;
  }[];
  /** What is left to do. */
  warnings: string[];
}

/**
 * Recovers every table in a folder from a crash, as opening it for writing would. It is safe while
 * others use the tables, except that rolling forward needs them exclusively.
 *
 * @throws {@link XbaseError} for the first table that cannot be recovered, after the others were.
 */
export function recover(dir: string, options?: RecoverOptions): RecoveryReport {
  checkArgument('The folder', dir, NAME);
  const { rollForward: log = false, force = false } = checkOptions('recover()', options, {
    rollForward: anyOf(NAME, BOOLEAN),
    force: BOOLEAN,
  });
  const folder = new Folder(dir, false);
  const { tables, failures } = recoverFolder(folder, folder.root, force);
  if (failures[0] !== undefined) throw failures[0];

  const report: RecoveryReport = { tables: [], warnings: [] };
  for (const [table, { found, undone, rebuilt, torn, unchecked }] of tables) {
    if (found) report.tables.push({ table, undone, rebuilt, replayed: 0 });
    for (const index of torn)
      report.warnings.push(`${index} is torn, and only its own program can rebuild it.`);
    for (const index of unchecked) {
      report.warnings.push(
        `${index} was open at the crash. It is checked when it is next opened with ${path.basename(table)}.`,
      );
    }
  }
  if (log === false) return report;

  const file = log === true ? path.join(folder.root, DEFAULT_LOG) : path.resolve(log);
  const counts = rollForward(folder.root, file, force, (message) => report.warnings.push(message));
  for (const [table, replayed] of counts) {
    const known = report.tables.find((entry) => entry.table === table);
    if (known !== undefined) known.replayed = replayed;
    else if (replayed > 0) report.tables.push({ table, undone: 0, rebuilt: [], replayed });
  }
  return report;
}
