// A query's rows as columns of cells.

import { type Query, requestOf, shapeOf } from '../../api/query';
import type { Value } from '../../codec/field-readers';
import { DELETED_MARK, type Row } from '../../codec/row-reader';
import type { Expression } from '../../planner/expressions';
import { Run } from '../../planner/run';
import type { Property } from '../../planner/shape';
import {
  type Batch,
  type Cells,
  type Column,
  columnOf,
  type Kind,
  type Part,
  type Selection,
} from '../../transfer/export/columns';

type Progress = (rows: number) => void;

const ROWS_PER_REPORT = 4096;
const KINDS: Readonly<Record<Expression['term']['type'], Kind>> = {
  C: 'text',
  N: 'double',
  D: 'date',
  T: 'dateTime',
  L: 'logical',
  X: 'text',
};
const META_COLUMNS: Column[] = [
  { key: '$recno', kind: 'decimal' },
  { key: '$deleted', kind: 'logical' },
];
const META_PARTS: Part[] = [
  { field: undefined, read: (_bytes, _at, recno) => recno },
  { field: undefined, read: (bytes, at) => bytes[at] === DELETED_MARK },
];

export function computedColumn(key: string, { term }: Expression): Column {
  return term.field === undefined
    ? { key, kind: KINDS[term.type] }
    : { ...columnOf(term.field), key };
}

function columnsOf(property: Property, meta: readonly Column[]): Column[] {
  const { key } = property;
  if (property.kind === 'value') return [computedColumn(key, property.expression)];
  if (property.kind === 'field') return [{ ...columnOf(property.field), key }];
  return [...[...new Set(property.fields)].map(columnOf), ...meta].map((column) => ({
    ...column,
    alias: key,
  }));
}

function* cellsOf(
  query: Query,
  columns: readonly Column[],
  onProgress: Progress,
): Generator<Cells> {
  let count = 0;
  for (const row of query.rows()) {
    yield columns.map(({ key, alias }): Value | undefined =>
      alias === undefined ? row[key] : (row[alias] as unknown as Row | null)?.[key],
    );
    if (++count % ROWS_PER_REPORT === 0) onProgress(count);
  }
}

function* batchesOf(query: Query, onProgress: Progress): Generator<Batch> {
  const run = new Run(requestOf(query));
  try {
    for (let rows, count = 0; (rows = run.next()) > 0;) {
      yield {
        bytes: run.bytes.subarray(0, rows * run.stride),
        recnos: run.recnos.subarray(0, rows),
      };
      onProgress((count += rows));
    }
  } finally {
    run.close();
  }
}

export function selectRows(query: Query, meta: boolean, onProgress: Progress): Selection {
  const { members, top } = requestOf(query).set;
  const { properties } = shapeOf(query);
  const marks = meta ? META_COLUMNS : [];
  const columns = [...properties.flatMap((property) => columnsOf(property, marks)), ...marks];
  const rows = (): Iterable<Cells> => cellsOf(query, columns, onProgress);
  const fields = properties.flatMap((property) =>
    property.kind === 'field' ? property.field : [],
  );
  if (members.length > 1 || fields.length < properties.length) return { columns, rows };
  const parts = [
    ...fields.map((field) => ({ field, read: top.readers.field(field) })),
    ...(meta ? META_PARTS : []),
  ];
  return { columns, rows, stored: { parts, batches: () => batchesOf(query, onProgress) } };
}
