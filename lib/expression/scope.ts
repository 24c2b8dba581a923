import type { Encoding } from '../codec/encoding';
import type { Schema } from '../codec/schema';

/** Whose rules apply where the xBase languages differ, as in the default width of `STR`. */
export type Flavour = 'foxpro' | 'dbase' | 'clipper';

/** A table that an expression can read. */
export interface ScopeTable {
  readonly alias: string;
  readonly schema: Schema;
}

/** What an expression is compiled for. */
export interface Scope {
  /** The evaluator's sources, in order. A field without an alias belongs to the first. */
  readonly tables: readonly [ScopeTable, ...ScopeTable[]];
  readonly encoding: Encoding;
  /** The encoding is a guess, so `UPPER` and `LOWER` touch only ASCII letters, as Clipper's do. */
  readonly asciiCase: boolean;
  readonly flavour: Flavour;
  /** The first of the hundred years that a two-digit year can mean. */
  readonly epoch: number;
  /** The text comes from an index, where an alias is whatever the table was once opened as. */
  readonly stored?: boolean;
  /** A value for each `?`. */
  readonly parameters?: readonly unknown[];
}
