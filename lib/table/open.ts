// Opens a table with its memo file and indexes.

import path from 'node:path';

import type { StoredHeader } from '../../types/shapes';
import { hasCode, located } from '../base/errors';
import { Schema } from '../codec/schema';
import {
  detectDialect,
  DIALECTS,
  lockProtocolOf,
  memoExtension,
  memoFormatsOf,
  NTX_LOCK_2,
  TABLE_FLAGS,
  type TableDialect,
} from '../files/dialect';
import { companionOf, type Folder } from '../files/folder';
import {
  findNamedIndex,
  findOwnIndexes,
  holdsManyTags,
  type IndexFault,
  type IndexFile,
} from '../files/index-files';
import { chooseEncoding } from '../files/table-encoding';
import { native } from '../native';
import { TableCore, type TableFacts } from './core';
import { reportDiscrepancy } from './locks';
import { addLongNames } from './long-names';
import type { OpenOptions } from './options';
import { nativeSharing } from './sharing-options';

function openMemo(
  handle: number,
  folder: Folder,
  table: string,
  header: StoredHeader,
  dialect: TableDialect,
): TableFacts['memo'] | string {
  const formats = memoFormatsOf(header, dialect);
  for (const format of formats) {
    const file = folder.findCompanion(table, memoExtension(format));
    if (file === undefined) continue;
    try {
      native.memoOpen(handle, folder.admit(file), format);
      return { path: file, format };
    } catch (error) {
      if (hasCode(error, 'CORRUPT'))
        return `its memo file is damaged, so memos read as null. ${error.message}`;
      throw error;
    }
  }
  return `its memo file ${path.basename(companionOf(table, memoExtension(formats[0]!)))} is missing, so memos read as null.`;
}

/** An index that cannot be opened leaves the table readable. */
function openOwnIndexes(core: TableCore, own: { files: IndexFile[]; faults: IndexFault[] }): void {
  const { tags, facts } = core;
  for (const fault of own.faults) tags.addFault(fault);
  for (const file of own.files) {
    try {
      tags.open(file);
    } catch (error) {
      if (!hasCode(error, 'CORRUPT', 'UNSUPPORTED')) throw error;
      tags.addFault({ path: file.path, message: `an index cannot be read (${error.message})` });
    }
  }
  const announced = (facts.header.flags & TABLE_FLAGS.productionIndex) !== 0;
  if (
    announced &&
    !own.files.some(({ format, production }) => production && holdsManyTags(format))
  ) {
    const file = companionOf(core.path, DIALECTS[facts.dialect].index === 'mdx' ? 'mdx' : 'cdx');
    tags.addFault({
      path: file,
      message: `its production index ${path.basename(file)} is missing`,
    });
  }
}

function warnOfOddities(core: TableCore): void {
  const { facts, schema, warnings, guess } = core;
  for (const oddity of facts.header.oddities) warnings.add(`${oddity}.`);
  reportDiscrepancy(core);
  if (facts.text.warning !== undefined) warnings.add(facts.text.warning);
  if (facts.header.fields.some(({ name }) => name.some((byte) => byte > 127))) guess?.report();
  for (const { name, key } of schema.fields) {
    if (key !== name)
      warnings.add(
        `a field ${name === '' ? 'has no name' : `shares the name ${name} with another`}, so it is called ${key}.`,
      );
  }
}

function assemble(
  database: number,
  handle: number,
  folder: Folder,
  table: string,
  options: OpenOptions,
): TableCore {
  const header = native.tableHeader(handle);
  const own = findOwnIndexes(folder, table);
  const named = (options.indexes ?? []).map((name) => findNamedIndex(folder, table, name));
  const indexes = [...own.files, ...named];
  const formats = indexes.map(({ format }) => format);
  const detected = detectDialect(header, formats);
  const dialect = detected === 'dbase7' ? detected : (options.dialect ?? detected);
  const lock2 = indexes.some(
    (file) => file.format === 'ntx' && ((folder.firstByte(file.path) ?? 0) & NTX_LOCK_2) !== 0,
  );
  native.lockSetProtocol(handle, options.lockProtocol ?? lockProtocolOf(dialect, formats, lock2));

  const text = chooseEncoding(folder, table, header, options.encoding);
  let schema;
  try {
    schema = new Schema(header, text.encoding);
  } catch (error) {
    throw located(error, table);
  }
  const memo = schema.hasMemos ? openMemo(handle, folder, table, header, dialect) : undefined;
  const core = new TableCore({
    handle,
    path: table,
    folder,
    options,
    header,
    dialect,
    text,
    schema,
    memo: typeof memo === 'string' ? undefined : memo,
  });
  if (typeof memo === 'string') core.warnings.add(memo);
  warnOfOddities(core);
  addLongNames(database, core);

  if (options.autoOpen !== false) openOwnIndexes(core, own);
  for (const file of named) core.tags.open(file);
  for (const file of options.autoOpen === false ? own.files : []) {
    if (file.production && !core.tags.isOpen(file.path))
      core.tags.faults.push({
        path: file.path,
        message: `its production index ${path.basename(file.path)} is not open`,
      });
  }
  return core;
}

/** @param table - The path of a file that exists. */
export function openCore(
  database: number,
  folder: Folder,
  table: string,
  options: OpenOptions,
): TableCore {
  const handle = native.tableOpen(database, folder.admit(table), {
    ...nativeSharing(options),
    largeFiles: options.largeFiles ?? false,
  });
  try {
    return assemble(database, handle, folder, table, options);
  } catch (error) {
    native.tableClose(handle);
    throw error;
  }
}
