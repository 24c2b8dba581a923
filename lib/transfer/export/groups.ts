import type { Cells } from './columns';

/** About how much text a group may hold, so that long memos do not fill the memory. */
const MOST_SIZE = 2 ** 24;

/** The rows in groups of at most `mostCells` cells, or of one row. */
export function* groupsOf(rows: Iterable<Cells>, mostCells: number): Generator<Cells[]> {
  let group: Cells[] = [];
  let size = 0;
  for (const row of rows) {
    group.push(row);
    for (const value of row)
      if (typeof value === 'string' || Buffer.isBuffer(value)) size += value.length;
    if ((group.length + 1) * row.length <= mostCells && size < MOST_SIZE) continue;
    yield group;
    group = [];
    size = 0;
  }
  if (group.length > 0) yield group;
}
