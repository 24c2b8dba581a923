// The listed methods that are more than a call to the API's method of the same name.

import type { Cursor } from '../../api/cursor';
import type { Database } from '../../api/database';
import type { TableDefinition } from '../../api/definition';
import type { Query, QueryOptions } from '../../api/query';
import { QueryCursor } from '../../api/query-cursor';
import type { Table } from '../../api/table';
import type { ProgressOptions, RowsOptions } from '../../api/types';
import { viewOf } from '../../api/views';
import { checkOptions, FUNCTION, OBJECT } from '../../base/arguments';
import type { Row } from '../../codec/row-reader';
import { type Method, QUERY_RESULTS, QUERY_STEPS } from '../wire/methods';
import type { OpenedTable } from '../wire/shapes';
import { expectWellFormed } from '../wire/values';
import type { SessionSettings } from './contract';
import { cursorState, describeTable, tableState } from './descriptions';
import type { Handles } from './handles';
import { permitted } from './policy';
import { QueryScan, type Scan, TableScan } from './scans';
import { type Caller, forbiddenToReaders, unlisted } from './service';
import { Spool } from './spool';
import { appendUpload, uploadedRows } from './uploads';

interface Context {
  /** The number of the handle that is called, and the number for one that the call makes. */
  readonly id: number;
  readonly made: number;
  readonly frame: Uint8Array;
  readonly handles: Handles;
  readonly caller: Caller;
  readonly served: SessionSettings['served'];
}

type Operation = (target: never, args: unknown[], context: Context) => unknown;

/** Calls a method or reads a property. `member` must come from one of the lists in `methods.ts`. */
export function invoke(target: object, member: string, args: unknown[]): unknown {
  if (!(member in target)) throw unlisted(member);
  const value: unknown = Reflect.get(target, member);
  return typeof value === 'function' ? Reflect.apply(value, target, args) : value;
}

function invokeListed(list: readonly string[], query: object, step: unknown): unknown {
  expectWellFormed(Array.isArray(step) && Array.isArray(step[1]), 'it is not a step of a query');
  const [member, args] = step as [string, unknown[]];
  if (!list.includes(member)) throw unlisted(member);
  return invoke(query, member, args);
}

function buildQuery(table: Table, recipe: unknown): Query {
  expectWellFormed(Array.isArray(recipe) && Array.isArray(recipe[1]), 'it is not a query');
  let query = table.query(recipe[0] as QueryOptions);
  for (const step of recipe[1]) query = invokeListed(QUERY_STEPS, query, step) as Query;
  return query;
}

function addTable({ handles, made }: Context, open: () => Table): OpenedTable {
  const { value: table } = handles.add(made, () => {
    const value = open();
    const release = viewOf(value).core.warnings.listen(() => {
      handles.touch(made);
    });
    return { kind: 'table', value, state: () => tableState(value), release };
  });
  return describeTable(table);
}

function addScan({ handles, made, id }: Context, open: () => Scan): void {
  handles.add(made, () => {
    const scan = open();
    return {
      kind: 'scan',
      value: scan,
      parent: id,
      state: () => scan.stale,
      release: () => {
        scan.close();
      },
    };
  });
}

function addCursor({ handles, made, id }: Context, open: () => Cursor | QueryCursor): void {
  handles.add(made, () => {
    const value = open();
    // A table's cursor may hold changes, which last until the table writes them.
    const release = value instanceof QueryCursor ? value.close.bind(value) : undefined;
    return { kind: 'cursor', value, parent: id, state: () => cursorState(value), release };
  });
}

/** A table can close although its `close` throws. */
function close(target: Database | Table, _args: unknown[], { handles }: Context): void {
  try {
    target.close();
  } finally {
    handles.removeWhere(({ kind, value }) => kind === 'table' && (value as Table).closed);
  }
}

export const OPERATIONS: Partial<Record<Method, Operation>> = {
  'db.release'(_db: Database, [id], { handles }) {
    handles.release(id as number);
  },

  'db.open'(db: Database, [name, options], context) {
    const args = [name, permitted(context.served, options)];
    return addTable(context, () => invoke(db, 'open', args) as Table);
  },

  'db.create'(db: Database, [name, given, upload], context) {
    const definition = permitted(context.served, given) as TableDefinition;
    if (upload !== undefined && OBJECT.accepts(definition))
      definition.rows = uploadedRows(upload, context.caller);
    return addTable(context, () => db.create(name as string, definition));
  },

  'db.copyTable'(db: Database, [source, name, options], context) {
    const args = [source, name, permitted(context.served, options)];
    return addTable(context, () => invoke(db, 'copyTable', args) as Table);
  },

  'db.spool'(_db: Database, _args, { handles, made }) {
    handles.add(made, () => {
      const spool = new Spool();
      const release = (): void => {
        spool.close();
      };
      return { kind: 'spool', value: spool, release };
    });
  },

  'db.transaction'(db: Database, _args, { caller }) {
    db.transaction(() => {
      caller.serveScope(undefined);
    });
  },

  'db.close': close,
  'table.close': close,

  'table.setLogging'(table: Table, [on]) {
    table.logging = on as boolean;
  },

  'table.rows'(table: Table, [options], context) {
    addScan(context, () => new TableScan(table, options as RowsOptions<Row> | undefined));
  },

  'table.cursor'(table: Table, args, context) {
    addCursor(context, () => invoke(table, 'cursor', args) as Cursor);
  },

  'table.queryRows'(table: Table, [recipe], context) {
    const query = buildQuery(table, recipe);
    const [options] = recipe as [QueryOptions | undefined];
    addScan(context, () => new QueryScan(query, options?.meta));
  },

  'table.queryCursor'(table: Table, [recipe], context) {
    addCursor(context, () => buildQuery(table, recipe).cursor());
  },

  'table.queryResult'(table: Table, [recipe, step], { served }) {
    if (served?.readOnly && Array.isArray(step) && step[0] === 'lock')
      throw forbiddenToReaders('locks');
    return invokeListed(QUERY_RESULTS, buildQuery(table, recipe), step);
  },

  'table.appendMany'(table: Table, [options, upload]) {
    const { onProgress } = checkOptions('appendMany()', options as Required<ProgressOptions>, {
      onProgress: FUNCTION,
    });
    return appendUpload(viewOf(table), upload, onProgress);
  },

  'table.configure'(table: Table, [options], { served }) {
    invoke(table, 'configure', [permitted(served, options)]);
  },

  'table.withLock'(table: Table, [recno], { caller }) {
    table.withLock(recno as number, (row) => {
      caller.serveScope(row);
    });
  },

  'cursor.close'(cursor: Cursor, _args, { handles, id }) {
    try {
      cursor.close();
    } finally {
      handles.remove(id);
    }
  },

  'scan.next'(scan: Scan, [used, after], { handles, id, caller }) {
    const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && Number(value) >= 0;
    expectWellFormed(
      isCount(used) && (after === undefined || isCount(after)),
      'it is not a count of rows',
    );
    if (!scan.sendBatch(used as number, caller, after as number | undefined)) handles.remove(id);
    return scan.offersMore;
  },

  'scan.more'(scan: Scan, _args, { caller }) {
    scan.sendMore?.(caller);
    return scan.offersMore;
  },

  'spool.add'(spool: Spool, _args, { frame }) {
    spool.add(frame);
  },
};
