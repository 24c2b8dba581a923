// The rows and columns that the flags of `export` and `show` select.

import type { Command } from 'commander';

import type { Table } from '../api/table';
import { viewOf } from '../api/views';
import { DELETED_MARK } from '../codec/row-reader';
import { RowIterator } from '../table/row-iterator';
import {
  type Batch,
  type Column,
  columnOf,
  type Part,
  type Selection,
} from '../transfer/export/columns';
import { wholeNumber, wrongCall } from './arguments';

export interface SelectionFlags {
  readonly tag?: string;
  readonly seek?: string;
  readonly fields?: string;
  readonly limit?: number;
  readonly includeDeleted?: boolean;
  readonly meta?: boolean;
}

export function withSelection(command: Command): Command {
  return command
    .optionsGroup('Selection:')
    .option('--tag <name>', "rows in this tag's order")
    .option('--seek <key>', 'only rows with this key in the tag; text may be the start of one')
    .option('--fields <a,b>', 'only these fields, in this order')
    .option('--limit <n>', 'at most this many rows', wholeNumber)
    .option('--include-deleted', 'also records that are marked as deleted')
    .option('--meta', 'add the columns $recno and $deleted');
}

export function select(
  table: Table,
  flags: SelectionFlags,
  onProgress: (done: number) => void,
): Selection {
  const view = viewOf(table);
  const { schema, tags } = view.core;
  if (flags.seek !== undefined && flags.tag === undefined) throw wrongCall('--seek needs --tag.');
  const tag = flags.tag === undefined ? undefined : tags.get(flags.tag);
  const key = flags.seek === undefined ? undefined : tags.keyValue(tag!, flags.seek);
  const fields = flags.fields?.split(',').map((name) => view.field(name.trim())) ?? schema.fields;
  const columns: Column[] = fields.map(columnOf);
  const parts: Part[] = fields.map((field) => ({ field, read: view.readers.field(field) }));
  if (flags.meta === true) {
    columns.push({ key: '$recno', kind: 'decimal' }, { key: '$deleted', kind: 'logical' });
    parts.push(
      { field: undefined, read: (_b, _a, recno) => recno },
      { field: undefined, read: (bytes, at) => bytes[at] === DELETED_MARK },
    );
  }
  const request = {
    conditions: { includeDeleted: flags.includeDeleted ?? false, programs: [] },
    tag: tag?.id,
    from: key,
    to: key,
    limit: flags.limit,
  };
  function* batches(): Generator<Batch> {
    const rows = new RowIterator(view, request, () => undefined);
    const total = table.recordCount;
    for (let batch, count = 0; (batch = rows.nextBatch()).recnos.length > 0;) {
      yield batch;
      onProgress((count += batch.recnos.length) / total);
    }
  }
  return {
    columns,
    rows: () =>
      new RowIterator(view, request, (bytes, at, recno) =>
        parts.map(({ read }) => read(bytes, at, recno)),
      ),
    stored: { parts, batches },
  };
}
