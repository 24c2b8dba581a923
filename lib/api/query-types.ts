// The shapes of what a query takes and gives.

import type { JoinType, Missing } from '../../types/queries';
import type { Key } from '../tags/key-value';

export type { JoinType, Missing } from '../../types/queries';
export type { Explanation, KeyRange, RelationInfo } from '../planner/explain';

export interface QueryOptions {
  includeDeleted?: boolean;
  /** Adds `$recno` and `$deleted`, also to the rows of joined tables. */
  meta?: boolean;
  /** With false, no tag is used unless it is named. The rows are the same. */
  optimize?: boolean;
  /** Read the table in this tag's order. */
  tag?: string;
  /** The first key, in the tag's order. Text takes in every key that starts with it. */
  from?: Key;
  /** The last key, likewise. */
  to?: Key;
  /** Read the table from its last record to its first. */
  reverse?: boolean;
}

export interface JoinOptions {
  /** An expression on the master. Its value is sought in `tag`, or else is a record number. */
  on: string;
  tag?: string;
  /** The first match (the default), a row for each match, or the first key at or after the value. */
  type?: JoinType;
  /** Without a match: give null (the default), leave the row out, or throw `NO_MATCH`. */
  missing?: Missing;
  /** A table of the query, or its alias. Default: the top table. */
  master?: object | string;
  /** The table's name in rows and expressions. Default: its own alias. */
  alias?: string;
  /** How many bytes of text must match. At most, and by default, the shorter of `on` and the key. */
  matchLength?: number;
}

export type Direction = 'asc' | 'desc';

/** An expression, perhaps followed by `ASC` or `DESC`; or expressions with their directions. */
export type Ordering =
  | string
  | readonly [expression: string, direction?: Direction]
  | { expression: string; direction?: Direction }
  | Readonly<Record<string, Direction>>;

/** A field, an expression or the alias of a table; or expressions by the names to give them. */
export type Selection = string | Readonly<Record<string, string>>;

/** One expression, several, or several by the names to give them. */
export type Expressions = string | readonly string[] | Readonly<Record<string, string>>;

export interface SummaryOptions {
  /** What to group by. Without it there is one group. */
  by?: Expressions;
  /** `true` counts rows. An expression counts its values that are not null. */
  count?: boolean | Expressions;
  sum?: Expressions;
  average?: Expressions;
  min?: Expressions;
  max?: Expressions;
  /** A total of that name: `'SUM(AMOUNT)'`, `'COUNT(*)'` or `{ sum: 'AMOUNT' }`. */
  [name: string]: boolean | Expressions | { count: true } | undefined;
}

export interface ExplainOptions {
  /** Also runs the query, and counts its rows and the records that it reads. */
  analyze?: boolean;
}
