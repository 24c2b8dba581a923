// What the writers of each format are given.

import type { FieldReader, Value } from '../../codec/field-readers';
import type { Field, Storage } from '../../codec/schema';

export type Kind = 'text' | 'decimal' | 'double' | 'date' | 'dateTime' | 'logical' | 'bytes';

export interface Column {
  /** Its property in a row. */
  readonly key: string;
  /** The joined table that it comes from. */
  readonly alias?: string;
  readonly kind: Kind;
  /** The digits that a decimal is declared to have before its point, and after. */
  readonly whole?: number;
  readonly decimals?: number;
}

/** A column of a stored record. `field` is undefined for `$recno` and `$deleted`. */
export interface Part {
  readonly field: Field | undefined;
  readonly read: FieldReader;
}

/** Records as they are stored, back to back. They last until the next batch is taken. */
export interface Batch {
  readonly bytes: Buffer;
  readonly recnos: Uint32Array;
}

/** Numbers are their exact digits. Undefined stands for a joined table that has no match. */
export type Cells = readonly (Value | undefined)[];

export interface Selection {
  readonly columns: readonly Column[];
  /** Each call starts again. */
  rows(): Iterable<Cells>;
  /** The same rows, where they are the records of one table. */
  readonly stored?: { readonly parts: readonly Part[]; batches(): Iterable<Batch> };
}

const KINDS: Readonly<Record<Storage, Kind>> = {
  text: 'text',
  varchar: 'text',
  memo: 'text',
  varbinary: 'bytes',
  blob: 'bytes',
  number: 'decimal',
  integer: 'decimal',
  integer7: 'decimal',
  currency: 'decimal',
  double: 'double',
  double7: 'double',
  date: 'date',
  dateTime: 'dateTime',
  timestamp7: 'dateTime',
  logical: 'logical',
};

export function columnOf({ key, storage, length, decimals }: Field): Column {
  const kind = KINDS[storage];
  if (kind !== 'decimal') return { key, kind };
  if (storage === 'currency') return { key, kind, whole: 15, decimals: 4 };
  if (storage !== 'number') return { key, kind, whole: 10, decimals: 0 };
  return { key, kind, whole: Math.max(length - decimals - Math.sign(decimals), 1), decimals };
}

/** A column's name in a format that has no nesting. */
export function titleOf({ key, alias }: Column): string {
  return alias === undefined ? key : `${alias}->${key}`;
}

export function isNumeric({ kind }: Column): boolean {
  return kind === 'decimal' || kind === 'double';
}

/** A value as text. Bytes are in base64, and a blank is empty. */
export function textOf(value: Value | undefined): string {
  return Buffer.isBuffer(value) ? value.toString('base64') : String(value ?? '');
}
