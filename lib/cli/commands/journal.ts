// The commands for the transaction log and for recovery.

import type { Command } from 'commander';

import { counted } from '../../base/wording';
import { type LogEntry, readLog } from '../../journal/read-log';
import { recover } from '../../journal/recover';
import { textOf } from '../../transfer/export/columns';
import { Output } from '../../transfer/output';
import { define } from '../arguments';
import { harmless, print, warn } from '../terminal';

/** Bytes are in base64, as in an export. */
function toJson(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, key, shown: unknown) {
    const original = this[key];
    return Buffer.isBuffer(original) ? textOf(original) : shown;
  });
}

/** The fields of a new record that are not blank, or those that changed. */
function changesOf({ before, after }: LogEntry): string[] {
  return Object.entries(after ?? {}).flatMap(([key, value]) => {
    if (before === null) return textOf(value) === '' ? [] : `${key}=${toJson(value)}`;
    const [old, fresh] = [toJson(before[key]), toJson(value)];
    return old === fresh ? [] : `${key}: ${old} -> ${fresh}`;
  });
}

function lineOf(entry: LogEntry): string {
  const { transaction, time, user, action, table, recno } = entry;
  const place = recno === null ? table : `${table} record ${recno}`;
  return [`#${transaction}`, time, user, action, place, changesOf(entry).join(', ')]
    .join('  ')
    .trimEnd();
}

function log(file: string, flags: { json?: boolean }): void {
  const output = new Output();
  try {
    for (const entry of readLog(file))
      output.write(`${harmless(flags.json === true ? toJson(entry) : lineOf(entry))}\n`);
  } finally {
    // What comes before damage is still worth having.
    output.commit();
  }
}

function recoverFolder(dir: string, flags: { log?: string | true; force?: boolean }): void {
  const { tables, warnings } = recover(dir, { rollForward: flags.log, force: flags.force });
  for (const message of warnings) warn(message);
  const lines = tables.map(
    ({ table, undone, rebuilt, replayed }) =>
      `${table}: undid ${counted(undone, 'change')}, replayed ${counted(replayed, 'change')}, rebuilt ${counted(rebuilt.length, 'index file')}.`,
  );
  print(...(lines.length > 0 ? lines : ['Nothing needed recovery.']));
}

export function addLog(program: Command): void {
  const examples = ['xbasedb log data/history.xblog', 'xbasedb log data/history.xblog --json'];
  define(program, 'log', 'print the committed changes in a log', examples)
    .argument('<file>', 'the log')
    .option('--json', 'print each change as a line of JSON, with whole rows')
    .action(log);
}

export function addRecover(program: Command): void {
  const examples = ['xbasedb recover data', 'xbasedb recover restored --log data/history.xblog'];
  define(program, 'recover', "put a folder's tables in order after a crash", examples)
    .argument('<dir>', 'the folder')
    .option(
      '--log [file]',
      'also roll forward to the end of this log; default: history.xblog there',
    )
    .option('--force', 'go on although a journal is lost, or a table does not fit the log')
    .action(recoverFolder);
}
