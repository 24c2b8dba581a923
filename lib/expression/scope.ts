import type { Encoding } from '../codec/encoding';
import type { Schema } from '../codec/schema';
import type { Syntax } from './parser';
import type { Term } from './term';

/** Whose rules apply where the xBase languages differ, as in the default width of `STR`. */
export type Flavour = 'foxpro' | 'dbase' | 'clipper';

/** A table that an expression can read. */
export interface ScopeTable {
  readonly alias: string;
  readonly schema: Schema;
}

/** A named expression, which others call as `NAME()`. */
export interface Calculation {
  /** The table that it belongs to. */
  readonly alias: string;
  readonly source: string;
}

/** The settings that CodeBase's rules depend on. */
export interface ClassicRules {
  /** The picture for `DTOC` and `CTOD`. */
  readonly dateFormat: string;
  /** The length that a memo is given. */
  readonly memoLength: number;
  /** By name, in capitals. */
  readonly calculations: ReadonlyMap<string, Calculation>;
}

/** What an expression is compiled for. */
export interface Scope {
  /** The evaluator's sources, in order. */
  readonly tables: readonly [ScopeTable, ...ScopeTable[]];
  /** The source that `RECNO()` and a field without an alias belong to. Default 0. */
  readonly home?: number;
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
  /** Set to follow CodeBase where it departs from FoxPro and Clipper. */
  readonly classic?: ClassicRules;
  /** Gives the term of a part that is to be checked in another scope. */
  readonly intercept?: (syntax: Syntax) => Term | undefined;
}
