// Generates the code that makes a row from its cells.

import {
  type Cell,
  CELL_SIZE,
  cellOf,
  forAscii,
  hasText,
  isMemoCell,
  layOutCells,
  textSizeOf,
} from './cells';
import { tablesOf } from './code-tables';
import { generate } from './codegen';
import type { Guess } from './guess';
import { type Columns, columnsOf, readBindings, readCall, rowLiteral } from './row-reader';

/** A text that the caller keeps may keep this many characters alive, or those of its own row. */
export const GROUP_TEXT = 2048;

/** What the generated code reads. */
export interface Cells {
  readonly bytes: Buffer;
  readonly stride: number;
  /** The row that the cells start with. */
  readonly first: number;
  /** Three views of the cells. */
  readonly room: Buffer;
  readonly halves: Int32Array;
  readonly numbers: Float64Array;
  /** That of a group of rows, and the row after those. */
  readonly text: string;
  readonly groupEnd: number;
  enterGroup(row: number): void;
  /** The value of a memo's cell that is not marked. */
  memo(room: Buffer, start: number, end: number): string | null;
}

export interface Recipe {
  readonly make: (this: Cells, row: number, recno: number) => unknown;
  /** See {@link layoutOf}. */
  readonly layout: Uint32Array;
  readonly unsure: { readonly guess: Guess; readonly layout: Uint32Array } | undefined;
  /** The bytes that a row's cells take, and the most that its texts do. */
  readonly rowSize: number;
  readonly textSize: number;
  /** All that a row needs, with room for its texts in UTF-16 too. */
  readonly roomSize: number;
  readonly groupRows: number;
  /** The last cell that has text, or -1. */
  readonly lastText: number;
  readonly hasMemos: boolean;
  /** For `cellsCut`. */
  readonly characters: Uint16Array;
}

/** The fields, for `cellsCut`. Until a guess is reported, text that is not ASCII goes to the readers. */
export function layoutOf({ layout, unsure }: Pick<Recipe, 'layout' | 'unsure'>): Uint32Array {
  return unsure === undefined || unsure.guess.reported ? layout : unsure.layout;
}

/** It is terse, since only a short function is inlined into the caller's loop. */
function sourceOf(cell: Cell, place: number, unusual: string): string {
  const { kind, field } = cell;
  const half = (which: number): string => `halves[half + ${2 * place + which}]`;
  if (kind === 'logical') return `(x = ${half(0)}) < 0 ? ${unusual} : x > 0`;
  if (isMemoCell(cell))
    return `(x = ${half(0)}) === -1 ? ${unusual} : this.memo(room, x, ${half(1)})`;
  if (hasText(cell)) return `(x = ${half(0)}) < 0 ? ${unusual} : text.slice(x & 65535, x >> 16)`;
  const number = `(x = numbers[cell + ${place}])`;
  if (kind === 'dateObject' || kind === 'dateTimeObject')
    return `${number} !== x ? ${unusual} : new Date(x)`;
  // A whole number that came straight from the array of doubles would get a box of its own.
  return kind === 'integer' || (kind === 'number' && field.decimals === 0)
    ? `${number} === (x | 0) ? x | 0 : x !== x ? ${unusual} : x`
    : `${number} !== x ? ${unusual} : x`;
}

function compileRecipe(columns: Columns): Recipe | undefined {
  const cells: Cell[] = [];
  const values = columns.map(([, read], i) => {
    const cell = cellOf(read);
    const call = readCall(i);
    return cell === undefined ? call : sourceOf(cell, cells.push(cell) - 1, call);
  });
  if (cells.length === 0) return undefined;
  // With the values made first, the object is filled once and needs no write barrier.
  const source = `function (row, recno) {
    if (row >= this.groupEnd) this.enterGroup(row);
    const { bytes, room, halves, numbers, text } = this;
    const at = row * this.stride;
    const cell = (row - this.first) * ${cells.length};
    const half = 2 * cell;
    let x;
    ${values.map((value, i) => `const v${i} = ${value};`).join('\n')}
    return ${rowLiteral(columns, (i) => `v${i}`)};
  }`;
  const make = generate(readBindings(columns), source);
  if (make === undefined) return undefined;
  const textSize = cells.reduce((sum, cell) => sum + textSizeOf(cell), 0);
  const guess = cells.find((cell) => cell.guess !== undefined)?.guess;
  return {
    make: make as Recipe['make'],
    layout: layOutCells(cells),
    unsure: guess && { guess, layout: layOutCells(cells.map(forAscii)) },
    rowSize: CELL_SIZE * cells.length,
    textSize,
    roomSize: CELL_SIZE * cells.length + 3 * textSize,
    groupRows: Math.max(Math.floor(GROUP_TEXT / Math.max(textSize, 1)), 1),
    lastText: cells.findLastIndex(hasText),
    hasMemos: cells.some(isMemoCell),
    characters: tablesOf(cells.find(({ encoding }) => encoding !== undefined)?.encoding).characters,
  };
}

const recipes = new WeakMap<object, Recipe | undefined>();

/** Undefined unless `read` is a row reader, and cells would be of use to it. */
export function recipeOf(read: object): Recipe | undefined {
  if (!recipes.has(read)) recipes.set(read, compileRecipe(columnsOf(read) ?? []));
  return recipes.get(read);
}
