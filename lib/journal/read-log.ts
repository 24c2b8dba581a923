import path from 'node:path';

import type { Logged, LoggedRecords, LoggedTable } from '../../types/transactions';
import { checkArgument, NAME } from '../base/arguments';
import { located } from '../base/errors';
import { getEncoding } from '../codec/encoding';
import { DELETED_MARK, Readers, type Row } from '../codec/row-reader';
import { isMemo, Schema } from '../codec/schema';
import { DEFAULT_ENCODING } from '../files/table-encoding';
import { native } from '../native';
import { readSettings } from './settings';

/** One record's change, or a pack or zap. */
export interface LogEntry {
  /** Changes that were committed together have one number. They count from 1. */
  transaction: number;
  /** False for a change that was made outside a transaction. */
  inTransaction: boolean;
  /** Of the commit, in UTC: `'2026-01-31T09:30:00.000Z'`. */
  time: string;
  user: string;
  /** The table's path from its database's folder. */
  table: string;
  action: 'append' | 'update' | 'delete' | 'recall' | 'pack' | 'zap';
  /** Null for a pack or zap. */
  recno: number | null;
  /** The whole row, but for memo fields that were not written. Null for an append, pack or zap. */
  before: Row | null;
  after: Row | null;
}

type Change = Pick<LogEntry, 'action' | 'recno' | 'before' | 'after'>;

const LATEST_TIME = 8.64e15;

/** Makes rows of one table's logged records. */
class Decoder {
  readonly name: string;
  readonly #schema: Schema;
  readonly #readers: Readers;
  #memos = new Map<number, Buffer>();

  constructor({ name, settings, version, recordLength, fields }: LoggedTable) {
    const encoding = getEncoding(readSettings(settings).text ?? DEFAULT_ENCODING);
    const stored = fields.map((field) => ({ ...field, nextValue: 0, step: 0 }));
    this.name = name;
    this.#schema = new Schema({ version, recordLength, fields: stored }, encoding);
    this.#readers = new Readers(this.#schema, {
      encoding,
      dates: 'string',
      numbers: 'number',
      guess: undefined,
      onUnreadable: () => undefined,
      readMemo: ({ index }) => {
        const memo = this.#memos.get(index);
        return memo === undefined || memo.length === 0 ? null : memo;
      },
    });
  }

  *changes({ recno, before, after, memos }: LoggedRecords): Generator<Change> {
    const { recordLength } = this.#schema;
    for (let row = 0, next = 0; row * recordLength < after.length; row++) {
      const first = next;
      while (memos[next]?.row === row) next++;
      const read = (bytes: Buffer, side: 'before' | 'after'): Row => {
        this.#memos = new Map(memos.slice(first, next).map((memo) => [memo.field, memo[side]]));
        const fields = this.#schema.fields.filter(
          (field) => before.length === 0 || !isMemo(field) || this.#memos.has(field.index),
        );
        return this.#readers.row(fields)(bytes, row * recordLength, recno + row);
      };
      yield {
        action: actionOf(before, after),
        recno: recno + row,
        before: before.length === 0 ? null : read(before, 'before'),
        after: read(after, 'after'),
      };
    }
  }
}

function actionOf(before: Buffer, after: Buffer): LogEntry['action'] {
  if (before.length === 0) return 'append';
  const deleted = after[0] === DELETED_MARK;
  if (deleted === (before[0] === DELETED_MARK)) return 'update';
  return deleted ? 'delete' : 'recall';
}

/** The log's entries as the addon gives them. */
export function* storedEntries(file: string): Generator<Logged> {
  const next = native.logRead(file);
  try {
    for (let entry = next(false); entry !== undefined; entry = next(false)) yield entry;
  } finally {
    next(true);
  }
}

function* entriesOf(file: string): Generator<LogEntry> {
  const decoders = new Map<string, Decoder>();
  for (const entry of storedEntries(file)) {
    try {
      if (entry.table !== undefined) decoders.set(entry.tableId, new Decoder(entry.table));
    } catch (error) {
      throw located(error, file);
    }
    const decoder = decoders.get(entry.tableId)!;
    const head = {
      transaction: entry.group,
      inTransaction: entry.inTransaction,
      time: new Date(Math.abs(entry.time) <= LATEST_TIME ? entry.time : 0).toISOString(),
      user: entry.user,
      table: decoder.name,
    };
    if (entry.kind === 'records')
      for (const change of decoder.changes(entry)) yield { ...head, ...change };
    else yield { ...head, action: entry.kind, recno: null, before: null, after: null };
  }
}

/**
 * The committed changes in a log, oldest first. It needs no table, and changes nothing.
 *
 * @throws {@link XbaseError} `CORRUPT` when it comes to damage, or `UNSUPPORTED` for a later version.
 */
export function readLog(file: string): IterableIterator<LogEntry> {
  checkArgument("The log's path", file, NAME);
  return entriesOf(path.resolve(file));
}
