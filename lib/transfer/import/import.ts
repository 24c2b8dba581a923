// An import reads its file twice: to learn what is in it, and to write the records.

import path from 'node:path';

import { Database } from '../../api/database';
import { Engine } from '../../api/engine';
import { viewOf } from '../../api/views';
import { XbaseError } from '../../base/errors';
import { SORT_BYTES } from '../../base/limits';
import { Folder } from '../../files/folder';
import { createTable } from '../../table/create';
import type { OpenOptions } from '../../table/options';
import type { TagDefinition } from '../../tags/tag-changes';
import { Inputs } from '../input/input';
import { Source, type SourceOptions } from '../input/source';
import { filesOf } from '../table-files';
import { CACHE_BYTES } from '../memory';
import { assertApart } from '../output';
import type { Reporter } from '../reporter';
import { designTable } from './design';
import { load, noteNames } from './load';
import { matchFields, unknownColumn } from './names';
import { Rejects } from './rejects';
import { readSchemaFile } from './schema-file';
import { survey, type Survey, type SurveyOptions } from './survey';

export interface ImportOptions extends SourceOptions, SurveyOptions {
  /** How to open or create the table. */
  readonly table: OpenOptions;
  readonly tags: readonly TagDefinition[];
  readonly schema?: string;
  readonly append?: boolean;
  readonly force?: boolean;
}

export interface Imported {
  /** The table's path. */
  readonly path: string;
  readonly rows: number;
  readonly rejected: number;
}

/** Surveys the file, and has `store` put it in the table at `target`. */
function withSurvey(
  file: string,
  target: string,
  options: ImportOptions,
  reporter: Reporter,
  store: (found: Survey, rejects: Rejects) => number,
): Imported {
  const inputs = new Inputs(path.dirname(target));
  let rejects;
  try {
    const source = new Source(inputs, file, options, reporter.note);
    rejects = new Rejects(source, options.rejects, reporter.note);
    const rows = store(survey(source, options, reporter), rejects);
    return { path: target, rows, rejected: rejects.count };
  } finally {
    rejects?.discard();
    inputs.close();
  }
}

function create(
  file: string,
  folder: Folder,
  name: string,
  options: ImportOptions,
  reporter: Reporter,
): Imported {
  const target = folder.placeTable(name);
  assertApart(target, [file]);
  if (options.rejects !== undefined) assertApart(options.rejects, [file, target]);
  if (options.force !== true && folder.find(target) !== undefined) {
    throw new XbaseError(
      'FILE_EXISTS',
      `${target}: the table exists. Give --append to add to it, or --force to replace it.`,
    );
  }
  const schema = options.schema === undefined ? undefined : readSchemaFile(options.schema);
  const declared = {
    fields: schema?.fields ?? [],
    tags: [...(schema?.tags ?? []), ...options.tags],
    dialect: options.table.dialect ?? schema?.dialect,
    encoding: options.table.encoding ?? schema?.encoding,
  };
  return withSurvey(file, target, options, reporter, (found, rejects) => {
    const { fields, encoding, names } = designTable(found, declared, reporter.note);
    noteNames(found, names, reporter.note);
    const engine = new Engine(folder, CACHE_BYTES, SORT_BYTES);
    let rows = 0;
    try {
      createTable(
        engine.handle,
        folder,
        target,
        {
          fields,
          tags: declared.tags,
          overwrite: options.force ?? false,
          memoBlockSize: undefined,
          fill: (core) => (rows = load(core, found, names, rejects, reporter)),
        },
        { ...options.table, dialect: declared.dialect, encoding: encoding.name },
      );
    } finally {
      engine.close();
    }
    return rows;
  });
}

function append(
  file: string,
  folder: Folder,
  name: string,
  options: ImportOptions,
  reporter: Reporter,
): Imported {
  const database = new Database(folder.root, {
    cache: { memory: CACHE_BYTES },
  });
  try {
    const table = database.open(name, options.table);
    const { core } = viewOf(table);
    core.beforeWrite();
    if (options.rejects !== undefined) assertApart(options.rejects, [file, ...filesOf(core)]);
    return withSurvey(file, core.path, options, reporter, (found, rejects) => {
      const fields = core.schema.fields.map(({ key }) => key);
      const names = matchFields(
        found.columns,
        fields,
        core.encoding,
        (field) => core.schema.find(field)?.key,
      );
      const stray = found.columns.find((column) => !names.has(column));
      if (stray !== undefined) throw unknownColumn(stray, core.path, fields);
      noteNames(found, names, reporter.note);
      const rows = load(core, found, names, rejects, reporter);
      table.flush();
      return rows;
    });
  } finally {
    database.close();
  }
}

/**
 * Puts all the rows of `file` that are not set aside in the table, or changes nothing.
 *
 * @param file - `-` for standard input.
 */
export function importFile(
  file: string,
  table: string,
  options: ImportOptions,
  reporter: Reporter,
): Imported {
  const folder = new Folder(path.dirname(table), false);
  return (options.append === true ? append : create)(
    file,
    folder,
    path.basename(table),
    options,
    reporter,
  );
}
