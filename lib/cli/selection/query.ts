// The query that the flags describe.

import path from 'node:path';

import type { Database } from '../../api/database';
import type { Query } from '../../api/query';
import type { Table } from '../../api/table';
import { viewOf } from '../../api/views';
import { hasCode } from '../../base/errors';
import { foldName } from '../../codec/schema';
import { stemOf } from '../../files/folder';
import { formatOf } from '../../files/index-files';
import type { Key } from '../../tags/key-value';
import { readLogical } from '../../transfer/import/logicals';
import { wrongCall } from '../arguments';
import { READING } from '../tables';
import { isSummary, type Join, type SelectionFlags } from './flags';

function keyOf(table: Table, { tag: name, seek }: SelectionFlags): Key | undefined {
  if (seek === undefined) return undefined;
  if (name === undefined) throw wrongCall('--seek needs --tag, to say which tag has the key.');
  const { tags } = viewOf(table).core;
  const tag = tags.get(name);
  const type = tag.plan?.key.type;
  const date = type === 'D' ? seek.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3') : seek;
  const key = type === 'L' ? (readLogical(seek) ?? seek) : date;
  try {
    tags.keyValue(tag, key);
  } catch (error) {
    throw hasCode(error, 'INVALID_VALUE', 'ENCODING')
      ? wrongCall(`--seek: ${error.message}`)
      : error;
  }
  return key;
}

/** It is looked for beside the first table, and then from the working directory. */
function openJoined(
  database: Database,
  first: Table,
  join: Join,
  { encoding, lockProtocol }: SelectionFlags,
): Table {
  const file = viewOf(first).core.facts.folder.findTable(join.table) ?? path.resolve(join.table);
  const options = {
    ...READING,
    lockProtocol,
    indexes: formatOf(join.tag) === undefined ? [] : [join.tag],
  };
  const table = database.open(file, options);
  if (encoding === undefined || !viewOf(table).core.facts.text.guessed) return table;
  table.close();
  return database.open(file, { ...options, encoding });
}

function withJoins(start: Query, database: Database, first: Table, flags: SelectionFlags): Query {
  const { joinType: type = 'scan', missing } = flags;
  const aliases: string[] = [];
  let query = start;
  for (const join of flags.join ?? []) {
    const { on } = join;
    const table = openJoined(database, first, join, flags);
    const alias = foldName(join.alias ?? table.alias.replace(/[^\p{L}\d]|^(?=\d)/gu, '_'));
    const named = Array.from(foldName(on).matchAll(/([\p{L}\d_]+)\s*->/gu), ([, name]) => name);
    const master = aliases.findLast((known) => named.includes(known));
    const tag = join.tag === '' ? undefined : stemOf(join.tag);
    query = query.join(table, {
      on,
      tag,
      alias,
      master,
      missing,
      type: tag === undefined ? 'exact' : type,
    });
    aliases.push(alias);
  }
  return query;
}

/** With totals, the order and the limit are those of the groups, and are left to the caller. */
export function queryOf(database: Database, table: Table, flags: SelectionFlags): Query {
  const { tag, includeDeleted, meta, fields, limit } = flags;
  const key = keyOf(table, flags);
  let query = withJoins(
    table.query({ tag, from: key, to: key, includeDeleted, meta }),
    database,
    table,
    flags,
  );
  for (const condition of flags.where ?? []) query = query.where(condition);
  if (isSummary(flags)) {
    if (fields === undefined && meta === undefined) return query;
    throw wrongCall('Totals have columns of their own. Leave --fields and --meta out.');
  }
  for (const order of flags.orderBy ?? []) query = query.orderBy(order);
  if (fields !== undefined) {
    // A header can name a field in a way that no expression can.
    const names = fields.split(',').map((name) => name.trim());
    const { schema } = viewOf(table).core;
    query = query.select(names.every((name) => schema.find(name) !== undefined) ? names : fields);
  }
  return limit === undefined ? query : query.limit(limit);
}
