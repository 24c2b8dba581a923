// The objects that cross between TypeScript and the addon. Names and expression texts are bytes in
// the table's code page; paths are strings.

export type MemoFormat = 'fpt' | 'dbt3' | 'dbt4';
export type IndexFormat = 'cdx' | 'idx' | 'mdx' | 'ntx' | 'ndx';
export type HeaderStyle = 'plain' | 'foxpro' | 'clipper' | 'dbase3';
export type Caching = 'off' | 'exclusive' | 'always';
export type LockProtocol =
  | 'foxpro'
  | 'dbase'
  | 'dbase-signed'
  | 'clipper'
  | 'clipper-ntxlock2'
  | 'harbour64'
  | 'vfp'
  | 'dbase4';

/** A compiled expression, as `native/expr/program.h` lays it out. */
export type Program = Uint8Array;

/** Something to seek: text as bytes, anything else as the evaluator's number, or NULL. */
export type KeyValue = number | Uint8Array | null;

/** Hears what share of the work is done, from 0 to 1. */
export type Progress = ((done: number) => void) | undefined;

export interface TableOptions {
  readOnly: boolean;
  access: 'shared' | 'deny-write' | 'exclusive';
  /** Milliseconds, or -1 for no limit. */
  lockTimeout: number;
  largeFiles: boolean;
  cacheReads: Caching;
  cacheWrites: Caching;
}

export interface NewField {
  name: Uint8Array;
  /** The type letter's character code. */
  type: number;
  length: number;
  decimals: number;
  flags: number;
  nextValue: number;
  step: number;
}

export interface StoredField extends NewField {
  name: Buffer;
  offset: number;
}

export interface NewHeader {
  version: number;
  flags: number;
  language: number;
  style: HeaderStyle;
  fields: NewField[];
}

export interface StoredHeader extends NewHeader {
  recordLength: number;
  /** dBASE 7's language driver name. */
  driver: string;
  /** The path of a Visual FoxPro table's database container. */
  backlink: Buffer;
  /** What was read although it is not as it should be. */
  oddities: string[];
  fields: StoredField[];
}

export interface NewMemo {
  path: string;
  format: MemoFormat;
  blockSize: number;
  tableName: Uint8Array;
}

export interface IndexIdentity {
  format: IndexFormat;
  production: boolean;
  /** For the tag of a file that holds one unnamed tag. */
  name: Uint8Array;
  tableName: Uint8Array;
}

export interface TagHeader {
  name: Buffer;
  expression: Buffer;
  filter: Buffer;
  collation: string;
  keyLength: number;
  decimals: number;
  /** 'C', 'N' or 'D' where the format records it, else ''. */
  keyType: string;
  unique: boolean;
  candidate: boolean;
  nullable: boolean;
  descending: boolean;
  /** Equal keys are kept with the highest record first. Only an NTX can be told so. */
  reversedRuns?: boolean;
}

export interface StoredTag extends TagHeader {
  /** Stays the same while the tag is open. */
  id: number;
  /** Why the tag cannot be kept current, or ''. */
  unwritable: string;
}

export interface StoredIndex {
  path: string;
  tags: StoredTag[];
}

/** See `KeyKind` in `native/index/key_format.h`. */
export type KeyKind =
  | 'text'
  | 'general'
  | 'logical'
  | 'double'
  | 'integer'
  | 'currency'
  | 'dateTime'
  | 'dateText'
  | 'numberText'
  | 'decimal'
  | 'dateBlankLast';

export interface KeyRule {
  kind: KeyKind;
  key: Program;
  filter: Program | undefined;
  uniqueness: 'none' | 'first' | 'reject';
}

export interface NewTags {
  path: string;
  identity: IndexIdentity;
  tags: { header: TagHeader; rule: KeyRule }[];
}

export interface Conditions {
  includeDeleted: boolean;
  /** All must be true. */
  programs: Program[];
}
