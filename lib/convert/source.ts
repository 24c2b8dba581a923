import { located, XbaseError } from '../base/errors';
import { fieldReader, type FieldReader, type ReadSettings } from '../codec/field-readers';
import type { Field } from '../codec/schema';
import { native } from '../native';
import type { TableCore } from '../table/core';
import { RowIterator } from '../table/row-iterator';
import type { TableView } from '../table/view';
import type { FieldChange } from './options';

/** How to get past a field that cannot be copied as it is, in JSON so that it suits the command too. */
export function changeAdvice({ key }: Field, change: FieldChange): string {
  return `the option fields: ${JSON.stringify({ [key]: change })} (--fields-json)`;
}

/** The table being copied. Where an ordinary read would warn and give null, this refuses. */
export class Source {
  readonly core: TableCore;
  readonly #view: TableView;
  readonly #settings: ReadSettings;

  constructor(view: TableView) {
    const { core } = view;
    this.core = core;
    this.#view = view;
    this.#settings = {
      encoding: core.encoding,
      dates: 'string',
      numbers: 'string',
      guess: core.guess,
      onUnreadable: (_field, _recno, why) => {
        throw new XbaseError('CORRUPT', `${why}. Correct the value first.`);
      },
      readMemo: (field, bytes, at) => {
        if (core.facts.memo !== undefined)
          return native.memoRead(core.handle, bytes, at + field.offset, field.length);
        throw new XbaseError(
          'CORRUPT',
          `the memo file is missing or damaged. Restore it, or leave the field out with ${changeAdvice(field, false)}.`,
        );
      },
    };
  }

  /** Gives numbers as their exact digits. */
  reader(field: Field): FieldReader {
    return fieldReader(field, this.#settings);
  }

  /** Visits the records in order, deleted ones too. */
  forEachRecord(visit: (bytes: Buffer, at: number, recno: number) => void): void {
    const conditions = { includeDeleted: true, programs: [] };
    const records = new RowIterator(this.#view, { conditions }, visit);
    try {
      while (records.next().done !== true);
    } finally {
      records.return();
    }
  }

  /** Visits the values of a field that read as strings. */
  forEachText(field: Field, visit: (text: string) => void): void {
    const read = this.reader(field);
    this.forEachRecord((bytes, at, recno) => {
      try {
        const value = read(bytes, at, recno);
        if (typeof value === 'string') visit(value);
      } catch (error) {
        throw this.locate(error, field, recno);
      }
    });
  }

  locate(error: unknown, { key }: Field, recno?: number): unknown {
    const record = recno === undefined ? '' : `, record ${recno}`;
    return located(error, `${this.core.path}${record}, field ${key}`);
  }
}
