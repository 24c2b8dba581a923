// The generated writers of a table's plain rows. They follow the way that its callers spell the fields.

import { generate } from './codegen';
import type { FieldWriter, WriteSettings } from './field-writers';
import { isSure } from './guess';
import { INLINE_BINDINGS, inlineWriter } from './inline-writers';
import type { MemoPack } from './memo-pack';
import { canBePlain, plainRowSource, type RowShape, writeBindings, writeCall } from './plain-rows';
import { RowGatherer } from './row-gatherer';
import type { Field, Schema } from './schema';

/** Returns false, with the record half written, unless the row is plain. */
type QuickWriter = (row: unknown, bytes: Buffer, at: number, memos: MemoPack) => boolean;

interface Compiled {
  readonly shape: RowShape;
  readonly quick: QuickWriter | undefined;
  /** Null once it is known that there can be none. */
  gatherer: RowGatherer | null | undefined;
  /** Whether the encoding was sure when the gatherer was made. */
  sure: boolean;
}

/** With more fields, the function would take longer to be optimized than inline text saves. */
const MOST_INLINED = 24;
const MOST_SHAPES = 8;
/** So many rows that were not plain make another shape worth compiling. */
const SAMPLE_ROWS = 16;

function sameKeys(a: readonly string[], b: readonly string[]): boolean {
  return a.every((key, i) => key === b[i]);
}

export class PlainWriters {
  readonly #schema: Schema;
  readonly #writers: readonly FieldWriter[];
  readonly #settings: WriteSettings;
  /** The first is for the header's spelling. */
  readonly #compiled: Compiled[] = [];
  #current: Compiled;
  /** How each field was last seen spelt, by its index. */
  readonly #seen: string[] = [];
  #missed = 0;

  /** @param writers - By the index of their field. */
  constructor(schema: Schema, writers: readonly FieldWriter[], settings: WriteSettings) {
    this.#schema = schema;
    this.#writers = writers;
    this.#settings = settings;
    const { fields } = schema;
    const keys = fields.map(({ key }) => key);
    this.#current = this.#compile({ fields, keys, prototype: undefined });
  }

  get quick(): QuickWriter | undefined {
    return this.#current.quick;
  }

  /** For many rows at once. Undefined where it would be of no use. */
  get gatherer(): RowGatherer | undefined {
    const current = this.#current;
    const sure = isSure(this.#settings.guess);
    if (current.gatherer === undefined || current.sure !== sure) {
      current.sure = sure;
      const { recordLength } = this.#schema;
      current.gatherer =
        RowGatherer.of(current.shape, this.#writers, recordLength, this.#settings) ?? null;
    }
    return current.gatherer ?? undefined;
  }

  /** Hears of a valid row that was not plain. */
  missed(row: object): void {
    this.#note(row);
    if (++this.#missed % SAMPLE_ROWS === 0) this.#follow(row);
  }

  /** Prepares for the rows of an array. It reads none of their values. */
  expect(rows: readonly unknown[]): void {
    let last;
    for (let i = 0; i < SAMPLE_ROWS; i++) {
      const row = rows[i];
      if (typeof row === 'object' && row !== null) this.#note((last = row));
    }
    if (last !== undefined) this.#follow(last);
  }

  #note(row: object): void {
    for (const key in row) {
      const field = this.#schema.find(key);
      if (field !== undefined) this.#seen[field.index] = key;
    }
  }

  #follow(row: object): void {
    const { fields } = this.#schema;
    const keys = fields.map(({ index, key }) => this.#seen[index] ?? key);
    const prototype = Object.getPrototypeOf(row) as object | null;
    const known = this.#compiled.find(
      ({ shape }, i) => sameKeys(shape.keys, keys) && (i === 0 || shape.prototype === prototype),
    );
    if (known !== undefined) this.#current = known;
    else if (this.#compiled.length < MOST_SHAPES)
      this.#current = this.#compile({ fields, keys, prototype });
  }

  #compile(shape: RowShape): Compiled {
    const write = (field: Field): string =>
      shape.fields.length <= MOST_INLINED
        ? inlineWriter(field, writeCall(field))
        : writeCall(field);
    const source = `(row, bytes, at, memos) => { ${plainRowSource(shape, write, 'return false;')} return true; }`;
    const quick = canBePlain(shape)
      ? generate({ ...INLINE_BINDINGS, ...writeBindings(shape, this.#writers) }, source)
      : undefined;
    const compiled = {
      shape,
      quick: quick as QuickWriter | undefined,
      gatherer: undefined,
      sure: false,
    };
    this.#compiled.push(compiled);
    return compiled;
  }
}
