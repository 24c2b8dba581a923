// Opens the table that a command names.

import path from 'node:path';

import type { Command } from 'commander';

import { Database } from '../api/database';
import type { Table } from '../api/table';
import type { OpenOptions } from '../table/options';
import { CACHE_BYTES } from '../transfer/memory';
import { lockProtocolOption, repeated } from './arguments';
import { warn } from './terminal';

export interface TableFlags extends Pick<OpenOptions, 'encoding' | 'lockProtocol'> {
  readonly index?: string[];
}

export const READING: OpenOptions = { readOnly: true, numbers: 'string' };
export const ALONE: OpenOptions = { access: 'exclusive', largeFiles: true };

/** Adds the table as the first argument, and the flags for opening it. */
export function onTable(command: Command): Command {
  return command
    .argument('<table>', 'a table file; .dbf may be left out')
    .option('--encoding <name>', "the table's code page, if it names none or the wrong one")
    .option('--index <file>', 'open this index file too (repeatable)', repeated)
    .addOption(lockProtocolOption());
}

/** Runs `work` with a database on the folder that `file` is in. */
export async function withDatabase<T>(
  file: string,
  work: (database: Database) => T,
): Promise<Awaited<T>> {
  const database = new Database(path.dirname(file), {
    cache: { memory: CACHE_BYTES },
    onWarning: warn,
  });
  try {
    return await work(database);
  } finally {
    database.close();
  }
}

export function withTable<T>(
  file: string,
  { encoding, lockProtocol, index }: TableFlags,
  options: OpenOptions,
  work: (table: Table, database: Database) => T,
): Promise<Awaited<T>> {
  return withDatabase(file, (database) =>
    work(
      database.open(path.basename(file), { encoding, lockProtocol, indexes: index, ...options }),
      database,
    ),
  );
}
