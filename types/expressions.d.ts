import type { Program } from './shapes';

/** One table's record for a program to read. It need not be what the table holds. */
export interface HeldRecord {
  table: number;
  record: Uint8Array;
  recno: number;
  /** Memos that take the place of the stored ones, each with the offset of its field. */
  memos: readonly { offset: number; bytes: Uint8Array }[];
}

/** What `native/binding/expressions.cc` exports. */
export interface ExpressionCalls {
  /** Text comes as bytes, NULL as null, and anything else as the evaluator's number. */
  expressionRun(program: Program, sources: readonly HeldRecord[]): number | Buffer | null;
}
