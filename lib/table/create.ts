import type { NewMemo } from '../../types/shapes';
import { located } from '../base/errors';
import { getEncoding } from '../codec/encoding';
import { foldName } from '../codec/schema';
import { type Dialect, DIALECTS, memoExtension } from '../files/dialect';
import { companionOf, type Folder, stemOf } from '../files/folder';
import { DEFAULT_ENCODING } from '../files/table-encoding';
import { native } from '../native';
import {
  checkTagDefinition,
  createTags,
  needsVisualFoxPro,
  type TagDefinition,
} from '../tags/tag-changes';
import type { TableCore } from './core';
import {
  checkFieldDefinition,
  type FieldDefinition,
  isVisualField,
  layOutHeader,
} from './field-definition';
import { openCore } from './open';
import type { OpenOptions } from './options';
import { Staging } from './staging';

export interface NewTable {
  readonly fields: readonly FieldDefinition[];
  readonly tags: readonly TagDefinition[];
  readonly overwrite: boolean;
  readonly memoBlockSize: number | undefined;
  /** Record no code page. */
  readonly unmarked?: boolean;
  /** Follow CodeBase's rules, with only these tags as candidates. */
  readonly codeBase?: { readonly candidates: readonly string[] };
  /** Puts the first records in, while no one else can see the table. */
  readonly fill: ((core: TableCore) => void) | undefined;
}

function memoOf(table: string, dialect: Dialect, blockSize: number | undefined): NewMemo {
  const format = DIALECTS[dialect].memo;
  return {
    path: companionOf(table, memoExtension(format)),
    format,
    blockSize: format === 'dbt3' ? 512 : (blockSize ?? (format === 'fpt' ? 64 : 512)),
    tableName: Buffer.from(foldName(stemOf(table)), 'latin1'),
  };
}

/** Creates the table at `target`. It appears whole, or nothing changes. */
export function createTable(
  database: number,
  folder: Folder,
  target: string,
  wanted: NewTable,
  options: OpenOptions,
): void {
  const fields = Array.from(wanted.fields, checkFieldDefinition);
  const tags = Array.from(wanted.tags, checkTagDefinition);
  const dialect =
    options.dialect ??
    (fields.some(isVisualField) || tags.some(needsVisualFoxPro) ? 'vfp' : 'foxpro');
  const encoding = getEncoding(options.encoding ?? DEFAULT_ENCODING);
  let header;
  try {
    header = layOutHeader(fields, dialect, encoding, wanted.codeBase !== undefined);
    if (wanted.unmarked === true) header.language = 0;
  } catch (error) {
    throw located(error, target);
  }

  const staging = new Staging(folder, target, wanted.overwrite);
  try {
    const { table } = staging;
    native.tableCreate(
      database,
      table,
      header,
      header.hasMemos ? memoOf(table, dialect, wanted.memoBlockSize) : undefined,
    );
    if (header.language === 0 && wanted.unmarked !== true)
      folder.writeSmall(companionOf(table, 'cpg'), Buffer.from(encoding.name.toUpperCase()));
    const { largeFiles, epoch } = options;
    const core = openCore(database, folder, table, {
      access: 'exclusive',
      dialect,
      largeFiles,
      epoch,
    });
    try {
      const isTaken = (name: string): boolean => staging.isTaken(name);
      if (tags.length > 0)
        createTags(core.tags, tags, {
          dialect,
          file: undefined,
          overwrite: false,
          onProgress: undefined,
          isTaken,
          codeBase: wanted.codeBase !== undefined,
          candidates: wanted.codeBase?.candidates,
        });
      wanted.fill?.(core);
    } finally {
      native.tableClose(core.handle);
    }
    staging.install(database);
  } catch (error) {
    throw staging.unmask(error);
  } finally {
    staging.discard();
  }
}
