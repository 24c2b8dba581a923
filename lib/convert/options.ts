import { BOOLEAN, FUNCTION, integer, OBJECT, type Rules } from '../base/arguments';
import type { FieldDefinition } from '../table/field-definition';
import { OPEN_RULES, type OpenOptions } from '../table/options';

/** What to change in a field's definition, or false to leave the field out. */
export type FieldChange = Partial<FieldDefinition> | false;

/** How to copy a table, and the options to open the copy with. */
export interface CopyOptions extends OpenOptions {
  /** The copy's dialect. Default: the source's, or `'vfp'` for a dBASE 7 table. */
  dialect?: OpenOptions['dialect'];
  /** The copy's encoding. Default: the source's. */
  encoding?: string;
  /** False copies the structure and the tags alone. */
  records?: boolean;
  /** False leaves the tags out. Otherwise the copy has every tag that the source has open. */
  tags?: boolean;
  /** Changes, by the name of the source's field. A value that does not fit is still refused. */
  fields?: Readonly<Record<string, FieldChange>>;
  /** Replace a table of that name, with its memo and indexes. */
  overwrite?: boolean;
  memoBlockSize?: number;
  /** Hears what share of the work is done, from 0 to 1. If it throws, nothing is created. */
  onProgress?: (done: number) => void;
}

export const COPY_RULES: Rules<CopyOptions> = {
  ...OPEN_RULES,
  records: BOOLEAN,
  tags: BOOLEAN,
  fields: OBJECT,
  overwrite: BOOLEAN,
  memoBlockSize: integer(1, 32_768),
  onProgress: FUNCTION,
};
