import type { Database } from '../../api/database';
import type { Table } from '../../api/table';
import type { Selection } from '../../transfer/export/columns';
import { isSummary, type SelectionFlags } from './flags';
import { queryOf } from './query';
import { selectRows } from './rows';
import { selectTotals } from './totals';

/** @param onProgress - Hears the rows so far, as a share of the table's records. */
export function select(
  database: Database,
  table: Table,
  flags: SelectionFlags,
  onProgress?: (done: number) => void,
): Selection {
  const query = queryOf(database, table, flags);
  if (isSummary(flags)) return selectTotals(query, flags);
  const total = table.recordCount;
  return selectRows(query, flags.meta ?? false, (rows) => onProgress?.(Math.min(rows / total, 1)));
}
