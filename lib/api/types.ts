// The shapes of what the API takes and gives.

import type { Key } from '../tags/key-value';
import type { Uniqueness } from '../tags/tag-set';

/** Any value that can be written to a field which reads as `T`. */
export type Writable<T> =
  | T
  | null
  | (T extends number
      ? string | bigint
      : T extends string
        ? Date
        : T extends Date
          ? string
          : T extends Buffer
            ? Uint8Array
            : never);

/** Values for some of a row's fields. */
export type RowInput<R> = { [Name in keyof R]?: Writable<R[Name]> };

/** What `meta: true` adds to a row. */
export interface Meta {
  $recno: number;
  $deleted: boolean;
}

export type FieldName<R> = keyof R & string;

export interface ReadOptions<R> {
  /** Only these fields, in this order. */
  fields?: readonly FieldName<R>[];
  /** Adds `$recno` and `$deleted`. */
  meta?: boolean;
}

export interface FindOptions<R> extends ReadOptions<R> {
  includeDeleted?: boolean;
}

export interface RowsOptions<R> extends FindOptions<R> {
  /** Read in this tag's order. */
  tag?: string;
  /** The first key, in the tag's order. Text takes in every key that starts with it. */
  from?: Key;
  /** The last key, likewise. */
  to?: Key;
  /** The same rows, last first. */
  reverse?: boolean;
  /** Stop after this many rows. */
  limit?: number;
}

/** The row that a read with the options `O` gives. */
export type Shaped<R, O> = (O extends { fields: readonly (infer Name extends keyof R)[] }
  ? Pick<R, Name>
  : R) &
  (O extends { meta: true } ? Meta : unknown);

export interface ProgressOptions {
  /** Hears what share of the work is done, from 0 to 1. If it throws, the work is undone. */
  onProgress?: (done: number) => void;
}

export interface CreateTagsOptions extends ProgressOptions {
  /** The index file to put them in. Its extension gives the format. Default: the production index. */
  file?: string;
  /** Replace tags of the same names, or an index file that cannot be read. */
  overwrite?: boolean;
}

export interface FieldInfo {
  name: string;
  type: string;
  length: number;
  decimals: number;
  /** Its property in a row, where that is not its name because another field has the same. */
  key?: string;
  nullable?: true;
  binary?: true;
  /** The counter as it stood when the table was opened. */
  autoIncrement?: { next: number; step: number };
}

export interface TagInfo {
  name: string;
  expression: string;
  /** `''` for none. */
  filter: string;
  unique: Uniqueness | false;
  descending: boolean;
  /** Set when it is not byte order. */
  collation?: string;
}
