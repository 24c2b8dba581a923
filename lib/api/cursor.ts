import { types } from 'node:util';

import { BOOLEAN, checkArgument, checkOptions, integer, RECNO } from '../base/arguments';
import { hasCode, located, XbaseError } from '../base/errors';
import { DELETED_MARK, type Row } from '../codec/row-reader';
import { Patch } from '../codec/row-writer';
import { type Field, isMemo } from '../codec/schema';
import type { PendingEdit } from '../table/core';
import { Position } from '../table/position';
import { ReadLock } from '../table/read-lock';
import type { TableView } from '../table/view';
import type { Key } from '../tags/key-value';
import type { OpenTag } from '../tags/tag-set';
import { READ_RULES } from './reads';
import type { FieldName, ReadOptions, Shaped, Writable } from './types';

export interface SeekOptions {
  /** Text must match the whole key, and not just its start. */
  exact?: boolean;
}

const STEPS = integer(-Number.MAX_SAFE_INTEGER);

/**
 * A place in a table, as in xBase: it sees deleted records, and starts at the top.
 * Each move returns whether it arrived where it was sent. With the `lockOnRead` option a move
 * also locks its record, or throws `LOCKED` and stays where it was.
 */
export class Cursor<R extends object = Row> {
  readonly #view: TableView;
  readonly #tag: OpenTag | undefined;
  readonly #position: Position;
  readonly #lock: ReadLock;
  readonly #edits = new Map<Field, unknown>();
  readonly #pending: PendingEdit = {
    flush: () => {
      if (this.#view.closed) this.discard();
      else this.#write();
    },
    discard: () => {
      this.discard();
    },
  };
  #closed = false;

  /** @internal */
  constructor(view: TableView, tag: OpenTag | undefined) {
    this.#view = view;
    this.#tag = tag;
    this.#position = new Position(view, tag);
    this.#position.edge(false);
    this.#lock = new ReadLock(view);
  }

  /** The record's number. At the end it is one more than the record count. */
  get recno(): number {
    return this.#position.recno;
  }

  /** Whether the last move tried to go before the first record, or there are none. */
  get bof(): boolean {
    return this.#position.bof;
  }

  /** Whether the cursor is past the last record. */
  get eof(): boolean {
    return this.#position.eof;
  }

  get deleted(): boolean {
    return !this.eof && this.#record()[0] === DELETED_MARK;
  }

  top(): boolean {
    return this.#move((position) => position.edge(false));
  }

  bottom(): boolean {
    return this.#move((position) => position.edge(true));
  }

  /** Moves forward, or back if `steps` is negative. */
  skip(steps = 1): boolean {
    checkArgument('The number of steps', steps, STEPS);
    return this.#move((position) => position.skip(steps));
  }

  /** @throws {@link XbaseError} `NO_RECORD`, leaving the cursor where it was. */
  go(recno: number): boolean {
    checkArgument('The record number', recno, RECNO);
    return this.#move((position) => {
      position.go(recno);
      return true;
    });
  }

  /** Goes to the first key that matches. If none does, it stops at the next one, or at the end. */
  seek(key: Key, options?: SeekOptions): boolean {
    return this.#seek(key, options, false);
  }

  /** Goes to the next key that matches. From a record that does not match, it is {@link seek}. */
  seekNext(key: Key, options?: SeekOptions): boolean {
    return this.#seek(key, options, true);
  }

  /** @throws {@link XbaseError} `NO_RECORD` at the end. */
  get<Name extends FieldName<R>>(name: Name): R[Name] {
    return this.#value(this.#view.field(name)) as R[Name];
  }

  /** @throws {@link XbaseError} `NO_RECORD` at the end. */
  row<const O extends ReadOptions<R> = object>(options?: O): Shaped<R, O> {
    const shape = checkOptions<ReadOptions<Row>>('row()', options, READ_RULES);
    const row = this.#view.rowReader(shape)(this.#record(), 0, this.recno);
    for (const field of this.#edits.keys()) {
      if (Object.hasOwn(row, field.key)) row[field.key] = this.#value(field) as Row[string];
    }
    return row as Shaped<R, O>;
  }

  /** Changes a field. The change is written when the cursor moves, is flushed or is closed. */
  set<Name extends FieldName<R>>(name: Name, value: Writable<R[Name]>): void {
    const field = this.#view.field(name);
    const { core } = this.#view;
    core.assertChangeable();
    this.#record();
    this.#patch(field, value);
    this.#edits.set(
      field,
      types.isUint8Array(value)
        ? Buffer.from(value)
        : types.isDate(value)
          ? new Date(value)
          : value,
    );
    core.pending.add(this.#pending);
  }

  /** Writes the changes made with {@link set}. After `LOCKED` they wait for another try. Any other refusal drops them. */
  flush(): void {
    this.#assertOpen();
    this.#write();
  }

  /** Drops the changes that are not yet written. */
  discard(): void {
    this.#edits.clear();
    this.#view.coreEvenIfClosed.pending.delete(this.#pending);
  }

  /** Writes any changes. A cursor that is not closed is cleaned up with its table. */
  close(): void {
    try {
      this.#write();
    } finally {
      this.discard();
      this.#closed = true;
      this.#lock.release();
      this.#position.close();
    }
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #seek(key: Key, options: SeekOptions | undefined, next: boolean): boolean {
    const { exact = false } = checkOptions('seek()', options, { exact: BOOLEAN });
    const { tags, path } = this.#view.core;
    if (this.#tag === undefined)
      throw new XbaseError(
        'INVALID_ARGUMENT',
        `${path}: seek needs a tag. Make the cursor with cursor({ tag }).`,
      );
    const tag = this.#tag;
    return this.#move((position) => {
      try {
        return position.seek(tags.keyValue(tag, key), exact, next);
      } catch (error) {
        if (!hasCode(error, 'ENCODING')) throw error;
        position.goToEnd();
        return false;
      }
    });
  }

  #assertOpen(): void {
    if (this.#closed)
      throw new XbaseError(
        'CLOSED',
        `${this.#view.core.path}: the cursor is closed. Make another.`,
      );
  }

  #move(move: (position: Position) => boolean): boolean {
    this.flush();
    const position = this.#position;
    if (!this.#view.core.sharing.lockOnRead) {
      this.#lock.release();
      return move(position);
    }
    for (;;) {
      const goBack = position.mark();
      const arrived = move(position);
      if (position.eof) this.#lock.release();
      try {
        if (position.eof || !this.#lock.hold(position.recno) || position.isCurrent())
          return arrived;
      } catch (error) {
        goBack();
        throw error;
      }
      // The record changed before it was locked, and the move may now lead elsewhere.
      goBack();
    }
  }

  #record(): Buffer {
    this.#assertOpen();
    this.#position.catchUp();
    if (!this.eof && this.#lock.hold(this.recno)) this.#position.catchUp();
    if (this.eof)
      throw new XbaseError(
        'NO_RECORD',
        `${this.#view.core.path}: the cursor is past the last record. Check eof first.`,
      );
    return this.#position.record;
  }

  #patch(field: Field, value: unknown): Patch {
    const { schema, writer, path } = this.#view.core;
    const patch = new Patch(schema.recordLength);
    try {
      writer.patchField(field, value, patch);
    } catch (error) {
      throw located(error, `${path}, record ${this.recno}`);
    }
    return patch;
  }

  #value(field: Field): unknown {
    const record = this.#record();
    if (this.#edits.size === 0 || !this.#edits.has(field))
      return this.#view.readers.field(field)(record, 0, this.recno);
    const value = this.#edits.get(field);
    if (isMemo(field)) return value === '' ? null : value;
    return this.#view.readers.field(field)(this.#patch(field, value).values, 0, this.recno);
  }

  #write(): void {
    if (this.#edits.size === 0) return;
    try {
      const { writer } = this.#view.core;
      this.#view.writes.update(this.recno, (patch) => {
        for (const [field, value] of this.#edits) writer.patchField(field, value, patch);
      });
    } catch (error) {
      if (!hasCode(error, 'LOCKED')) this.discard();
      throw error;
    }
    this.discard();
  }
}
