// A query's groups and totals as columns of cells.

import { type Query, requestOf } from '../../api/query';
import { readSummary } from '../../api/query-summary';
import { splitList } from '../../api/query-arguments';
import { show, suggest } from '../../base/wording';
import { foldName } from '../../codec/schema';
import { summarize, type Total } from '../../planner/summary';
import { exactDecimals } from '../../planner/totals';
import {
  type Cells,
  type Column,
  isNumeric,
  type Selection,
  textOf,
} from '../../transfer/export/columns';
import { wrongCall } from '../arguments';
import { type SelectionFlags, TOTALS } from './flags';
import { computedColumn } from './rows';

type Comparison = (a: Cells, b: Cells) => number;

function totalColumn({ key, kind, expression }: Total): Column {
  if (expression === undefined) return { key, kind: 'decimal' };
  if (kind === 'min' || kind === 'max') return computedColumn(key, expression);
  const decimals = kind === 'sum' ? exactDecimals(expression.term.node) : undefined;
  return decimals === undefined ? { key, kind: 'double' } : { key, kind: 'decimal', decimals };
}

function comparison(ordering: string, columns: readonly Column[]): Comparison {
  const [, name = '', direction = ''] = /^\s*(.*?)(?:\s+(asc|desc))?\s*$/is.exec(ordering)!;
  const keys = columns.map(({ key }) => key);
  const index = keys.findIndex((key) => foldName(key) === foldName(name));
  if (index < 0)
    throw wrongCall(
      `With totals, --order-by names a column of the result, and ${show(name)} is none. ${suggest(name, keys)}`,
    );
  const numeric = isNumeric(columns[index]!);
  const sign = foldName(direction) === 'DESC' ? -1 : 1;
  const rank = (cells: Cells): string | number =>
    numeric ? Number(cells[index] ?? -Infinity) : textOf(cells[index]);
  return (a, b) => sign * (Number(rank(a) > rank(b)) - Number(rank(a) < rank(b)));
}

export function selectTotals(query: Query, flags: SelectionFlags): Selection {
  const request = requestOf(query);
  const wanted = Object.entries(TOTALS).flatMap(([kind, name]) =>
    (flags[kind as keyof typeof TOTALS] ?? [])
      .flatMap((list) => splitList(request.set, list))
      .map((text) => [`${name}(${text.trim()})`, { [kind]: text }] as const),
  );
  const summary = readSummary(request.set, {
    by: flags.groupBy,
    count: true,
    ...Object.fromEntries(wanted),
  });
  const columns = [
    ...summary.groups.map(({ key, expression }) => computedColumn(key, expression)),
    ...summary.totals.map(totalColumn),
  ];
  const order = (flags.orderBy ?? [])
    .flatMap((list) => splitList(request.set, list))
    .map((ordering) => comparison(ordering, columns));
  const rows = summarize(request, summary).map((row) => columns.map(({ key }) => row[key]));
  for (const compare of order.reverse()) rows.sort(compare);
  return { columns, rows: () => rows.slice(0, flags.limit) };
}
