import type { KeyValue } from '../../types/shapes';
import { XbaseError } from '../base/errors';
import { LAST_RECNO } from '../base/limits';
import { native } from '../native';
import type { OpenTag } from '../tags/tag-set';
import type { TableView } from './view';

/** In place of a version, while the engine's cursor is not on the record. */
const DISPLACED = -1;

const abandoned = new FinalizationRegistry<[table: number, cursor: number]>(([table, cursor]) => {
  native.cursorClose(table, cursor);
});

/** A place in a table, in record order or in a tag's, and the record that is there. It moves as in xBase. */
export class Position {
  readonly record: Buffer;
  /** One more than the record count at the end. */
  recno = 0;
  bof = true;
  eof = true;
  readonly #view: TableView;
  readonly #tag: OpenTag | undefined;
  readonly #cursor: number;
  #version = 0;
  #generation = 0;

  constructor(view: TableView, tag: OpenTag | undefined) {
    const { handle, schema } = view.core;
    this.record = Buffer.alloc(schema.recordLength);
    this.#view = view;
    this.#tag = tag;
    this.#cursor = tag === undefined ? 0 : native.cursorOpen(handle, tag.id);
    if (tag !== undefined) abandoned.register(this, [handle, this.#cursor], this);
  }

  /** Goes to the first record or the last. */
  edge(last: boolean): boolean {
    const { handle } = this.#view.core;
    if (this.#tag !== undefined)
      this.#arrive(native.cursorEdge(handle, this.#cursor, this.record, last));
    else this.#read(last ? native.recordCount(handle) : 1);
    this.bof = this.eof;
    return !this.eof;
  }

  go(recno: number): void {
    this.#view.readRecord(recno, this.#tag === undefined ? this.record : this.#view.record);
    if (this.#tag !== undefined)
      native.cursorGo(this.#view.core.handle, this.#cursor, this.record, recno);
    this.#arrive(recno);
  }

  /** Past the last record it is at the end. Past the first it stays there, with `bof` set. */
  skip(steps: number): boolean {
    this.catchUp();
    if (steps === 0) return !this.eof;
    if (this.eof) return steps < 0 && this.edge(true) && this.skip(steps + 1);
    if (this.#tag === undefined) this.#read(this.recno + steps);
    else
      this.#arrive(
        native.cursorSkip(
          this.#view.core.handle,
          this.#cursor,
          this.record,
          Math.sign(steps) * Math.min(Math.abs(steps), LAST_RECNO),
        ),
      );
    return this.#settle(steps);
  }

  /** Without a match it stops at the next key, or at the end. */
  seek(key: KeyValue, whole: boolean, next: boolean): boolean {
    if (next) this.catchUp();
    if (next && this.eof) return false;
    const found = native.cursorSeek(
      this.#view.core.handle,
      this.#cursor,
      this.record,
      key,
      whole,
      next,
    );
    this.#arrive(Math.abs(found));
    return found > 0;
  }

  goToEnd(): void {
    this.#arrive(0);
  }

  /** Reads the record again if this database may have changed it, and follows its key. */
  catchUp(force = false): void {
    const { core } = this.#view;
    if (this.#version === core.version && !force) return;
    if (this.#generation !== core.generation) {
      throw new XbaseError(
        'NO_RECORD',
        `${core.path}: the records have been renumbered. Move the cursor with top, bottom, go or seek.`,
      );
    }
    const { bof } = this;
    if (this.eof || !native.recordRead(core.handle, this.recno, this.record)) this.#arrive(0);
    else if (this.#tag?.plan !== undefined || this.#version === DISPLACED) this.go(this.recno);
    this.#version = core.version;
    this.bof = bof;
  }

  /** Whether the record on disk is still the one that was read. */
  isCurrent(): boolean {
    const { core, record } = this.#view;
    return native.recordRead(core.handle, this.recno, record) && record.equals(this.record);
  }

  /** Returns a function that comes back to this record, as it is by then. */
  mark(): () => void {
    const { recno, bof, eof } = this;
    const generation = this.#generation;
    return () => {
      Object.assign(this, { recno, bof, eof });
      this.#generation = generation;
      this.#version = DISPLACED;
    };
  }

  close(): void {
    if (abandoned.unregister(this))
      native.cursorClose(this.#view.coreEvenIfClosed.handle, this.#cursor);
  }

  /** Returns whether a skip ended on a record. */
  #settle(steps: number): boolean {
    if (!this.eof || steps > 0) return !this.eof;
    this.edge(false);
    this.bof = true;
    return false;
  }

  #read(recno: number): void {
    this.#arrive(
      recno > 0 && recno < 2 ** 32 && native.recordRead(this.#view.core.handle, recno, this.record)
        ? recno
        : 0,
    );
  }

  /** @param recno - 0 for the end. */
  #arrive(recno: number): void {
    const { core } = this.#view;
    this.bof = false;
    this.eof = recno === 0;
    this.recno = recno === 0 ? native.recordCount(core.handle) + 1 : recno;
    this.#version = core.version;
    this.#generation = core.generation;
  }
}
