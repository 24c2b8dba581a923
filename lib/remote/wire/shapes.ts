// What calls carry besides the API's own arguments and results.

import type { StoredHeader } from '../../../types/shapes';
import type { FieldInfo, TagInfo } from '../../api/types';
import type { Value } from '../../codec/field-readers';
import type { TableDialect } from '../../files/dialect';

/** What the client needs in order to read and write a table's records itself. */
export interface Layout {
  header: Pick<StoredHeader, 'version' | 'recordLength' | 'fields'>;
  longNames: readonly (readonly [index: number, name: string])[];
  encoding: string;
  guessed: boolean;
  terminatedMemos: boolean;
  dates: 'string' | 'date';
  numbers: 'number' | 'string';
}

/** What stays the same while a table is open. */
export interface OpenedTable {
  path: string;
  alias: string;
  dialect: TableDialect;
  fields: FieldInfo[];
  layout: Layout;
}

export interface TableState {
  tags: TagInfo[];
  indexFiles: string[];
  warnings: [topic: string, message: string][];
}

export interface CursorState {
  deleted: boolean;
  recno: number;
  bof: boolean;
  eof: boolean;
}

/** Rows as their stored records. Other rows come as an array of themselves. */
export interface RecordPart {
  /** The properties that a row has. Undefined for every field. */
  fields: string[] | undefined;
  meta: boolean;
  records: Buffer;
  /** Little-endian u32s. */
  recnos: Buffer;
  /** For each row, the value of each of `memoKeys`. */
  memos: Value[];
  memoKeys: string[];
}

/** Records to append, with their memos as a `MemoPack` has them. */
export type RecordBlock = [records: Uint8Array, memos: Uint8Array | undefined];

/** A query: the options of `query()`, and the calls made since. */
export type QueryRecipe = [options: unknown, steps: readonly [method: string, args: unknown[]][]];

/** In the classic API: the number of the engine instance, and the one under which error messages are news. */
export const CODE4_HANDLE = 1;
export const REPORTS = 0;
