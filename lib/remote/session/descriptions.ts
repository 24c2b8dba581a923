// What a client is told of tables and cursors, so that it can answer for them without a call.

import type { Cursor } from '../../api/cursor';
import type { QueryCursor } from '../../api/query-cursor';
import type { Table } from '../../api/table';
import { viewOf } from '../../api/views';
import { hasCode } from '../../base/errors';
import type { CursorState, OpenedTable, TableState } from '../wire/shapes';

export function describeTable(table: Table): OpenedTable {
  const { core, options } = viewOf(table);
  const { header, text, memo } = core.facts;
  const { path, alias, dialect, fields, encoding } = table;
  const layout = {
    header: { version: header.version, recordLength: header.recordLength, fields: header.fields },
    longNames: core.schema.longNames,
    encoding,
    guessed: text.guessed,
    terminatedMemos: memo?.format === 'dbt3',
    dates: options.dates ?? 'string',
    numbers: options.numbers ?? 'number',
  };
  return { path, alias, dialect, fields, layout };
}

export function tableState(table: Table): TableState {
  const { tags, indexFiles } = table;
  return { tags, indexFiles, warnings: viewOf(table).coreEvenIfClosed.warnings.entries };
}

export function cursorState(cursor: Cursor | QueryCursor): CursorState {
  let deleted = false;
  try {
    deleted = 'deleted' in cursor && cursor.deleted;
  } catch (error) {
    // The record cannot be read. The cursor's next call says why.
    if (!hasCode(error)) throw error;
  }
  return { deleted, recno: cursor.recno, bof: cursor.bof, eof: cursor.eof };
}
