// Which properties a query's rows have, and where each comes from.

import { XbaseError } from '../base/errors';
import type { FieldReader, Value } from '../codec/field-readers';
import { type Columns, compileRowReader, type Row, type RowReader } from '../codec/row-reader';
import { type Field, foldName } from '../codec/schema';
import type { Expression } from './expressions';
import { sourcesOf } from './graph';
import type { RelationSet } from './relation-set';
import { offsetsOf, type Run } from './run';
import { valueReader } from './values';

/** Something that is selected. */
export type Pick =
  /** Under `key` at the top of the row; without one, a field goes where it would be anyway. */
  | { readonly expression: Expression; readonly key?: string }
  /** One field of a table, or all of them. */
  | { readonly place: number; readonly field?: Field };

/** A property of the row: some of a slave's fields, one field, or a computed value. */
export type Property = { readonly key: string } & (
  | { readonly kind: 'table'; readonly place: number; readonly fields: Field[] }
  | { readonly kind: 'field'; readonly place: number; readonly field: Field }
  | { readonly kind: 'value'; readonly expression: Expression }
);

/** The table of an expression that is just a field. */
export function placeOf({ term }: Expression): number {
  return [...sourcesOf(term.node)][0]!;
}

function propertiesOf(set: RelationSet, picks: readonly Pick[]): Property[] {
  const properties = new Map<string, Property>();
  const add = (property: Property): Property => {
    const { key, kind } = property;
    const known = properties.get(key) ?? property;
    properties.set(key, known);
    const same =
      known.kind === 'value'
        ? kind === 'value' && known.expression.text === property.expression.text
        : kind === known.kind &&
          known.place === property.place &&
          (known.kind === 'table' || (kind === 'field' && known.field === property.field));
    if (same) return known;
    const advice = [kind, known.kind].includes('table')
      ? 'Give the joined table an alias, or select other fields.'
      : 'Give one of them another name.';
    throw new XbaseError(
      'INVALID_ARGUMENT',
      `${set.top.core.path}: a row would have two properties named ${key}. ${advice}`,
    );
  };
  const addField = (place: number, field: Field): void => {
    const { alias } = set.members[place]!;
    const added = add(
      place === 0
        ? { kind: 'field', key: field.key, place, field }
        : { kind: 'table', key: alias, place, fields: [] },
    );
    if (added.kind === 'table') added.fields.push(field);
  };
  for (const pick of picks) {
    if ('place' in pick) {
      const { fields } = set.members[pick.place]!.view.table.schema;
      for (const field of pick.field ? [pick.field] : fields) addField(pick.place, field);
      continue;
    }
    const { expression, key } = pick;
    const { field } = expression.term;
    if (field === undefined) add({ kind: 'value', key: key ?? expression.text, expression });
    else if (key === undefined) addField(placeOf(expression), field);
    else add({ kind: 'field', key, place: placeOf(expression), field });
  }
  return [...properties.values()];
}

export class Shape {
  /** What the engine is to compute. */
  readonly values: Expression[] = [];
  /** Set if a row needs only the top table's record. */
  readonly plain: RowReader | undefined;
  /** Reads the row that {@link Shape.aim} named. */
  readonly reader: RowReader;
  readonly #set: RelationSet;
  readonly #picks: readonly Pick[] | undefined;
  #properties: readonly Property[] | undefined;
  #run: Run | undefined;
  #row = 0;

  /** @param picks - Undefined for every field of every table. */
  constructor(set: RelationSet, picks: readonly Pick[] | undefined, meta: boolean) {
    this.#set = set;
    this.#picks = picks;
    this.plain = this.#plainReader(meta);
    this.reader = this.plain ?? this.#mixedReader(meta);
  }

  get properties(): readonly Property[] {
    return (this.#properties ??= propertiesOf(
      this.#set,
      this.#picks ?? this.#set.members.map((_, place) => ({ place })),
    ));
  }

  aim(run: Run, row: number): void {
    this.#run = run;
    this.#row = row;
  }

  /** A row of the run's batch. */
  read(run: Run, row: number): Row {
    this.aim(run, row);
    return this.reader(run.bytes, row * run.stride, run.recnos[row * run.width]!);
  }

  /** Lets go of a run that is over. */
  release(): void {
    this.#run = undefined;
  }

  #plainReader(meta: boolean): RowReader | undefined {
    const fields = this.properties.flatMap((one) =>
      one.kind === 'field' && one.place === 0 && one.key === one.field.key ? one.field : [],
    );
    if (fields.length < this.properties.length) return undefined;
    return this.#set.top.readers.row(fields, meta);
  }

  #mixedReader(meta: boolean): RowReader {
    const set = this.#set;
    const marks = (key: string): Columns[number] => {
      const read = set.top.readers.row([], true);
      return [key, (bytes, at, recno) => read(bytes, at, recno)[key]!];
    };
    return compileRowReader([
      ...this.properties.map((one) => [one.key, this.#readerOf(set, one, meta)] as const),
      ...(meta ? ['$recno', '$deleted'].map(marks) : []),
    ]);
  }

  #readerOf(set: RelationSet, property: Property, meta: boolean): FieldReader {
    if (property.kind === 'value') {
      const index = this.values.push(property.expression) - 1;
      const read = valueReader(property.expression, set.top.options);
      return () => read(this.#run!.values[index]![this.#row] ?? null);
    }
    const { place } = property;
    if (place === 0 && property.kind === 'field') return set.top.readers.field(property.field);
    const width = set.members.length;
    const offset = offsetsOf(set.members.map(({ view }) => view))[place]!;
    const { readers } = set.members[place]!.view;
    const read =
      property.kind === 'field'
        ? readers.field(property.field)
        : readers.row(property.fields, meta);
    return (bytes, at) => {
      const recno = this.#run!.recnos[this.#row * width + place]!;
      return recno === 0 ? null : (read(bytes, at + offset, recno) as Value);
    };
  }
}

/** What a query's rows hold. Queries that differ only in which rows they give share one. */
export interface Output {
  /** Undefined for every field of every table. */
  readonly picks: readonly Pick[] | undefined;
  readonly meta: boolean;
  shape?: Shape;
}

export function shapeFor(set: RelationSet, output: Output): Shape {
  return (output.shape ??= new Shape(set, output.picks, output.meta));
}

/** The table that `name` stands for in a selection: `*`, an alias, or `ALIAS->*`. */
export function wholeTable(set: RelationSet, name: string): number | undefined {
  const [, alias = name.trim(), star] = /^\s*([^\s.>-]*)\s*(?:->|\.)\s*(\*)\s*$/.exec(name) ?? [];
  if (alias === '*') return 0;
  if (star === undefined && set.top.table.schema.find(alias) !== undefined) return undefined;
  const place = set.members.findIndex((member) => member.alias === foldName(alias));
  return place < 0 ? undefined : place;
}
