// CSV as RFC 4180 has it, and as people save it: with any line ends, and blanks around values.

import { counted, show } from '../../base/wording';
import { BYTES, byteSet } from '../ascii';
import type { Input } from './input';
import { type Place, Rows } from './rows';

const { CR, LF, QUOTE, TAB } = BYTES;
/** What reading a quoted cell can give in place of its end. */
const NEEDS_MORE = -1;
const UNCLOSED = -2;
const RUNS_ON = -3;

const EACH_BYTE = 0x01010101;

/** Its lowest set bit, if any, is in the word's first byte that is less than `limit`. */
function bytesBelow(word: number, limit: number): number {
  return (word - limit * EACH_BYTE) & ~word & 0x80808080;
}

export interface CsvStyle {
  /** One ASCII character. */
  readonly delimiter: string;
  /** Whether blanks around a value that has no quotes are left out. */
  readonly trim: boolean;
  /** The header's names. Without them, rows may have any length. */
  readonly columns?: readonly string[];
}

export class CsvRows extends Rows {
  readonly #delimiter: number;
  readonly #stops: Uint8Array;
  readonly #blanks: Uint8Array;
  readonly #trim: boolean;
  readonly #columns: readonly string[] | undefined;
  /** Line ends within the current row's quotes. */
  #breaks = 0;
  /** Whether the current row has neither a value nor quotes. */
  #empty = false;

  constructor(input: Input, from: Place, style: CsvStyle, windowSize?: number) {
    super(input, from, windowSize);
    this.#delimiter = style.delimiter.charCodeAt(0);
    this.#stops = byteSet(`${style.delimiter}\r\n`);
    this.#blanks = byteSet(' \t'.replace(style.delimiter, ''));
    this.#trim = style.trim;
    this.#columns = style.columns;
  }

  next(): boolean {
    for (;;) {
      if (this.finished && this.at >= this.end) return false;
      if (!this.#scan()) this.refill();
      else if (this.#empty) this.skipped++;
      else break;
    }
    const columns = this.#columns;
    if (columns !== undefined && this.count !== columns.length) this.#fit(columns);
    return true;
  }

  /** Returns false, having moved nowhere, if the row goes on past the window. */
  #scan(): boolean {
    const { bytes } = this;
    const blanks = this.#blanks;
    let p = this.at;
    let count = 0;
    let trimmed = 0;
    let empty = true;
    this.#breaks = 0;
    this.fault = undefined;
    for (; ; p++) {
      if (count === this.starts.length) this.reserve(count + 1);
      const first = p;
      while (blanks[bytes[p]!] === 1) p++;
      const start = p;
      const after = bytes[p] === QUOTE ? this.#quoted(p, count) : UNCLOSED;
      if (after === NEEDS_MORE) return false;
      if (after >= 0) {
        p = after;
        empty = false;
      } else {
        p = this.#findStop(p);
        let end = p;
        while (end > start && blanks[bytes[end - 1]!] === 1) end--;
        if (end > start) empty = false;
        const padded = end > start && (start > first || end < p);
        if (padded && this.#trim) trimmed++;
        this.starts[count] = padded && !this.#trim ? first : start;
        this.ends[count] = padded && !this.#trim ? p : end;
      }
      count++;
      if (bytes[p] !== this.#delimiter) break;
    }
    if (p + 1 >= this.end && !this.finished) return false;
    this.rowStart = this.at;
    this.rowEnd = p;
    this.at = Math.min(bytes[p] === CR && bytes[p + 1] === LF ? p + 2 : p + 1, this.end);
    this.count = count;
    this.line = this.nextLine;
    this.nextLine += 1 + this.#breaks;
    this.trimmed += trimmed;
    this.#empty = empty;
    return true;
  }

  /** The first separator or line end from `p` on. It looks at four bytes at a time. */
  #findStop(p: number): number {
    const { bytes, words } = this;
    const delimiters = Math.imul(this.#delimiter, EACH_BYTE);
    for (;;) {
      const word = words.getInt32(p, true);
      const hits = bytesBelow(word, CR + 1) | bytesBelow(word ^ delimiters, 1);
      if (hits === 0) {
        p += 4;
        continue;
      }
      p += (31 - Math.clz32(hits & (0 - hits))) >> 3;
      if (this.#stops[bytes[p]!] === 1) return p;
      p++;
    }
  }

  /** Reads the cell whose opening quote is at `open`, and returns where it ends. */
  #quoted(open: number, column: number): number {
    const { bytes, end } = this;
    let breaks = 0;
    let doubled = false;
    let p = open + 1;
    for (; p < end; p++) {
      const byte = bytes[p]!;
      if (byte > QUOTE) continue;
      if (byte === QUOTE) {
        if (bytes[p + 1] !== QUOTE) break;
        doubled = true;
        p++;
      } else if (this.endsLine(p)) breaks++;
    }
    if (p >= end)
      return this.finished || this.overlong ? this.#misquoted(open, column, UNCLOSED) : NEEDS_MORE;
    const close = p++;
    while (this.#blanks[bytes[p]!] === 1) p++;
    if (this.#stops[bytes[p]!] === 0) return this.#misquoted(open, column, RUNS_ON);
    this.#breaks += breaks;
    this.starts[column] = open + 1;
    this.ends[column] = close;
    if (doubled) {
      let to = (this.starts[column] = open + this.room);
      for (let from = open + 1; from < close; from += bytes[from] === QUOTE ? 2 : 1)
        bytes[to++] = bytes[from]!;
      this.ends[column] = to;
    }
    return p;
  }

  /** The row is bad, and ends with its line. Between tabs, though, quotes are often plain text. */
  #misquoted(open: number, column: number, how: number): number {
    if (this.#delimiter === TAB) return how;
    const end = this.lineEnd(open);
    this.starts[column] = open;
    this.ends[column] = end;
    const what =
      how === UNCLOSED ? 'a quote that is never closed' : 'a quote that closes in mid-value';
    const reason = `${show(this.text(column))} opens ${what}. Within quotes, write a quote twice.`;
    this.fault = { column, reason };
    return end;
  }

  /** Blank cells past the header's last name may be there or not. */
  #fit(columns: readonly string[]): void {
    const { count } = this;
    this.reserve(columns.length);
    this.starts.fill(0, count);
    this.ends.fill(0, count);
    this.count = columns.length;
    if (this.fault !== undefined) return;
    const sizes = (): string =>
      `${show(this.raw)} has ${counted(count, 'value')}, but the header has ${columns.length}.`;
    if (columns.findLastIndex((name) => name !== '') >= count)
      this.fault = { column: count, reason: `the value is missing: ${sizes()}` };
    for (let column = columns.length; column < count; column++) {
      if (this.starts[column] === this.ends[column]) continue;
      const reason = `${show(this.text(column))} is one value too many: ${sizes()} Put quotes around a value that holds the separator, or see --delimiter and --skip.`;
      this.fault = { column, reason };
      break;
    }
  }
}
