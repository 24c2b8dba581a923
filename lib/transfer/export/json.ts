// Rows as JSON. A number is written with its exact digits, and a joined table as an object or null.

import type { Output } from '../output';
import { type Cells, type Column, isNumeric, type Selection, textOf } from './columns';

type Writer = (cells: Cells) => string;

const ROWS_PER_PAUSE = 1024;

function valueWriter(column: Column, index: number): Writer {
  const numeric = isNumeric(column);
  return (cells) => {
    const value = cells[index] ?? null;
    if (value === null || typeof value === 'boolean') return String(value);
    const text = textOf(value);
    // A double can also be NaN or infinite, which JSON has no number for.
    return numeric && /\d$/.test(text) ? text : JSON.stringify(text);
  };
}

function objectWriter(members: readonly (readonly [key: string, write: Writer])[]): Writer {
  const keys = members.map(([key], i) => `${i === 0 ? '' : ','}${JSON.stringify(key)}:`);
  return (cells) => {
    let text = '{';
    for (let i = 0; i < keys.length; i++) text += keys[i]! + members[i]![1](cells);
    return `${text}}`;
  };
}

function rowWriter(columns: readonly Column[]): Writer {
  const members = columns.map((column, i) => [column.key, valueWriter(column, i)] as const);
  return objectWriter(
    columns.flatMap(({ alias }, i) => {
      if (alias === undefined) return [members[i]!];
      if (columns.findIndex((column) => column.alias === alias) < i) return [];
      const write = objectWriter(members.filter((_, j) => columns[j]!.alias === alias));
      return [[alias, (cells: Cells) => (cells[i] === undefined ? 'null' : write(cells))] as const];
    }),
  );
}

/** Writes each row as `frame` lays it out, and returns how many there were. */
async function writeRows(
  selection: Selection,
  output: Output,
  frame: (row: string, index: number) => string,
): Promise<number> {
  const write = rowWriter(selection.columns);
  let count = 0;
  for (const cells of selection.rows()) {
    output.write(frame(write(cells), count));
    if (++count % ROWS_PER_PAUSE === 0) await output.pause();
  }
  return count;
}

export async function writeNdjson(selection: Selection, output: Output): Promise<void> {
  await writeRows(selection, output, (row) => `${row}\n`);
}

export async function writeJson(selection: Selection, output: Output): Promise<void> {
  const count = await writeRows(selection, output, (row, i) => `${i === 0 ? '[' : ','}\n${row}`);
  output.write(count > 0 ? '\n]\n' : '[]\n');
}
