// Finds a CSV file's separator and its header, from its first rows.

import { XbaseError } from '../../base/errors';
import { show } from '../../base/wording';
import { CsvRows } from './csv-rows';
import { CHUNK_SIZE, headOf, type Input } from './input';
import type { Place } from './rows';

/** Of two that do equally well, the earlier is less likely to be there by chance. */
const DELIMITERS = ['\t', ';', '|', ','];
const SAMPLE_ROWS = 200;

export interface LayoutOptions {
  readonly delimiter?: string;
  /** How many lines are above the header. */
  readonly skip?: number;
  /** Whether the file has one. */
  readonly header: boolean;
}

export interface Layout {
  readonly delimiter: string;
  readonly columns: string[];
  /** The header's line, as the file has it. */
  readonly heading: string | undefined;
  readonly data: Place;
}

interface Sample {
  readonly cells: string[];
  readonly filled: number;
  readonly raw: string;
  readonly line: number;
  readonly afterGap: boolean;
  readonly fault: string | undefined;
  readonly next: Place;
}

function sample(input: Input, from: Place, delimiter: string): Sample[] {
  const end = Math.min(input.end, from.position + CHUNK_SIZE);
  const rows = new CsvRows({ ...input, end }, from, { delimiter, trim: true });
  const samples: Sample[] = [];
  for (let skipped = 0; samples.length < SAMPLE_ROWS && rows.next(); skipped = rows.skipped) {
    const cells = Array.from({ length: rows.count }, (_, i) => rows.text(i).trim());
    const { raw, line, fault, place: next } = rows;
    const filled = cells.filter((cell) => cell !== '').length;
    const afterGap = rows.skipped > skipped;
    samples.push({ cells, filled, raw, line, afterGap, fault: fault?.reason, next });
    // The rest may be the inside of a value that the sample cuts short.
    if (fault !== undefined && end < input.end && samples.length > 1) break;
  }
  return samples;
}

/** The most common number of cells above one, and how many rows have it. */
function usualWidth(samples: readonly Sample[]): { width: number; rows: number } {
  const counts = new Map<number, number>();
  let best = { width: 1, rows: 0 };
  for (const { cells, fault } of samples) {
    if (cells.length === 1 || fault !== undefined) continue;
    const rows = (counts.get(cells.length) ?? 0) + 1;
    counts.set(cells.length, rows);
    if (rows > best.rows) best = { width: cells.length, rows };
  }
  return best;
}

function looksLikeValue(cell: string): boolean {
  return /^[-+]?\d[\d.,/: T-]*$/.test(cell);
}

/** The header is the first row, unless the rows above another one are plainly a title. */
function findHeader(samples: readonly Sample[]): number {
  const { width } = usualWidth(samples);
  const usual = samples.filter(({ cells }) => cells.length === width);
  const used = Math.max(...usual.map(({ filled }) => filled));
  const isWide = ({ filled }: Sample): boolean => filled * 2 > used;
  const isWords = ({ cells }: Sample): boolean => !cells.some(looksLikeValue);
  const isShort = ({ cells, filled }: Sample): boolean =>
    filled < used && (cells.length < width || cells.at(-1) === '');
  const full = samples.findIndex((row) => !isShort(row));
  if (full > 0 && samples[full]!.afterGap && isWords(samples[full]!)) return full;
  const wide = samples.findIndex(isWide);
  if (wide <= 0) return 0;
  const row = samples[wide]!;
  // Two columns of words may be one with commas in it, or have a header that lacks a name.
  const doubtful =
    used === 2 &&
    samples.slice(wide).every(isWords) &&
    (samples[0]!.cells.length === width || row.raw.includes(', '));
  return row.afterGap || (isWords(row) && !doubtful) ? wide : 0;
}

function findDelimiter(input: Input, from: Place, headerOf: typeof findHeader): string {
  let best = { delimiter: /\.(tsv|tab)$/i.test(input.name) ? '\t' : ',', rows: 0 };
  for (const delimiter of DELIMITERS) {
    const samples = sample(input, from, delimiter);
    const table = samples.slice(headerOf(samples));
    const { rows } = usualWidth(table);
    const splits = (table[0]?.cells.length ?? 0) > 1;
    const holds = table.length === samples.length || rows * 2 > table.length;
    if (splits && holds && rows > best.rows) best = { delimiter, rows };
  }
  return best.delimiter;
}

function skipLines(input: Input, lines: number): Place {
  const head = headOf(input, CHUNK_SIZE).toString('latin1');
  const lineEnd = /\r\n|\r|\n/g;
  for (let i = 0; i < lines; i++) {
    if (lineEnd.exec(head) === null)
      throw new XbaseError(
        'INVALID_ARGUMENT',
        `${input.name}: there are not ${lines} lines to skip.`,
      );
  }
  return { position: input.start + lineEnd.lastIndex, line: lines + 1 };
}

export function findLayout(
  input: Input,
  options: LayoutOptions,
  note: (message: string) => void,
): Layout {
  const announced = /^("?)sep=([\t -~])\1[\t,;]*[\r\n]/i.exec(headOf(input, 512).toString())?.[2];
  const from = skipLines(input, Math.max(options.skip ?? 0, announced === undefined ? 0 : 1));
  const headerOf = options.header && options.skip === undefined ? findHeader : () => 0;
  const delimiter = options.delimiter ?? announced ?? findDelimiter(input, from, headerOf);
  const samples = sample(input, from, delimiter);
  const above = headerOf(samples);
  const header = samples[above];
  if (header === undefined)
    throw new XbaseError('INVALID_VALUE', `${input.name}: the file is empty.`);
  if (!options.header) {
    const columns = header.cells.map((_, i) => `FIELD${i + 1}`);
    return { delimiter, columns, heading: undefined, data: from };
  }
  if (header.fault !== undefined)
    throw new XbaseError('INVALID_VALUE', `${input.name}, line ${header.line}: ${header.fault}`);
  if (above > 0) {
    note(
      `the header is on line ${header.line}. What is above it (${show(samples[0]!.raw)}) is left out. If that is wrong, give --skip.`,
    );
  } else if (header.cells.some(looksLikeValue)) {
    note(`line ${header.line} is taken for the header. If it is data, give --no-header.`);
  } else if (header.filled * 2 <= header.cells.length && header.cells[0] !== '') {
    note(`line ${header.line} is taken for the header. If it is a title, give --skip.`);
  }
  return { delimiter, columns: header.cells, heading: header.raw, data: header.next };
}
