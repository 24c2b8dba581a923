import type { Table } from '../api/table';
import { viewOf } from '../api/views';

/** The paths of a table's own file, its memo file and its open indexes. */
export function filesOf(table: Table): string[] {
  const { memo } = viewOf(table).core.facts;
  return [table.path, ...(memo === undefined ? [] : [memo.path]), ...table.indexFiles];
}
