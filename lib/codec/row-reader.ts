import { generate, literal } from './codegen';
import { fieldReader, type FieldReader, type ReadSettings, type Value } from './field-readers';
import type { Field, Schema } from './schema';

export const DELETED_MARK = 0x2a;

/** A record as an object, with a property for each field. */
export type Row = Record<string, Value>;

/** Makes the row of the record that starts at `at`. */
export type RowReader = (bytes: Buffer, at: number, recno: number) => Row;

/** A row's properties in order, each with its source. */
export type Columns = readonly (readonly [key: string, read: FieldReader])[];

const META: Columns = [
  ['$recno', (_bytes, _at, recno) => recno],
  ['$deleted', (bytes, at) => bytes[at] === DELETED_MARK],
];

/** Source text for an object with these columns. One literal gives every row the same shape. */
export function rowLiteral(columns: Columns, valueOf: (index: number) => string): string {
  // Written plainly, __proto__ would set the prototype.
  const property = (key: string): string =>
    key === '__proto__' ? `[${literal(key)}]` : literal(key);
  return `{ ${columns.map(([key], i) => `${property(key)}: ${valueOf(i)}`).join(', ')} }`;
}

/** The names that the text of {@link readCall} needs, beside a row reader's parameters. */
export function readBindings(columns: Columns): Record<string, FieldReader> {
  return Object.fromEntries(columns.map(([, read], i) => [`read${i}`, read]));
}

/** Source text that reads one column. */
export function readCall(index: number): string {
  return `read${index}(bytes, at, recno)`;
}

const compiledFrom = new WeakMap<object, Columns>();

/** Undefined unless `read` came from {@link compileRowReader}. */
export function columnsOf(read: object): Columns | undefined {
  return compiledFrom.get(read);
}

export function compileRowReader(columns: Columns): RowReader {
  const generated = generate(
    readBindings(columns),
    `(bytes, at, recno) => (${rowLiteral(columns, readCall)})`,
  ) as RowReader | undefined;
  const reader: RowReader =
    generated ??
    ((bytes, at, recno) =>
      Object.fromEntries(columns.map(([key, read]) => [key, read(bytes, at, recno)])));
  compiledFrom.set(reader, columns);
  return reader;
}

const MOST_SHAPES = 64;

/** The readers of one table's fields and rows, made when first needed. */
export class Readers {
  readonly #schema: Schema;
  readonly #settings: ReadSettings;
  readonly #fields: (FieldReader | undefined)[] = [];
  readonly #rows = new Map<string, RowReader>();
  #whole: RowReader | undefined;

  constructor(schema: Schema, settings: ReadSettings) {
    this.#schema = schema;
    this.#settings = settings;
  }

  field(field: Field): FieldReader {
    return (this.#fields[field.index] ??= fieldReader(field, this.#settings));
  }

  /** @param fields - All of them if undefined. */
  row(fields?: readonly Field[], meta = false): RowReader {
    if (fields === undefined && !meta) return (this.#whole ??= this.row(this.#schema.fields));
    const chosen = [...new Set(fields ?? this.#schema.fields)];
    const shape = `${chosen.map(({ index }) => index).join()}${meta ? '+' : ''}`;
    let reader = this.#rows.get(shape);
    if (reader === undefined) {
      if (this.#rows.size === MOST_SHAPES) this.#rows.clear();
      const columns: Columns = chosen.map((field) => [field.key, this.field(field)]);
      reader = compileRowReader(meta ? [...columns, ...META] : columns);
      this.#rows.set(shape, reader);
    }
    return reader;
  }
}
