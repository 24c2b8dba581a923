import path from 'node:path';

import { XbaseError } from '../base/errors';
import { show } from '../base/wording';
import { Folder } from '../files/folder';
import { native } from '../native';
import type { TableCore } from '../table/core';
import { withDatabase } from './folder-recovery';
import { openGuarded } from './guarded-open';
import { storedEntries } from './read-log';
import { readSettings } from './settings';

/** Each table's latest settings, by its name in the log. Reading all of it finds any damage. */
function loggedTables(log: string): Map<string, string> {
  const tables = new Map<string, string>();
  for (const { table } of storedEntries(log)) {
    if (table !== undefined) tables.set(table.name, table.settings);
  }
  return tables;
}

/**
 * Brings the tables in `dir` up to the end of `log`, and returns how many changes each took. Every
 * table's place in the log is found before any is changed. No file outside `dir` is opened.
 */
export function rollForward(
  dir: string,
  log: string,
  force: boolean,
  warn: (message: string) => void,
): Map<string, number> {
  const folder = new Folder(dir, true);
  const logged = loggedTables(log);
  return withDatabase((database) => {
    const opened: (readonly [string, TableCore])[] = [];
    try {
      for (const [name, settings] of logged) {
        if (name.includes('\0'))
          throw new XbaseError('CORRUPT', `${log}: ${show(name)} is not the name of a table.`);
        const table = folder.find(path.resolve(folder.root, name));
        if (table === undefined) {
          warn(`${log} has changes to ${show(name)}, but ${folder.root} has no such table.`);
          continue;
        }
        const options = { ...readSettings(settings).options, access: 'exclusive' } as const;
        const { core } = openGuarded(database, folder, table, options, force);
        opened.push([name, core]);
        core.beforeWrite();
      }
      const places = opened.map(([name, core]) =>
        native.logFindPlace(core.handle, log, name, force),
      );
      return new Map(
        opened.map(([name, core], i) => [
          core.path,
          native.logRollForward(core.handle, log, name, places[i]!, force),
        ]),
      );
    } finally {
      for (const [, core] of opened) native.tableClose(core.handle);
    }
  });
}
