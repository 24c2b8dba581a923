import tty from 'node:tty';

import type { Command } from 'commander';

import { counted } from '../../base/wording';
import type { Value } from '../../codec/field-readers';
import { isNumeric, textOf, titleOf } from '../../transfer/export/columns';
import { groupsOf } from '../../transfer/export/groups';
import { define } from '../arguments';
import { Grid } from '../grid';
import { type SelectionFlags, withSelection } from '../selection/flags';
import { queryOf } from '../selection/query';
import { select } from '../selection/select';
import { onTable, READING, withTable } from '../tables';
import { print, tell } from '../terminal';

/** What a terminal gets unless told otherwise. A pipe or file gets everything. */
const SCREEN = { rows: 100, cellWidth: 60 };
const CELLS_AT_ONCE = 200_000;

const EXAMPLES = [
  'xbasedb show people.dbf --tag NAME --seek ADA',
  "xbasedb show people.dbf --where 'AMOUNT > 100' --order-by 'AMOUNT DESC' --limit 10",
  'xbasedb show people.dbf --group-by CITY --sum AMOUNT',
  "xbasedb show people.dbf --join orders:PERSON=ID --where 'ORDERS->TOTAL > 100' --explain",
];

function cellOf(value: Value | undefined): string {
  return Buffer.isBuffer(value) ? `(${counted(value.length, 'byte')})` : textOf(value);
}

function run(name: string, flags: SelectionFlags & { explain?: boolean }): Promise<void> {
  const onScreen = tty.isatty(1);
  const most = onScreen && flags.limit === undefined ? SCREEN.rows : Infinity;
  return withTable(name, flags, READING, (table, database) => {
    if (flags.explain === true) {
      print(queryOf(database, table, flags).explain().text);
      return;
    }
    const limit = most === Infinity ? flags.limit : most + 1;
    const selection = select(database, table, { ...flags, limit });
    const columns = selection.columns.map((column) => ({
      title: titleOf(column),
      right: isNumeric(column),
    }));
    const grid = new Grid(columns, onScreen ? SCREEN.cellWidth : Infinity);
    let count = 0;
    for (const rows of groupsOf(selection.rows(), CELLS_AT_ONCE)) {
      print(grid.lines(rows.slice(0, most - count).map((cells) => cells.map(cellOf))).join('\n'));
      count += rows.length;
    }
    if (count === 0) print(...grid.lines([]));
    if (count === 0 && flags.limit !== 0) tell('note: no rows match.');
    if (count > most)
      tell(`note: these are the first ${most} rows. --limit shows more, and so does a pipe.`);
  });
}

export function addShow(program: Command): void {
  const command = onTable(
    define(program, 'show', 'print rows as an aligned table', EXAMPLES),
  ).option('--explain', 'print how the rows would be found, in place of the rows');
  withSelection(command).action(run);
}
