// The second reading of a file: its rows become records.

import { hasCode } from '../../base/errors';
import { show } from '../../base/wording';
import { MemoPack } from '../../codec/memo-pack';
import { DELETED_MARK } from '../../codec/row-reader';
import { foldName } from '../../codec/schema';
import type { TableCore } from '../../table/core';
import { Writes } from '../../table/writes';
import type { Fault, Rows } from '../input/rows';
import type { Reporter } from '../reporter';
import { CellWriter } from './cell-writer';
import type { Rejects } from './rejects';
import type { Column, Survey } from './survey';
import { type Conversion, conversionFor, toLogical } from './values';

const BLOCK_BYTES = 2 ** 20;

function noteRespelling(
  column: Column,
  { read, respelt, advice = '' }: Conversion,
  note: Reporter['note'],
): void {
  if (respelt === undefined) return;
  try {
    const value = String(read(respelt.text));
    if (value !== respelt.text)
      note(
        `${column.label}: values such as ${show(respelt.text)} on line ${respelt.line} are read as ${value}. ${advice}`.trim(),
      );
  } catch (error) {
    // Its row will be reported as bad.
    if (!hasCode(error)) throw error;
  }
}

function writersFor(
  core: TableCore,
  survey: Survey,
  names: ReadonlyMap<Column, string>,
  note: Reporter['note'],
): CellWriter[] {
  const { schema, encoding, guess, facts } = core;
  const settings = { encoding, guess, terminatedMemos: facts.memo?.format === 'dbt3' };
  const filled = new Set([...names.values()].map((name) => schema.get(name)));
  const left = schema.fields.filter((field) => !filled.has(field) && !field.autoIncrement);
  if (left.length > 0 && survey.rows > 0)
    note(
      `the file has no column for ${left.map(({ key }) => key).join(', ')}, which will be blank.`,
    );
  return survey.columns.map((column) => {
    const field = schema.get(names.get(column));
    const conversion = conversionFor(survey, column, field);
    noteRespelling(column, conversion, note);
    return new CellWriter(column.index, field, conversion, settings);
  });
}

/** Says which columns have a field of another name. */
export function noteNames(
  { source, columns }: Survey,
  names: ReadonlyMap<Column, string>,
  note: Reporter['note'],
): void {
  for (const column of columns) {
    const name = names.get(column)!;
    if (foldName(name) !== foldName(source.columns[column.index]!.trim()))
      note(`${column.label} goes in field ${name}.`);
  }
}

/** Appends all of the rows that are not set aside, or none. Returns how many there were. */
export function load(
  core: TableCore,
  survey: Survey,
  names: ReadonlyMap<Column, string>,
  rejects: Rejects,
  { note, stage }: Reporter,
): number {
  const writers = writersFor(core, survey, names, note);
  const { blank } = core.writer;
  const block = Buffer.alloc(Math.ceil(BLOCK_BYTES / blank.length) * blank.length, blank);
  const memos = new MemoPack();
  const { deleted } = survey;

  const write = (row: Rows, at: number): Fault | undefined => {
    const { bytes, starts, ends } = row;
    const memosBefore = memos.size;
    let column = 0;
    try {
      for (let i = 0; i < writers.length; i++) {
        const writer = writers[i]!;
        column = writer.column;
        const start = starts[column]!;
        const end = ends[column]!;
        if (start < end && !writer.writePlain(bytes, start, end, block, at))
          writer.writeText(row.text(column), block, at, memos);
      }
      if (deleted !== undefined && toLogical(row.text((column = deleted))) === true)
        block[at] = DELETED_MARK;
      return undefined;
    } catch (error) {
      if (!hasCode(error)) throw error;
      block.set(blank, at);
      memos.size = memosBefore;
      const value = show(row.text(column));
      const reason = error.message.startsWith(value)
        ? error.message
        : `${value} does not fit its field: ${error.message}`;
      return { column, reason };
    }
  };

  let indexing: ((done: number) => void) | undefined;
  return new Writes(core).appendBlocks(
    (add) => {
      const flush = (): void => {
        if (memos.row > 0) add(block, memos.row, memos.take());
        block.fill(blank);
        memos.row = 0;
      };
      survey.source.read((row) => {
        const fault = row.fault ?? write(row, memos.row * blank.length);
        if (fault !== undefined) rejects.add(row, fault);
        else if (++memos.row * blank.length === block.length || memos.size > BLOCK_BYTES) flush();
      }, stage('Writing'));
      flush();
      rejects.commit();
    },
    (done) => {
      (indexing ??= stage('Indexing'))(done);
    },
  );
}
