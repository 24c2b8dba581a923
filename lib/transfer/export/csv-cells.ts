// Values as the cells of a CSV file.

import Papa from 'papaparse';

import type { Value } from '../../codec/field-readers';
import { type Cells, type Column, textOf } from './columns';

/** A spreadsheet runs text that starts with one of these. */
export const FORMULA_STARTS = '=+-@\t\r\n';
const WIDE_FORMULA_STARTS = '＝＋－＠';
/** A row of blanks gets quotes, to tell it from an empty line. */
const QUOTED_BLANK = { toString: () => '' };

export interface CsvOptions {
  readonly delimiter: string;
  readonly header: boolean;
  readonly formulaGuard: boolean;
  /** Start with a byte-order mark, by which Excel knows UTF-8. */
  readonly bom?: boolean;
}

export class CsvCells {
  /** How many cells have been kept from running as formulas. */
  guarded = 0;
  readonly #starts: string;
  readonly #config: Papa.UnparseConfig & { delimiter: string };

  constructor({ delimiter, formulaGuard }: CsvOptions) {
    this.#starts = formulaGuard ? FORMULA_STARTS + WIDE_FORMULA_STARTS : '';
    const quotes = (value: unknown): boolean =>
      typeof value !== 'string' || value.startsWith('\t') || value.endsWith('\t');
    this.#config = { delimiter, newline: '\n', quotes };
  }

  /** Whole lines, each with its end. */
  lines(rows: readonly Cells[], columns: readonly Pick<Column, 'kind'>[]): string {
    const cells = rows.map((row) => {
      const texts = row.map((value, i) => this.#guard(value, columns[i]!));
      return texts.some((text) => text !== '') ? texts : [QUOTED_BLANK, ...texts.slice(1)];
    });
    return `${Papa.unparse(cells, this.#config)}\n`;
  }

  cell(value: Value, column: Column): string {
    const text = this.#guard(value, column);
    if (column.kind !== 'text') return text;
    const plain = !/["\r\n\uFEFF]|^\s|\s$/.test(text) && !text.includes(this.#config.delimiter);
    return plain ? text : Papa.unparse([[text]], this.#config);
  }

  #guard(value: Value | undefined, { kind }: Pick<Column, 'kind'>): string {
    const text = textOf(value);
    if (kind !== 'text' || text === '' || !this.#starts.includes(text[0]!)) return text;
    this.guarded++;
    return `'${text}`;
  }
}
