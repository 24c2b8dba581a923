// What `native/binding/queries.cc` exports. `native/query/plan.h` explains the parts of a plan.

import type { Conditions, KeyValue, Program } from './shapes';

export type JoinType = 'exact' | 'scan' | 'approximate';
export type Missing = 'blank' | 'skip' | 'error';

/** One end of a range. Text stands for all keys that start with it. */
export interface Limit {
  value: KeyValue;
  inclusive: boolean;
}

export interface Range {
  low: Limit | undefined;
  high: Limit | undefined;
}

/** Given to `scanOpen`, it makes the scan read only `candidates`, in record order. */
export interface NarrowedConditions extends Conditions {
  candidates: Uint32Array | undefined;
}

export type Narrowing =
  | { kind: 'tag'; tag: number; ranges: Range[] }
  | { kind: 'all' | 'any'; parts: readonly Narrowing[] };

export interface OrderKey {
  program: Program;
  length: number;
  nullable: boolean;
  descending: boolean;
}

export interface PlanRelation {
  table: number;
  master: number;
  key: Program;
  tag: number | undefined;
  matchLength: number;
  whole: boolean;
  type: JoinType;
  missing: Missing;
  conditions: Program[];
  label: string;
}

export interface NativePlan {
  /** The top table is never blank, so its record can hold anything. */
  blanks: Uint8Array[];
  includeDeleted: boolean;
  candidates: Uint32Array | undefined;
  tagOrder: { tag: number; ranges: Range[]; reversed: boolean; tieLength: number } | undefined;
  reversed: boolean;
  conditions: Program[];
  steps: { relations: PlanRelation[]; conditions: Program[] }[];
  loadSlaves: boolean;
  order: OrderKey[];
  offset: number;
  limit: number | undefined;
  values: Program[];
}

/** See `native/query/summary.h`. */
export interface NativeTotal {
  kind: 'count' | 'sum' | 'least';
  value: OrderKey;
  decimals?: number;
  field?: { table: number; offset: number; length: number; currency: boolean };
}

export interface QueryCalls {
  // These two, from reading.cc, read ahead. They return how many records they put in `out`.
  recordsRead(table: number, first: number, out: Uint8Array): number;
  /** The cursor is left on the last of them. */
  cursorRun(
    table: number,
    cursor: number,
    out: Uint8Array,
    recnos: Uint32Array,
    backward: boolean,
  ): number;

  countMatches(table: number, conditions: Conditions): number;
  tagHoldsSample(table: number, tag: number): boolean;
  tagEntryCount(table: number, tag: number): number;
  /**
   * Undefined for more than `most` records. `counts` has the entries read of each tag, depth first,
   * or -1 for one that was not used.
   */
  queryNarrow(
    table: number,
    narrowing: Narrowing,
    most: number,
  ): { recnos: Uint32Array; counts: number[] } | undefined;

  // `native/query/run.h` describes these.
  queryOpen(tables: number[], plan: NativePlan): number;
  queryClose(query: number): void;
  /** Without `out`, it gives only record numbers. */
  queryNext(query: number, recnos: Uint32Array, out?: Uint8Array): number;
  queryReload(query: number, recnos: Uint32Array, out: Uint8Array, test: boolean): number;
  queryValues(query: number): Buffer;
  queryCount(query: number): number;
  querySummarize(query: number, by: OrderKey[], totals: NativeTotal[]): Buffer;
  queryRecordsRead(query: number): number;
}
