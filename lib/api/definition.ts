import {
  ANYTHING,
  arrayOf,
  BOOLEAN,
  checkOptions,
  FUNCTION,
  integer,
  OBJECT,
  type Rules,
} from '../base/arguments';
import type { Row } from '../codec/row-reader';
import type { NewTable } from '../table/create';
import type { FieldDefinition } from '../table/field-definition';
import { OPEN_RULES, type OpenOptions } from '../table/options';
import { Writes } from '../table/writes';
import type { TagDefinition } from '../tags/tag-changes';
import type { ProgressOptions, RowInput, TagInfo } from './types';

/** A new table, and the options to open it with. */
export interface TableDefinition<R extends object = Row> extends OpenOptions, ProgressOptions {
  fields: readonly FieldDefinition[];
  tags?: readonly (TagDefinition | TagInfo)[];
  /** Its first rows. The table appears with all of them, or not at all. */
  rows?: Iterable<RowInput<R>>;
  /** Replace a table of that name, with its memo and indexes. */
  overwrite?: boolean;
  /** In bytes. Default 64 for FoxPro and 512 for dBASE IV. dBASE III and Clipper always have 512. */
  memoBlockSize?: number;
}

const RULES: Rules<TableDefinition> = {
  ...OPEN_RULES,
  fields: arrayOf(OBJECT),
  tags: arrayOf(OBJECT),
  rows: ANYTHING,
  overwrite: BOOLEAN,
  memoBlockSize: integer(1, 32_768),
  onProgress: FUNCTION,
};

/** Parts a definition into what is to be built and how to open it. */
export function checkDefinition(given: unknown): { wanted: NewTable; options: OpenOptions } {
  const {
    fields,
    tags = [],
    rows,
    overwrite = false,
    memoBlockSize,
    onProgress,
    ...options
  } = checkOptions('create()', given as TableDefinition, RULES, 'fields');
  const fill: NewTable['fill'] =
    rows === undefined ? undefined : (core) => new Writes(core).appendMany(rows, onProgress);
  return {
    wanted: { fields, tags: tags as TagDefinition[], overwrite, memoBlockSize, fill },
    options,
  };
}
