import { arrayOf, BOOLEAN, FUNCTION, integer, NAME, oneOf, type Rules } from '../base/arguments';
import { type Dialect, DIALECT_NAMES } from '../files/dialect';
import type { Uniqueness } from '../tags/tag-set';
import { SHARING_RULES, type SharingOptions } from './sharing-options';

/** The options that a database can set for all its tables. */
export interface CommonOptions extends SharingOptions {
  /** Overrides the `.cpg` file and the header. */
  encoding?: string;
  /** Overrides the dialect that the files suggest. */
  dialect?: Dialect;
  /** Open the indexes that are named after the table or in its group file. Default true. */
  autoOpen?: boolean;
  /** Write although an index of the table is not open, and so goes out of date. */
  allowStaleIndexes?: boolean;
  /** What a tag that is stored as unique does with a duplicate key. Default `'first'`. */
  unique?: Uniqueness;
  /** Let files grow past 2 GiB, where the dialect's own programs cannot read them. */
  largeFiles?: boolean;
  /** Whether changes outside transactions go to the database's log, if it has one. Default `'on'`. */
  logging?: 'transactions' | 'on' | 'always';
  /** The first of the hundred years that a two-digit year can mean. Default 1950. */
  epoch?: number;
  /** `'date'` reads dates as `Date` objects in UTC. */
  dates?: 'string' | 'date';
  /** `'string'` reads numbers as their exact digits. */
  numbers?: 'number' | 'string';
  /** Hears each of the table's `warnings` as it arises. */
  onWarning?: (message: string) => void;
}

export interface OpenOptions extends CommonOptions {
  /** The table's name in expressions. Default: its file's name in capitals. */
  alias?: string;
  /** More index files to open and keep current. */
  indexes?: readonly string[];
}

export const COMMON_RULES: Rules<CommonOptions> = {
  ...SHARING_RULES,
  encoding: NAME,
  dialect: oneOf(...DIALECT_NAMES),
  autoOpen: BOOLEAN,
  allowStaleIndexes: BOOLEAN,
  unique: oneOf('first', 'reject'),
  largeFiles: BOOLEAN,
  logging: oneOf('transactions', 'on', 'always'),
  epoch: integer(1, 9900),
  dates: oneOf('string', 'date'),
  numbers: oneOf('number', 'string'),
  onWarning: FUNCTION,
};

export const OPEN_RULES: Rules<OpenOptions> = {
  ...COMMON_RULES,
  alias: NAME,
  indexes: arrayOf(NAME),
};

const VIEW_OPTIONS = ['alias', 'dates', 'numbers', 'onWarning', 'indexes'];

/** Equal for two sets of options under which a table's files can be opened once for both. */
export function fingerprint(options: OpenOptions): string {
  return JSON.stringify(
    Object.entries(options)
      .filter(([name, value]) => value !== undefined && !VIEW_OPTIONS.includes(name))
      .sort(),
  );
}
