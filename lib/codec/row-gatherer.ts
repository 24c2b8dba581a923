// Writes the rows of an array sooner than a row writer does one by one. To read a string's characters
// is slow in JavaScript, so the texts of a window of rows are only joined. The engine lays them out,
// with the numbers, from the cells of `native/table/fill.h`.

import { dateToInstant, isInstant } from '../date/calendar';
import { toInstant } from '../date/iso';
import { native } from '../native';
import { type Cell, isNumberKind, layOutCells, textSizeOf } from './cells';
import { tablesOf } from './code-tables';
import { generate } from './codegen';
import type { FieldWriter, WriteSettings } from './field-writers';
import { isSure } from './guess';
import { type MemoPack, SHORTEST_DEFERRED } from './memo-pack';
import { canBePlain, plainRowSource, type RowShape, writeBindings, writeCall } from './plain-rows';
import type { Field } from './schema';

/** Small enough for a window's rows, cells and text to stay in the processor's cache. */
const WINDOW_BYTES = 2 ** 15;

/** A text's cell counts its start in units of this. */
const LENGTHS = 2 ** 16;

/** A longer memo is encoded by itself. */
const LONGEST_DEFERRED = 2 ** 14;

/** Blank records, from `at` on. */
interface Records {
  readonly bytes: Buffer;
  readonly at: number;
  readonly memos: MemoPack;
}

/** Some rows of an array, and the records that are for them. */
export interface Window extends Records {
  readonly rows: readonly unknown[];
  readonly first: number;
  readonly count: number;
  /** The window ends early once all the records and memos take this many bytes. */
  readonly blockBytes: number;
}

/** Gives the text of the cells. It counts the rows in `memos.row`, and takes none if one is no object. */
type Gather = (window: Window, cells: Float64Array, textAt: number) => string;

function cellFor(field: Field): Cell | undefined {
  const { storage, length, decimals, binary } = field;
  if (storage === 'text' || storage === 'varchar')
    return binary ? undefined : { kind: 'text', field };
  if (storage === 'number' && decimals >= length) return undefined;
  const usual =
    isNumberKind(storage) || storage === 'date' || storage === 'dateTime' || storage === 'logical';
  return usual ? { kind: storage, field } : undefined;
}

/** A day may be given with a time of midnight, as JSON has a Date. */
function longestText(cell: Cell): number {
  return textSizeOf(cell.kind === 'date' ? { ...cell, kind: 'dateTime' } : cell);
}

/** Statements that make `made` the cell of `value`, or else write it. */
function sourceOf(cell: Cell): string {
  const { kind, field } = cell;
  let usual = `if (typeof value === 'string' && value.length <= ${longestText(cell)}) {
    made = (textAt + text.length) * ${LENGTHS} + value.length;
    text += value;
  }`;
  if (kind === 'date' || kind === 'dateTime')
    usual += ` else if (typeof value === 'object') made = dateCell(value);`;
  if (kind === 'logical') usual = `if (typeof value === 'boolean') made = +(value === true);`;
  if (isNumberKind(kind)) usual = `if (typeof value === 'number' && value === value) made = value;`;
  return `${usual} else ${writeCall(field)}`;
}

/** It throws for anything but a Date that a field can hold. */
function dateCell(value: object): number {
  const instant = dateToInstant(value);
  return -(isInstant(instant) ? instant : toInstant(value));
}

/** Only with one byte for each character is a memo's size known before it is encoded. */
function canDefer({ storage, binary }: Field, { encoding, guess }: WriteSettings): boolean {
  return storage === 'memo' && !binary && isSure(guess) && encoding.bytes !== undefined;
}

/** Statements that add `value` to the text and leave room for it among the memos, or else write it. */
function memoSource(field: Field, { terminatedMemos }: WriteSettings): string {
  const storable = terminatedMemos ? `&& !value.includes('\\x1A')` : '';
  const { nullBit } = field;
  return `if (typeof value === 'string' && value.length >= ${SHORTEST_DEFERRED} && value.length <= ${LONGEST_DEFERRED} ${storable}) {
    memos.defer(${field.index}, textAt + text.length, value.length);
    text += value;
    ${nullBit ? `bytes[at + ${nullBit.offset}] &= ${~nullBit.mask};` : ''}
  } else ${writeCall(field)}`;
}

export class RowGatherer {
  readonly windowRows: number;
  /** How many cells a row has, and the most text. */
  readonly width: number;
  readonly textSize: number;
  /** The most that the memos of a row add to its text. */
  readonly memoSize: number;
  /** These two are for `cellsFill`. */
  readonly layout: Uint32Array;
  readonly codes: Uint16Array;
  readonly #gather: Gather;
  readonly #cells: readonly Cell[];
  readonly #writers: readonly FieldWriter[];
  readonly #stride: number;
  /** Lent out while in use, since a getter of the caller's row may itself append. */
  #spare: Float64Array | undefined;

  private constructor(
    gather: Gather,
    cells: readonly Cell[],
    writers: readonly FieldWriter[],
    stride: number,
    codes: Uint16Array,
    memoSize: number,
  ) {
    this.windowRows = Math.ceil(WINDOW_BYTES / Math.max(stride, 8 * cells.length));
    this.width = cells.length;
    this.textSize = cells.reduce((sum, cell) => sum + longestText(cell), 0);
    this.layout = layOutCells(cells);
    this.codes = codes;
    this.memoSize = memoSize;
    this.#gather = gather;
    this.#cells = cells;
    this.#writers = writers;
    this.#stride = stride;
  }

  /**
   * Undefined where one would be of no use.
   *
   * @param writers - By the index of their field.
   */
  static of(
    shape: RowShape,
    writers: readonly FieldWriter[],
    stride: number,
    settings: WriteSettings,
  ): RowGatherer | undefined {
    const { fields } = shape;
    const cells = fields.flatMap((field) => cellFor(field) ?? []);
    if (cells.length === 0 || !canBePlain(shape)) return undefined;
    const deferred = fields.filter((field) => canDefer(field, settings));
    const placeOf = (field: Field): number => cells.findIndex((cell) => cell.field === field);
    const write = (field: Field): string => {
      if (deferred.includes(field)) return memoSource(field, settings);
      return placeOf(field) < 0 ? writeCall(field) : sourceOf(cells[placeOf(field)]!);
    };
    const store = (field: Field): string =>
      placeOf(field) < 0 ? '' : `cells[cell + ${placeOf(field)}] = made; made = NaN;`;
    // The first loop is so short that the processor fetches many rows from memory at once.
    const source = `({ rows, first, count, bytes, at, memos, blockBytes }, cells, textAt) => {
      for (let i = 0; i < count; i++) if (typeof rows[first + i] !== 'object') return '';
      let text = '';
      for (let i = 0; i < count && at + memos.size < blockBytes; i++, memos.row++, at += ${stride}) {
        const row = rows[first + i];
        const cell = i * ${cells.length};
        const memosBefore = memos.size;
        let made = NaN;
        ${plainRowSource(shape, write, '{ memos.size = memosBefore; break; }', store)}
      }
      return text;
    }`;
    const gather = generate({ dateCell, ...writeBindings(shape, writers) }, source) as
      Gather | undefined;
    const { codes } = tablesOf(isSure(settings.guess) ? settings.encoding : undefined);
    const memoSize = deferred.length * LONGEST_DEFERRED;
    return gather && new RowGatherer(gather, cells, writers, stride, codes, memoSize);
  }

  /**
   * Writes at most `windowRows` rows, and adds their number to `memos.row`. It stops at one that is
   * not plain, whose record it leaves half written. If a row is invalid it adds none, and leaves all
   * their records so.
   */
  write(window: Window): void {
    const { memos } = window;
    const { row, size } = memos;
    const cells = this.#spare ?? new Float64Array(this.windowRows * this.width);
    this.#spare = undefined;
    const text = this.gather(window, cells, 0);
    if (!this.fill(window, memos.row - row, cells, text, memos.since(size)))
      memos.goBack(row, size);
    this.#spare = cells;
  }

  /**
   * The half of {@link RowGatherer.write} that reads the rows. It gives the text of their cells.
   *
   * @param textAt - Where that will start in the text that is given to {@link RowGatherer.fill}.
   */
  gather(window: Window, cells: Float64Array, textAt: number): string {
    const { row, size } = window.memos;
    try {
      return this.#gather(window, cells, textAt);
    } catch {
      // A row writer meets the same fault, and knows the row and the field.
      window.memos.goBack(row, size);
      return '';
    }
  }

  /** The other half, for `count` rows and their `packed` memos. False if a value is invalid. */
  fill(
    records: Records,
    count: number,
    cells: Float64Array,
    text: string,
    packed: Uint8Array | undefined,
  ): boolean {
    const stride = this.#stride;
    const { bytes, at } = records;
    const { layout, codes } = this;
    try {
      const left = native.cellsFill(
        layout,
        bytes,
        stride,
        at / stride,
        count,
        cells,
        text,
        codes,
        packed,
      );
      if (left !== undefined) this.#writeLeft(records, left, cells, text);
      return true;
    } catch {
      return false;
    }
  }

  /** The values come from the cells, so that no getter runs again. */
  #writeLeft(
    { bytes, at, memos }: Records,
    left: Uint32Array,
    cells: Float64Array,
    text: string,
  ): void {
    const { width } = this;
    for (const index of left) {
      const { kind, field } = this.#cells[index % width]!;
      const cell = cells[index]!;
      const start = Math.floor(cell / LENGTHS);
      const value = isNumberKind(kind) ? cell : text.substring(start, start + (cell % LENGTHS));
      this.#writers[field.index]!(
        value,
        bytes,
        at + Math.floor(index / width) * this.#stride,
        memos,
      );
    }
  }
}
