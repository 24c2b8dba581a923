// Writes the rows of an array sooner than a row writer does one by one. To read a string's characters
// is slow in JavaScript, so the texts of a window of rows are only joined. The engine lays them out,
// with the numbers, from the cells of `native/table/fill.h`.

import { native } from '../native';
import { type Cell, layOutCells, textSizeOf } from './cells';
import { generate } from './codegen';
import type { FieldWriter, WriteSettings } from './field-writers';
import type { MemoPack } from './memo-pack';

import { canBePlain, plainRowSource, writeBindings, writeCall } from './plain-rows';
import type { Field } from './schema';

/** Small enough for a window's rows, cells and text to stay in the processor's cache. */
const WINDOW_BYTES = 2 ** 15;

/** A text's cell counts its start in units of this. */
const LENGTHS = 2 ** 16;

/** Some rows of an array, and the blank records that are for them. */
export interface Window {
  readonly rows: readonly unknown[];
  readonly first: number;
  readonly count: number;
  readonly bytes: Buffer;
  readonly at: number;
  readonly memos: MemoPack;
  /** The window ends early once all the records and memos take this many bytes. */
  readonly blockBytes: number;
}

/** Gives the text of the cells, or false if a row is no object. It counts the rows in `memos.row`. */
type Gather = (window: Window, cells: Float64Array) => string | false;

function cellFor(field: Field): Cell | undefined {
  const { storage, length, decimals, binary } = field;
  const usual =
    (storage === 'text' && !binary) ||
    (storage === 'number' && decimals < length) ||
    (storage === 'date' && length === 8) ||
    storage === 'logical';
  return usual ? { kind: storage, field } : undefined;
}

/** Statements that put `value` in its cell, or else write it. */
function sourceOf(cell: Cell, place: number): string {
  const { kind, field } = cell;
  const set = `cells[cell + ${place}] =`;
  let usual = `if (typeof value === 'string' && value.length <= ${textSizeOf(cell)}) {
    ${set} text.length * ${LENGTHS} + value.length;
    text += value;
  }`;
  if (kind === 'logical') usual = `if (typeof value === 'boolean') ${set} +(value === true);`;
  if (kind === 'number') usual = `if (typeof value === 'number' && value === value) ${set} value;`;
  return `${usual} else ${writeCall(field)}`;
}

export class RowGatherer {
  readonly windowRows: number;
  readonly #gather: Gather;
  readonly #cells: readonly Cell[];
  readonly #layout: Uint32Array;
  readonly #writers: readonly FieldWriter[];
  readonly #stride: number;
  readonly #codePage: Uint8Array | undefined;
  /** Lent out while in use, since a getter of the caller's row may itself append. */
  #spare: Float64Array | undefined;

  private constructor(
    gather: Gather,
    cells: readonly Cell[],
    writers: readonly FieldWriter[],
    stride: number,
    { encoding, onNonAscii }: WriteSettings,
  ) {
    this.windowRows = Math.ceil(WINDOW_BYTES / Math.max(stride, 8 * cells.length));
    this.#gather = gather;
    this.#cells = cells;
    this.#layout = layOutCells(cells);
    this.#writers = writers;
    this.#stride = stride;
    this.#codePage = onNonAscii === undefined ? encoding.bytes : undefined;
  }

  /**
   * Undefined where one would be of no use.
   *
   * @param writers - By the index of their field.
   */
  static of(
    fields: readonly Field[],
    writers: readonly FieldWriter[],
    stride: number,
    settings: WriteSettings,
  ): RowGatherer | undefined {
    const cells = fields.flatMap((field) => cellFor(field) ?? []);
    if (cells.length === 0 || !canBePlain(fields)) return undefined;
    const write = (field: Field): string => {
      const place = cells.findIndex((cell) => cell.field === field);
      return place < 0 ? writeCall(field) : sourceOf(cells[place]!, place);
    };
    // The first loop is so short that the processor fetches many rows from memory at once.
    const source = `({ rows, first, count, bytes, at, memos, blockBytes }, cells) => {
      for (let i = 0; i < count; i++) if (typeof rows[first + i] !== 'object') return false;
      let text = '';
      for (let i = 0; i < count && at + memos.size < blockBytes; i++, memos.row++, at += ${stride}) {
        const row = rows[first + i];
        const cell = i * ${cells.length};
        const memosBefore = memos.size;
        ${plainRowSource(fields, write, '{ memos.size = memosBefore; break; }')}
      }
      return text;
    }`;
    const gather = generate(writeBindings(fields, writers), source) as Gather | undefined;
    return gather && new RowGatherer(gather, cells, writers, stride, settings);
  }

  /**
   * Writes at most `windowRows` rows, and adds their number to `memos.row`. It stops at one that is
   * not plain, whose record it leaves half written. If a row is invalid it returns false, with the
   * records, the memos and that count all half done.
   */
  write(window: Window): boolean {
    const { bytes, at, memos } = window;
    const stride = this.#stride;
    const cells = this.#spare ?? new Float64Array(this.windowRows * this.#cells.length);
    const before = memos.row;
    this.#spare = undefined;
    try {
      const text = this.#gather(window, cells.fill(NaN));
      if (text === false) return false;
      const left = native.cellsFill(
        this.#layout,
        bytes,
        stride,
        at / stride,
        memos.row - before,
        cells,
        text,
        this.#codePage,
      );
      if (left !== undefined) this.#writeLeft(window, left, cells, text);
      return true;
    } catch {
      // A row writer meets the same fault, and knows the row and the field.
      return false;
    } finally {
      this.#spare = cells;
    }
  }

  /** The values come from the cells, so that no getter runs again. */
  #writeLeft(
    { bytes, at, memos }: Window,
    left: Uint32Array,
    cells: Float64Array,
    text: string,
  ): void {
    const width = this.#cells.length;
    for (const index of left) {
      const { kind, field } = this.#cells[index % width]!;
      const cell = cells[index]!;
      const start = Math.floor(cell / LENGTHS);
      const value = kind === 'number' ? cell : text.substring(start, start + (cell % LENGTHS));
      this.#writers[field.index]!(
        value,
        bytes,
        at + Math.floor(index / width) * this.#stride,
        memos,
      );
    }
  }
}
