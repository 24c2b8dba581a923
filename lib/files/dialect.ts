// What sets the dialects apart, and how a table's files tell which one made them.

import type {
  HeaderStyle,
  IndexFormat,
  LockProtocol,
  MemoFormat,
  StoredHeader,
} from '../../types/shapes';
import { isDbase7, isVisualFoxPro } from '../codec/schema';
import type { Flavour } from '../expression/scope';

export const DIALECT_NAMES = ['foxpro', 'vfp', 'dbase3', 'dbase4', 'clipper'] as const;

/** A dialect that tables can be created in. */
export type Dialect = (typeof DIALECT_NAMES)[number];

/** dBASE 7 tables can be read but not written. */
export type TableDialect = Dialect | 'dbase7';

export interface DialectFacts {
  readonly flavour: Flavour;
  readonly index: IndexFormat;
  readonly memo: MemoFormat;
  readonly lockProtocol: LockProtocol;
  readonly style: HeaderStyle;
  /** The version byte of a table with memos. */
  readonly memoVersion: number;
  /** The field type letters. */
  readonly types: string;
  readonly mostFields: number;
  readonly longestRecord: number;
  readonly longestText: number;
  readonly longestNumber: number;
}

const FOXPRO: DialectFacts = {
  flavour: 'foxpro',
  index: 'cdx',
  memo: 'fpt',
  lockProtocol: 'foxpro',
  style: 'foxpro',
  memoVersion: 0xf5,
  types: 'CNFDLMGP',
  mostFields: 255,
  longestRecord: 65_000,
  longestText: 254,
  longestNumber: 20,
};
const DBASE_4: DialectFacts = {
  flavour: 'dbase',
  index: 'mdx',
  memo: 'dbt4',
  lockProtocol: 'dbase',
  style: 'plain',
  memoVersion: 0x8b,
  types: 'CNFDLMBG',
  mostFields: 255,
  longestRecord: 4000,
  longestText: 254,
  longestNumber: 20,
};

export const DIALECTS: Readonly<Record<TableDialect, DialectFacts>> = {
  foxpro: FOXPRO,
  vfp: { ...FOXPRO, memoVersion: 0x30, types: 'CNFDLMGPIBYTVQW', longestRecord: 65_500 },
  dbase3: {
    ...DBASE_4,
    memo: 'dbt3',
    lockProtocol: 'clipper',
    style: 'dbase3',
    memoVersion: 0x83,
    types: 'CNDLM',
    mostFields: 128,
    longestNumber: 19,
  },
  dbase4: DBASE_4,
  dbase7: DBASE_4,
  clipper: {
    flavour: 'clipper',
    index: 'ntx',
    memo: 'dbt3',
    lockProtocol: 'clipper',
    style: 'clipper',
    memoVersion: 0x83,
    types: 'CNDLM',
    mostFields: 1000,
    longestRecord: 65_535,
    longestText: 64_000,
    longestNumber: 19,
  },
};

/** Bits of a table header's byte 28. */
export const TABLE_FLAGS = { productionIndex: 0x01, memo: 0x02 } as const;

const BY_VERSION = new Map<number, Dialect>([
  [0xf5, 'foxpro'],
  [0xfb, 'foxpro'],
  [0x8b, 'dbase4'],
  [0x8e, 'dbase4'],
  [0x43, 'dbase4'],
  [0x63, 'dbase4'],
  [0x7b, 'dbase4'],
  [0xcb, 'dbase4'],
  [0xe5, 'clipper'],
]);

/**
 * Versions 0x03 and 0x83 are common to several dialects. There the indexes decide, and then the
 * habits of the program that wrote the header.
 *
 * @param indexes - The formats of the index files that go with the table.
 */
export function detectDialect(header: StoredHeader, indexes: readonly IndexFormat[]): TableDialect {
  const { version, style } = header;
  if (isVisualFoxPro(version)) return 'vfp';
  if (isDbase7(version)) return 'dbase7';
  const known = BY_VERSION.get(version);
  if (known !== undefined) return known;
  if (indexes.includes('cdx') || indexes.includes('idx')) return 'foxpro';
  if (indexes.includes('ntx') && !indexes.includes('mdx')) return 'clipper';
  if (style !== 'plain' && style !== 'dbase3' && !indexes.includes('mdx')) return style;
  if (header.fields.some(({ type }) => type === 'F'.charCodeAt(0))) return 'dbase4';
  const early = indexes.includes('ndx') && !indexes.includes('mdx');
  return style === 'dbase3' || version === 0x83 || early ? 'dbase3' : 'dbase4';
}

/** The memo formats that a table may have, the likeliest first. */
export function memoFormatsOf({ version }: StoredHeader, dialect: TableDialect): MemoFormat[] {
  const first = version === 0x83 ? 'dbt3' : DIALECTS[dialect].memo;
  return [first, first === 'fpt' ? 'dbt3' : 'fpt'];
}

export function memoExtension(format: MemoFormat): string {
  return format.slice(0, 3);
}

/** The bit of an NTX's first byte that says its program was linked with NTXLOCK2. */
export const NTX_LOCK_2 = 0x10;

/**
 * The indexes tell most about the program that shares the table.
 *
 * @param lock2 - Whether an NTX of the table has {@link NTX_LOCK_2}.
 */
export function lockProtocolOf(
  dialect: TableDialect,
  indexes: readonly IndexFormat[],
  lock2: boolean,
): LockProtocol {
  if (indexes.includes('cdx')) return 'foxpro';
  if (lock2) return 'clipper-ntxlock2';
  if (indexes.includes('mdx')) return 'dbase';
  return indexes.includes('ntx') ? 'clipper' : DIALECTS[dialect].lockProtocol;
}
