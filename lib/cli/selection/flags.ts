// The flags with which `export` and `show` select rows and columns.

import { type Command, InvalidArgumentError, Option } from 'commander';

import type { JoinOptions } from '../../api/query-types';
import { repeated, wholeNumber } from '../arguments';
import type { TableFlags } from '../tables';

/** The flags that total rows, each with its function. */
export const TOTALS = { sum: 'SUM', average: 'AVG', min: 'MIN', max: 'MAX' } as const;

export interface Join {
  readonly table: string;
  readonly alias: string | undefined;
  /** A tag or an index file. Empty if `on` is a record number. */
  readonly tag: string;
  readonly on: string;
}

export interface SelectionFlags extends TableFlags, Partial<Record<keyof typeof TOTALS, string[]>> {
  readonly where?: string[];
  readonly orderBy?: string[];
  readonly tag?: string;
  readonly seek?: string;
  readonly fields?: string;
  readonly limit?: number;
  readonly includeDeleted?: boolean;
  readonly meta?: boolean;
  readonly join?: Join[];
  readonly joinType?: JoinOptions['type'];
  readonly missing?: JoinOptions['missing'];
  readonly groupBy?: string[];
}

function joins(text: string, before: readonly Join[] = []): Join[] {
  const [, table, alias, tag = '', on] =
    /^(.+?)(?: +as +(\w+))?:([^:=\\/]*)=(.+)$/is.exec(text) ?? [];
  if (table !== undefined && on !== undefined)
    return [...before, { table, alias, tag: tag.trim(), on }];
  throw new InvalidArgumentError('It must have the form TABLE:TAG=EXPR, as in orders:PERSON=ID.');
}

export function withSelection(command: Command): Command {
  return command
    .optionsGroup('Rows and columns:')
    .option('--where <expr>', 'only rows for which this is true (repeatable)', repeated)
    .option('--order-by <expr>', "sort by this, such as 'CITY, AMOUNT DESC'", repeated)
    .option('--tag <name>', "rows in this tag's order")
    .option('--seek <key>', 'only rows with this key in the tag; text may be the start of one')
    .option('--fields <a,b>', 'only these fields or expressions, in this order')
    .option('--limit <n>', 'at most this many rows', wholeNumber)
    .option('--include-deleted', 'also records that are marked as deleted')
    .option('--meta', 'add the columns $recno and $deleted')
    .optionsGroup('Joins:')
    .option(
      '--join <table:tag=expr>',
      "add that table's rows whose key in the tag is this (repeatable)",
      joins,
    )
    .addOption(
      new Option(
        '--join-type <type>',
        'scan, the default, gives every match, and exact the first',
      ).choices(['scan', 'exact', 'approximate']),
    )
    .addOption(
      new Option('--missing <action>', 'for a row without a match; default: blank').choices([
        'blank',
        'skip',
        'error',
      ]),
    )
    .optionsGroup('Totals (each flag is repeatable):')
    .option('--group-by <expr>', 'one row for each value of this, with a count', repeated)
    .option('--sum <expr>', 'add this up', repeated)
    .option('--average <expr>', 'give its mean', repeated)
    .option('--min <expr>', 'give its least value', repeated)
    .option('--max <expr>', 'give its greatest value', repeated);
}

export function isSummary(flags: SelectionFlags): boolean {
  return flags.groupBy !== undefined || Object.keys(TOTALS).some((flag) => flag in flags);
}
