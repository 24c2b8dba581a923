// What the first reading of a file learns about a column.

import { EXACT_DIGITS } from '../../codec/decimal';
import { instantAt, ISO_DATE_SIZE, isIsoDate } from '../../date/digits';
import { BYTES, FALSE, plainNumberPoint, spells, TRUE, withoutZeros } from '../ascii';
import { CELL } from '../input/rows';
import { type DateOrder, type DateRules, readDate } from './dates';
import { readLogical } from './logicals';
import {
  type DecimalMark,
  fitsDouble,
  LONGEST_TYPED,
  type NumberReading,
  readNumber,
} from './numbers';
import { RESPELT, respellDate, respellNumber } from './respelling';
import { SerialRange } from './serial-dates';
import { type Example, Spellings } from './spellings';

const { DASH, LETTER_T, LETTER_Z, SPACE, ZERO } = BYTES;
/** After this many values that are only text, a column is not searched for unusual spellings. */
const PATIENCE = 200;
const MOST_WORDS = 6;

export interface ProfileRules extends DateRules {
  /** The decimal marks that the file may use. */
  readonly marks: readonly DecimalMark[];
}

/** The values of one kind in a column. */
class Kind {
  count = 0;
  first: Example | undefined;
}

/** A column's numbers, as one decimal mark reads them. */
class Digits {
  /** The most characters before the point, a minus included. */
  whole = 1;
  decimals = 0;
  /** The first that a double would change. */
  lossy: Example | undefined;
  readonly doubts = new Map<NumberReading['doubt'], Example>();

  widen(whole: number, decimals: number): void {
    if (whole > this.whole) this.whole = whole;
    if (decimals > this.decimals) this.decimals = decimals;
  }

  /** Returns false, with nothing added, unless the number is plain and nothing is new but its size. */
  addPlain(bytes: Buffer, start: number, end: number): boolean {
    const point = plainNumberPoint(bytes, start, end);
    if (point < 0 || point - start > EXACT_DIGITS) return false;
    const safe =
      this.lossy !== undefined || withoutZeros(bytes, point, end) - start <= EXACT_DIGITS;
    if (!safe && !fitsDouble(bytes.toString('latin1', start, end))) return false;
    this.widen(point - start, Math.max(end - point - 1, 0));
    return true;
  }

  add({ value, doubt }: NumberReading, example: Example): void {
    const [whole = '', fraction = ''] = value.split('.');
    this.widen(whole.length, fraction.length);
    const longInteger =
      /^\s*-?\d{16,}\s*$/.test(example.text) && !Number.isSafeInteger(Number(value));
    if (longInteger || !fitsDouble(value)) this.lossy ??= example;
    if (doubt !== undefined && !this.doubts.has(doubt)) this.doubts.set(doubt, example);
  }
}

export class Profile {
  readonly number = new Kind();
  readonly date = new Kind();
  readonly logical = new Kind();
  readonly text = new Kind();

  readonly marks: Spellings<DecimalMark>;
  readonly digits = { '.': new Digits(), ',': new Digits() };
  readonly orders: Spellings<DateOrder>;
  readonly serials = new SerialRange();
  /** The first date that has a time. */
  timed: Example | undefined;
  /** The logical words, in lower case. */
  readonly words = new Set<string>();
  /** The first value that ends in a blank, which a C field does not keep. */
  padded: Example | undefined;
  nested: Example | undefined;

  /** The longest value: in characters, with two bytes for each that is not ASCII, and in UTF-8. */
  readonly longest = { single: 0, double: 0, utf8: 0 };
  /** The code points that are not ASCII. */
  readonly characters = new Set<number>();

  readonly #rules: ProfileRules;
  /** Whether 1.234 can only be a fraction here. */
  #pointed: boolean;
  /** The first few logical words, as they are written. */
  readonly #written: Buffer[] = [];

  constructor(rules: ProfileRules) {
    this.#rules = rules;
    this.marks = new Spellings(rules.marks);
    this.orders = new Spellings(rules.dateOrder === undefined ? ['dmy', 'mdy'] : [rules.dateOrder]);
    this.#pointed = !rules.marks.includes(',');
  }

  /** How many values are not blank. */
  get filled(): number {
    return this.number.count + this.date.count + this.logical.count + this.text.count;
  }

  add(bytes: Buffer, start: number, end: number, cell: number, line: number): void {
    const whole = end;
    while (end > start && bytes[end - 1] === SPACE) end--;
    if (end === start) return;
    if (end < whole) this.padded ??= { text: bytes.toString('utf8', start, whole), line };
    const typed = this.text.count < PATIENCE && end - start <= LONGEST_TYPED;
    let kind = this.#plainKind(bytes, start, end, cell);
    if (typed) kind ??= this.#familiarKind(bytes, start, end, cell);
    if (kind === undefined) {
      this.#measure(bytes, start, end);
      kind = this.text;
      if (cell === CELL.NESTED) this.nested ??= { text: bytes.toString('utf8', start, end), line };
      else if (typed)
        kind = this.#spelledKind({ text: bytes.toString('utf8', start, end), line }, cell);
    } else {
      this.#widen(end - start, end - start, end - start);
    }
    if (kind === this.number && this.serials.possible) this.serials.add(bytes, start, end);
    if (kind.count++ > 0) return;
    kind.first = { text: bytes.toString('utf8', start, end), line };
  }

  /** Most values are written in the one plain way, and are known by their bytes. */
  #plainKind(bytes: Buffer, start: number, end: number, cell: number): Kind | undefined {
    if (isIsoDate(bytes, start, end)) return this.date;
    if (cell === CELL.STRING) return undefined;
    const usual =
      end - start <= EXACT_DIGITS && !(bytes[start] === DASH && bytes[start + 1] === ZERO);
    const point = usual ? plainNumberPoint(bytes, start, end) : -1;
    if (point === end) {
      this.digits['.'].widen(end - start, 0);
      this.digits[','].widen(end - start, 0);
      return this.number;
    }
    if (point >= 0 && this.#pointed) {
      this.digits['.'].widen(point - start, end - point - 1);
      return this.number;
    }
    const known = this.logical.count > 0 && (this.words.has('true') || this.words.has('false'));
    return known && (spells(bytes, start, end, TRUE) || spells(bytes, start, end, FALSE))
      ? this.logical
      : undefined;
  }

  /** Others are known by their bytes once the column has shown what their spelling means. */
  #familiarKind(bytes: Buffer, start: number, end: number, cell: number): Kind | undefined {
    if (this.date.count > 0 && this.#isFamiliarDate(bytes, start, end)) return this.date;
    if (cell === CELL.STRING) return undefined;
    if (this.number.count > 0 && this.#addFamiliarNumber(bytes, start, end)) return this.number;
    for (const word of this.#written) if (spells(bytes, start, end, word)) return this.logical;
    return undefined;
  }

  #addFamiliarNumber(bytes: Buffer, start: number, end: number): boolean {
    if (this.#pointed && this.digits['.'].addPlain(bytes, start, end)) return true;
    const { settled, styles } = this.marks;
    // Either mark can read a short number with three digits after a point or a comma.
    const twoWays =
      styles.length > 1 &&
      end - start <= '-123,456'.length &&
      end - 4 > start &&
      bytes[end - 4]! < ZERO;
    if (settled === undefined || twoWays) return false;
    const digits = this.digits[settled];
    const size = respellNumber(bytes, start, end, settled);
    const doubtful = settled === ',' && size < end - start && !digits.doubts.has('points');
    return !doubtful && digits.addPlain(RESPELT, 0, size);
  }

  #isFamiliarDate(bytes: Buffer, start: number, end: number): boolean {
    if (bytes[end - 1] === LETTER_Z) return false;
    const { settled, respelt } = this.orders;
    const timed = this.timed !== undefined;
    if (timed && instantAt(bytes, start, end) > 0)
      return respelt !== undefined || bytes[start + ISO_DATE_SIZE] === LETTER_T;
    const size = settled === undefined ? 0 : respellDate(bytes, start, end, settled);
    return (timed || size === ISO_DATE_SIZE) && instantAt(RESPELT, 0, size) > 0;
  }

  #spelledKind(example: Example, cell: number): Kind {
    if (cell !== CELL.STRING) {
      const word = example.text.trim().toLowerCase();
      if (readLogical(word) !== undefined && !/\d/.test(word)) {
        this.words.add(word);
        if (this.#written.length < MOST_WORDS && word.length === Buffer.byteLength(example.text))
          this.#written.push(Buffer.from(example.text));
        return this.logical;
      }
      if (this.#addNumber(example, cell)) return this.number;
    }
    return this.#addDate(example) ? this.date : this.text;
  }

  #addNumber(example: Example, cell: number): boolean {
    const { styles, proofs } = this.marks;
    const readings = styles.map((mark) => {
      const reading = readNumber(example.text.trim(), mark);
      if (reading === undefined) return undefined;
      if (cell === CELL.NUMBER) return { value: reading.value, doubt: undefined };
      return reading.doubt === 'code' ? undefined : reading;
    });
    if (readings.every((reading) => reading === undefined)) return false;
    this.marks.add(readings, example);
    for (const [i, reading] of readings.entries())
      if (reading !== undefined) this.digits[styles[i]!].add(reading, example);
    this.#pointed ||= proofs.has('.');
    return true;
  }

  #addDate(example: Example): boolean {
    const readings = this.orders.styles.map((order) =>
      readDate(example.text.trim(), order, this.#rules),
    );
    const sure = readings.find((reading) => reading !== undefined && reading.doubt === undefined);
    if (sure === undefined) return false;
    this.orders.add(readings, example);
    if (sure.value.includes('T')) this.timed ??= example;
    return true;
  }

  #measure(bytes: Buffer, start: number, end: number): void {
    let bits = 0;
    for (let i = start; i < end; i++) bits |= bytes[i]!;
    let count = end - start;
    let wide = 0;
    for (let i = bits < 0x80 ? end : start; i < end;) {
      const lead = bytes[i++]!;
      if (lead < 0x80) continue;
      const more = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
      let point = lead & (0x3f >> more);
      for (const last = i + more; i < last; i++) point = (point << 6) | (bytes[i]! & 0x3f);
      this.characters.add(point);
      count -= more;
      wide++;
    }
    this.#widen(count, count + wide, end - start);
  }

  #widen(single: number, double: number, utf8: number): void {
    const { longest } = this;
    if (single > longest.single) longest.single = single;
    if (double > longest.double) longest.double = double;
    if (utf8 > longest.utf8) longest.utf8 = utf8;
  }
}
