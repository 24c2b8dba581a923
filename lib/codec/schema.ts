import type { StoredField, StoredHeader } from '../../types/shapes';
import { XbaseError } from '../base/errors';
import { show, suggest } from '../base/wording';
import type { Encoding } from './encoding';

/** How a field is stored. One type letter can mean different things in different dialects. */
export type Storage =
  | 'text'
  | 'varchar'
  | 'varbinary'
  | 'number'
  | 'date'
  | 'logical'
  | 'memo'
  | 'blob'
  | 'integer'
  | 'double'
  | 'currency'
  | 'dateTime'
  | 'integer7'
  | 'double7'
  | 'timestamp7';

/** Bits of a Visual FoxPro field descriptor. */
export const FIELD_FLAGS = {
  hidden: 0x01,
  nullable: 0x02,
  binary: 0x04,
  autoIncrement: 0x08,
} as const;

/** One bit of a record's hidden `_NullFlags` field. */
export interface FlagBit {
  readonly offset: number;
  readonly mask: number;
}

export interface Field {
  /** Its place among the header's descriptors. */
  readonly index: number;
  readonly name: string;
  /** Its property in a row: the name, unless an earlier field has that. */
  readonly key: string;
  readonly type: string;
  readonly storage: Storage;
  readonly offset: number;
  readonly length: number;
  readonly decimals: number;
  /** Text that no code page applies to. */
  readonly binary: boolean;
  readonly autoIncrement: { readonly next: number; readonly step: number } | undefined;
  readonly nullBit: FlagBit | undefined;
  /** Set when the last byte of a V or Q field holds its length. */
  readonly shortBit: FlagBit | undefined;
}

export function isVisualFoxPro(version: number): boolean {
  return version >= 0x30 && version <= 0x32;
}

export function isDbase7(version: number): boolean {
  return (version & 0x07) === 4;
}

export function isMemo(field: Pick<Field, 'storage'>): boolean {
  return field.storage === 'memo' || field.storage === 'blob';
}

/** Names match without regard to case. */
export function foldName(name: string): string {
  return name.toUpperCase();
}

// By type letter, and by length where only one will do.
const COMMON: Readonly<Record<string, Storage>> = {
  C: 'text',
  N: 'number',
  F: 'number',
  D8: 'date',
  L: 'logical',
  M4: 'memo',
  M10: 'memo',
  G4: 'blob',
  G10: 'blob',
  P4: 'blob',
  P10: 'blob',
  W4: 'blob',
  B10: 'blob',
  B8: 'double',
  I4: 'integer',
  Y8: 'currency',
  T8: 'dateTime',
};
const VISUAL_FOXPRO: typeof COMMON = { ...COMMON, V: 'varchar', Q: 'varbinary' };
const DBASE_7: typeof COMMON = {
  ...COMMON,
  I4: 'integer7',
  '+4': 'integer7',
  O8: 'double7',
  '@8': 'timestamp7',
};

function storageOf(name: string, stored: StoredField, version: number): Storage {
  const type = String.fromCharCode(stored.type);
  const known = isDbase7(version) ? DBASE_7 : isVisualFoxPro(version) ? VISUAL_FOXPRO : COMMON;
  const storage = known[type] ?? known[`${type}${stored.length}`];
  if (storage === 'memo' && (stored.flags & FIELD_FLAGS.binary) !== 0) return 'blob';
  if (storage !== undefined && (stored.length > 0 || storage === 'text' || storage === 'number'))
    return storage;
  throw new XbaseError(
    /[A-Z0@+=^]/.test(type) && stored.length > 0 ? 'UNSUPPORTED' : 'CORRUPT',
    `the header gives field ${show(name)} the type ${show(type)} and the length ${stored.length}, which this dialect does not have.`,
  );
}

/** A table's fields, and where each lies in a record. */
export class Schema {
  readonly fields: readonly Field[];
  readonly recordLength: number;
  readonly hasMemos: boolean;
  /** The hidden field that holds the flag bits, if any. */
  readonly flags: { readonly offset: number; readonly length: number } | undefined;
  /** The long names that were added, each after its field's index. */
  readonly longNames: [index: number, name: string][] = [];
  readonly #byName = new Map<string, Field>();

  constructor(
    header: Pick<StoredHeader, 'version' | 'recordLength' | 'fields'>,
    encoding: Encoding,
  ) {
    const flags = header.fields.find((stored) => stored.type === '0'.charCodeAt(0));
    let bits = 0;
    const nextBit = (wanted: boolean): FlagBit | undefined => {
      if (!wanted || flags === undefined || bits >= flags.length * 8) return undefined;
      return { offset: flags.offset + (bits >> 3), mask: 1 << (bits++ & 7) };
    };
    const names = header.fields.map((stored) => encoding.decode(stored.name).trim());
    const taken = new Set(names.map(foldName));
    const fields: Field[] = [];
    for (const [index, stored] of header.fields.entries()) {
      if (stored === flags) continue;
      const name = names[index]!;
      const stem = name === '' ? `FIELD${index + 1}` : name;
      let key = stem;
      if (name === '' || this.#byName.has(foldName(name))) {
        for (let n = 2; taken.has(foldName(key)); n++) key = `${stem}_${n}`;
        taken.add(foldName(key));
      }
      const storage = storageOf(name, stored, header.version);
      const text = storage === 'text' || storage === 'varchar';
      const type = String.fromCharCode(stored.type);
      const counts =
        type === '+' || (storage === 'integer' && (stored.flags & FIELD_FLAGS.autoIncrement) !== 0);
      const field: Field = {
        index,
        name,
        key,
        type,
        storage,
        offset: stored.offset,
        length: stored.length,
        decimals: stored.decimals,
        binary: (text || type === 'M') && (stored.flags & FIELD_FLAGS.binary) !== 0,
        autoIncrement: counts ? { next: stored.nextValue, step: stored.step } : undefined,
        shortBit: nextBit(storage === 'varchar' || storage === 'varbinary'),
        nullBit: nextBit((stored.flags & FIELD_FLAGS.nullable) !== 0),
      };
      fields.push(field);
      this.#byName.set(foldName(key), field);
    }
    this.fields = fields;
    this.flags = flags;
    this.recordLength = header.recordLength;
    this.hasMemos = fields.some(isMemo);
    for (const field of fields) this.#byName.set(field.key, field);
  }

  /** Makes a field known by a long name from its database container too. */
  addLongName(field: Field, name: string): void {
    if (this.find(name) !== undefined) return;
    this.#byName.set(foldName(name), field);
    this.longNames.push([field.index, name]);
  }

  find(name: string): Field | undefined {
    return this.#byName.get(name) ?? this.#byName.get(foldName(name));
  }

  /** @throws {@link XbaseError} `UNKNOWN_FIELD` */
  get(name: unknown): Field {
    const field = typeof name === 'string' ? this.find(name) : undefined;
    if (field !== undefined) return field;
    const names = this.fields.map(({ key }) => key);
    throw new XbaseError(
      'UNKNOWN_FIELD',
      `there is no field ${show(name)}. ${suggest(typeof name === 'string' ? name : '', names)}`,
    );
  }
}
