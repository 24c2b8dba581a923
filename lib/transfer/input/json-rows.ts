// JSON objects as rows: in an array, or one after another. JSON.parse would round long numbers, and
// needs the whole array in memory.

import { XbaseError } from '../../base/errors';
import { show } from '../../base/wording';
import { BYTES, byteSet, FALSE, plainNumberPoint, spells, TRUE } from '../ascii';
import type { Input } from './input';
import { CELL, Rows } from './rows';

const {
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  SPACE,
} = BYTES;
const BLANKS = byteSet(' \t\r\n');
const ENDS_WORD = byteSet(' \t\r\n,]}');
const NULL = Buffer.from('null');
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
const MOST_KEYS = 4096;

/** Ends the reading of a row. */
class Stop extends Error {}
const CUT_SHORT = new Stop('the object is never closed');

function parse(json: string, what: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    throw new Stop(`${show(json)} is not ${what}`);
  }
}

export class JsonRows extends Rows {
  readonly #columns: string[];
  /** Each column's key as it was last written, to be known again without decoding it. */
  readonly #keys: Buffer[] = [];
  #inArray = false;
  #p = 0;
  #breaks = 0;
  #column: number | undefined;

  /** @param columns - The keys met so far. New ones are added. */
  constructor(input: Input, columns: string[], windowSize?: number, line = 1) {
    super(input, { position: input.start, line }, windowSize);
    this.#columns = columns;
  }

  next(): boolean {
    while (this.#seekRow()) {
      const known = this.#columns.length;
      this.#p = this.rowStart = this.at;
      this.#breaks = 0;
      this.#column = undefined;
      this.fault = undefined;
      try {
        this.#object();
      } catch (error) {
        if (!(error instanceof Stop)) throw error;
        const reach = this.#inArray ? this.#p : this.lineEnd(this.#p);
        const cut = error === CUT_SHORT || reach >= this.end;
        this.#columns.length = known;
        this.#keys.length = 0;
        if (cut && !this.finished) {
          this.refill();
          continue;
        }
        this.#giveUp(error.message, known);
      }
      this.line = this.nextLine;
      this.nextLine += this.#breaks;
      this.at = this.rowEnd = this.#p;
      return true;
    }
    if (this.#inArray) throw this.#broken(this.nextLine, 'the array is never closed');
    return false;
  }

  /** Passes over what lies between rows. */
  #seekRow(): boolean {
    for (; ; this.at++) {
      while (this.at + 1 >= this.end && !this.finished) this.refill();
      if (this.at >= this.end) return false;
      const byte = this.bytes[this.at]!;
      if (this.endsLine(this.at)) this.nextLine++;
      else if (byte === (this.#inArray ? CLOSE_ARRAY : OPEN_ARRAY) && this.#mayBracket())
        this.#inArray = !this.#inArray;
      else if (BLANKS[byte] === 0 && byte !== COMMA) return true;
    }
  }

  /** Among objects on lines of their own, an array is a bad row. */
  #mayBracket(): boolean {
    return this.#inArray || this.line === 0;
  }

  #broken(line: number, reason: string): XbaseError {
    return new XbaseError(
      'INVALID_VALUE',
      `${this.input.name}, line ${line}: this is not an array of JSON objects: ${reason}.`,
    );
  }

  /** Outside an array, the next line is a fresh start. */
  #giveUp(reason: string, known: number): void {
    if (this.#inArray) throw this.#broken(this.nextLine + this.#breaks, reason);
    const column = (this.#column ?? known) < known ? this.#column : undefined;
    this.fault = { column, reason: `this is not a JSON object: ${reason}.` };
    this.#p = this.lineEnd(this.at);
    this.#breaks = 0;
  }

  /** Moves to the next byte that is not blank, and returns it. */
  #peek(): number {
    const { bytes } = this;
    for (; this.#p < this.end; this.#p++) {
      if (BLANKS[bytes[this.#p]!] === 0) return bytes[this.#p]!;
      if (this.endsLine(this.#p)) this.#breaks++;
    }
    throw CUT_SHORT;
  }

  #expect(byte: number | undefined): void {
    if (this.#peek() !== byte) {
      const found = this.bytes.toString('utf8', this.#p, this.lineEnd(this.#p));
      throw new Stop(`${show(found)} stands where ${String.fromCharCode(byte!)} should`);
    }
    this.#p++;
  }

  #object(): void {
    this.count = this.#columns.length;
    this.reserve(this.count);
    for (let i = 0; i < this.count; i++) this.starts[i] = this.ends[i] = 0;
    this.#expect(OPEN_OBJECT);
    for (let column = -1; this.#peek() !== CLOSE_OBJECT;) {
      this.#column = column = this.#key(column + 1);
      if (this.starts[column] !== 0) this.fault = { column, reason: 'the key is there twice.' };
      this.#expect(COLON);
      this.#value(column);
      if (this.#peek() !== CLOSE_OBJECT) this.#expect(COMMA);
    }
    this.#p++;
  }

  /** Moves past the string whose quote has been read, and returns whether it has escapes. */
  #string(): boolean {
    const { bytes } = this;
    let escaped = false;
    let p = this.#p;
    for (; bytes[p] !== QUOTE; p++) {
      if (bytes[p] === BACKSLASH) {
        escaped = true;
        p++;
      }
      if (bytes[p]! >= SPACE) continue;
      if (p >= this.end) throw CUT_SHORT;
      throw new Stop(
        `the string ${show(bytes.toString('utf8', this.#p, p))} is not closed before a line end or control character`,
      );
    }
    this.#p = p + 1;
    return escaped;
  }

  #unescape(start: number): string {
    return parse(this.bytes.toString('utf8', start - 1, this.#p), 'a JSON string') as string;
  }

  #key(likely: number): number {
    this.#expect(QUOTE);
    const start = this.#p;
    this.#string();
    const known = this.#keys[likely];
    if (known !== undefined && spells(this.bytes, start, this.#p, known)) return likely;
    const name = this.#unescape(start);
    let column = this.#columns.indexOf(name);
    if (column < 0) {
      if (this.count === MOST_KEYS) {
        throw new XbaseError(
          'LIMIT',
          `${this.input.name}, line ${this.nextLine}: there are more than ${MOST_KEYS} different keys. Each key becomes a field.`,
        );
      }
      column = this.#columns.push(name) - 1;
      this.reserve(++this.count);
      this.starts[column] = 0;
    }
    this.#keys[column] ??= Buffer.from(this.bytes.subarray(start, this.#p));
    return column;
  }

  #value(column: number): void {
    const { bytes } = this;
    const first = this.#peek();
    const start = this.#p;
    if (first === QUOTE) {
      this.#p++;
      if (this.#string()) this.#rewrite(column, start, this.#unescape(start + 1), CELL.STRING);
      else this.#set(column, start + 1, this.#p - 1, CELL.STRING);
    } else if (first === OPEN_ARRAY || first === OPEN_OBJECT) {
      this.#rewrite(column, start, this.#nested(), CELL.NESTED);
    } else {
      while (ENDS_WORD[bytes[this.#p]!] === 0) this.#p++;
      const end = this.#p;
      if (spells(bytes, start, end, NULL)) this.#set(column, start, start, CELL.ANY);
      else if (spells(bytes, start, end, TRUE) || spells(bytes, start, end, FALSE))
        this.#set(column, start, end, CELL.ANY);
      else if (
        plainNumberPoint(bytes, start, end) >= 0 ||
        NUMBER.test(bytes.toString('latin1', start, end))
      )
        this.#set(column, start, end, CELL.NUMBER);
      else throw new Stop(`${show(bytes.toString('utf8', start, end))} is not a JSON value`);
    }
  }

  /** Moves past an array or object, and returns it without blanks. */
  #nested(): string {
    const start = this.#p;
    let depth = 0;
    do {
      const byte = this.#peek();
      this.#p++;
      if (byte === QUOTE) this.#string();
      else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) depth++;
      else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) depth--;
    } while (depth > 0);
    const json = this.bytes.toString('utf8', start, this.#p);
    parse(json, 'a JSON value');
    return json.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|\s+/gs, '$1');
  }

  #rewrite(column: number, start: number, text: string, kind: number): void {
    if (/\p{Surrogate}/u.test(text))
      this.fault = { column, reason: `${show(text)} has half of a character.` };
    const at = start + this.room;
    this.#set(column, at, at + this.bytes.write(text, at), kind);
  }

  #set(column: number, start: number, end: number, kind: number): void {
    this.starts[column] = start;
    this.ends[column] = end;
    this.kinds[column] = kind;
  }
}
