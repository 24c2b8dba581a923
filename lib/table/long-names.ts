// A Visual FoxPro table in a database container has long field names there, and its tags use them.

import path from 'node:path';

import { hasCode } from '../base/errors';
import type { Encoding } from '../codec/encoding';
import { Readers, type Row } from '../codec/row-reader';
import { foldName, Schema } from '../codec/schema';
import { native } from '../native';
import type { TableCore } from './core';
import { nativeSharing } from './sharing-options';

const COLUMNS = ['OBJECTID', 'PARENTID', 'OBJECTTYPE', 'OBJECTNAME'];
const SHORT_NAME_STEM = 8;

function readObjects(database: number, container: string, encoding: Encoding): Row[] {
  const handle = native.tableOpen(database, container, {
    ...nativeSharing({ readOnly: true }),
    largeFiles: false,
  });
  try {
    native.lockSetProtocol(handle, 'foxpro');
    const schema = new Schema(native.tableHeader(handle), encoding);
    const readers = new Readers(schema, {
      encoding,
      dates: 'string',
      numbers: 'number',
      guess: undefined,
      onUnreadable: () => undefined,
      readMemo: () => null,
    });
    const read = readers.row(
      COLUMNS.map((name) => schema.get(name)),
      true,
    );
    const record = Buffer.alloc(schema.recordLength);
    const rows = [];
    for (let recno = 1; native.recordRead(handle, recno, record); recno++)
      rows.push(read(record, 0, recno));
    return rows.filter((row) => row.$deleted === false);
  } finally {
    native.tableClose(handle);
  }
}

/** The long names of the container's tables, each table's in field order. */
function fieldLists(objects: readonly Row[]): { table: string; names: string[] }[] {
  const ofType = (type: string): Row[] => objects.filter((row) => row.OBJECTTYPE === type);
  const fields = ofType('Field');
  return ofType('Table').map((table) => ({
    table: table.OBJECTNAME as string,
    names: fields
      .filter((field) => field.PARENTID === table.OBJECTID)
      .map((field) => field.OBJECTNAME as string),
  }));
}

/** Without the container, a long name in a tag is matched by its first ten letters. */
export function addLongNames(
  database: number,
  { facts, schema, encoding, scope, warnings }: TableCore,
): void {
  const link = encoding.decode(facts.header.backlink).trim().replaceAll('\\', '/');
  if (link === '') return;
  try {
    const container = facts.folder.find(path.resolve(path.dirname(facts.path), link));
    if (container === undefined) return;
    const fits = ({ names }: { names: string[] }): boolean =>
      names.length === schema.fields.length &&
      schema.fields.every(({ name }, i) =>
        foldName(names[i]!).startsWith(foldName(name).slice(0, SHORT_NAME_STEM)),
      );
    const lists = fieldLists(readObjects(database, facts.folder.admit(container), encoding)).filter(
      fits,
    );
    const own = lists.find(({ table }) => foldName(table) === scope.tables[0].alias) ?? lists[0];
    for (const [i, name] of own?.names.entries() ?? []) schema.addLongName(schema.fields[i]!, name);
  } catch (error) {
    if (!hasCode(error)) throw error;
    warnings.add(
      `its database container cannot be read, so long field names are unknown. ${error.message}`,
    );
  }
}
