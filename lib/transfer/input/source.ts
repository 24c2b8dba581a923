// A file to import, whatever its format.

import { XbaseError } from '../../base/errors';
import { show } from '../../base/wording';
import { spells } from '../ascii';
import { findLayout, type LayoutOptions } from './csv-layout';
import { CsvRows } from './csv-rows';
import { decodeInput } from './decoding';
import { headOf, type Input, type Inputs } from './input';
import { JsonRows } from './json-rows';
import { unwrap } from './json-wrapper';
import type { Fault, Rows } from './rows';

export interface SourceOptions extends LayoutOptions {
  readonly format?: 'csv' | 'tsv' | 'json' | 'ndjson';
  readonly encoding?: string;
  readonly trim: boolean;
  /** The array that has the rows, in a JSON file that is one object. */
  readonly array?: string;
  /** Values that stand for a blank. */
  readonly null?: readonly string[];
}

const ROWS_PER_REPORT = 8192;

function isJson(input: Input, { format }: SourceOptions): boolean {
  if (format !== undefined) return format.endsWith('json');
  return (
    /\.(json|ndjson|jsonl)$/i.test(input.name) ||
    /^\s*(\[\s*[{\]]|\{\s*["}])/.test(headOf(input, 4096).toString())
  );
}

/** In NDJSON an object is a row, also if it is the only one. */
function mayBeWrapped({ name }: Input, { format, array }: SourceOptions): boolean {
  if (array !== undefined) return true;
  return format === undefined ? !/\.(ndjson|jsonl)$/i.test(name) : format === 'json';
}

function blankOut({ bytes, starts, ends, count }: Rows, words: readonly Buffer[]): void {
  for (const word of words)
    for (let i = 0; i < count; i++)
      if (spells(bytes, starts[i]!, ends[i]!, word)) ends[i] = starts[i]!;
}

export class Source {
  readonly name: string;
  /** The columns' names. Those of JSON are known once it has been read through. */
  readonly columns: string[] = [];
  /** Undefined for JSON. */
  readonly delimiter: string | undefined;
  /** The header's line, as the file has it. */
  readonly heading: string | undefined;
  readonly #open: () => Rows;
  readonly #nulls: Buffer[];

  /** @param file - `-` for standard input. */
  constructor(inputs: Inputs, file: string, options: SourceOptions, note: (text: string) => void) {
    const input = decodeInput(inputs, inputs.open(file), options.encoding, note);
    this.name = input.name;
    this.#nulls = (options.null ?? []).map((word) => Buffer.from(word));
    if (options.array !== undefined || isJson(input, options)) {
      const rows = mayBeWrapped(input, options)
        ? unwrap(input, options.array, note)
        : { input, line: 1 };
      this.#open = () => new JsonRows(rows.input, this.columns, undefined, rows.line);
      return;
    }
    const given = options.delimiter ?? (options.format === 'tsv' ? '\t' : undefined);
    const layout = findLayout(input, { ...options, delimiter: given }, note);
    const { columns, delimiter } = layout;
    this.columns = columns;
    this.delimiter = delimiter;
    this.heading = layout.heading;
    this.#open = () => new CsvRows(input, layout.data, { columns, delimiter, trim: options.trim });
  }

  /** Shows `visit` every row, bad ones too. Returns the reader, for what it has counted. */
  read(visit: (row: Rows) => void, onProgress: (done: number) => void): Rows {
    const rows = this.#open();
    for (let count = 1; rows.next(); count++) {
      if (this.#nulls.length > 0 && rows.fault === undefined) blankOut(rows, this.#nulls);
      visit(rows);
      if (count % ROWS_PER_REPORT === 0) onProgress(rows.done);
    }
    return rows;
  }

  /** "column 'price'", or "column 3" if it has no name. */
  describe(column: number): string {
    const name = this.columns[column] ?? '';
    return `column ${name === '' ? column + 1 : show(name)}`;
  }

  /** Says what is wrong, and where. */
  explain(line: number, { column, reason }: Fault): string {
    return `${this.name}, line ${line}${column === undefined ? '' : `, ${this.describe(column)}`}: ${reason}`;
  }

  /** The error that ends an import at a bad row. */
  refuse(line: number, fault: Fault): XbaseError {
    return new XbaseError(
      'INVALID_VALUE',
      `${this.explain(line, fault)} Nothing was imported. --rejects FILE sets bad rows aside and imports the rest.`,
    );
  }
}
