// A table's reads by record number, by key and in order.

import {
  ANYTHING,
  arrayOf,
  BOOLEAN,
  checkArgument,
  checkOptions,
  integer,
  NAME,
  RECNO,
  type Rules,
} from '../base/arguments';
import { hasCode } from '../base/errors';
import type { Row, RowReader } from '../codec/row-reader';
import { SingleRow } from '../codec/single-row';
import { native } from '../native';
import { RowIterator } from '../table/row-iterator';
import type { TableView } from '../table/view';
import type { OpenTag } from '../tags/tag-set';
import type { FindOptions, ReadOptions, RowsOptions } from './types';

export const READ_RULES: Rules<ReadOptions<Row>> = { fields: arrayOf(NAME), meta: BOOLEAN };
const FIND_RULES: Rules<FindOptions<Row>> = { ...READ_RULES, includeDeleted: BOOLEAN };
const ROWS_RULES: Rules<RowsOptions<Row>> = {
  ...FIND_RULES,
  tag: NAME,
  from: ANYTHING,
  to: ANYTHING,
  reverse: BOOLEAN,
  limit: integer(0),
};
const PLAIN: FindOptions<Row> = {};

export class Reads {
  readonly #view: TableView;
  /** An engine cursor for each tag that `find` has used. They close with the table. */
  readonly #finders = new WeakMap<OpenTag, number>();

  readonly #singles = new WeakMap<RowReader, SingleRow>();
  /** The last of each that was used, which spares a loop the look-ups. */
  #finder: { tag: OpenTag; cursor: number } | undefined;
  #single: SingleRow | undefined;

  constructor(view: TableView) {
    this.#view = view;
  }

  get(recno: number, options: ReadOptions<Row> | undefined): Row {
    const view = this.#view;
    checkArgument('The record number', recno, RECNO);
    const read = view.rowReader(
      options === undefined ? PLAIN : checkOptions('get()', options, READ_RULES),
    );
    view.readRecord(recno, view.record);
    return this.#singleOf(read).read(recno);
  }

  find(name: string, key: unknown, given: FindOptions<Row> | undefined): Row | undefined {
    const view = this.#view;
    const { handle, tags } = view.core;
    const options = given === undefined ? PLAIN : checkOptions('find()', given, FIND_RULES);
    const read = view.rowReader(options);
    const tag = tags.get(name);
    let value;
    try {
      value = tags.keyValue(tag, key);
    } catch (error) {
      if (hasCode(error, 'ENCODING')) return undefined;
      throw error;
    }
    const recno = native.cursorFind(
      handle,
      this.#finder?.tag === tag ? this.#finder.cursor : this.#finderOf(tag),
      view.record,
      value,
      options.includeDeleted === true,
    );
    return recno === 0 ? undefined : this.#singleOf(read).read(recno);
  }

  rows(given: object | undefined): IterableIterator<Row> {
    const view = this.#view;
    const options = checkOptions<RowsOptions<Row>>('rows()', given, ROWS_RULES);
    const { reverse, limit, includeDeleted = false } = options;
    const { tag, from, to } = view.core.tags.range(options);
    return new RowIterator(
      view,
      { conditions: { includeDeleted, programs: [] }, reverse, tag: tag?.id, from, to, limit },
      view.rowReader(options),
    );
  }

  #finderOf(tag: OpenTag): number {
    const cursor = this.#finders.get(tag) ?? native.cursorOpen(this.#view.core.handle, tag.id);
    this.#finders.set(tag, cursor);
    this.#finder = { tag, cursor };
    return cursor;
  }

  #singleOf(reader: RowReader): SingleRow {
    if (this.#single?.reader === reader) return this.#single;
    const single = this.#singles.get(reader) ?? new SingleRow(reader, this.#view.record);
    this.#singles.set(reader, single);
    return (this.#single = single);
  }
}
