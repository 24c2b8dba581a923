import type { Table } from '../api/table';
import { viewOf } from '../api/views';
import { stemOf } from '../files/folder';
import type { TableCore } from '../table/core';
import type { TableView } from '../table/view';
import type { Code4 } from './code';
import { Field4 } from './field';
import { LocalHandle } from './handle';
import { OpenIndexes, type Tag4 } from './indexes';
import { ReadAhead } from './read-ahead';
import { RecordBuffer } from './record-buffer';
import { save } from './saving';
import { TextCodec } from './text-codec';
import type { DATA4 } from './types';

/** The record number between `d4appendStart` and `d4append`. */
export const APPENDING = 0;
const NOWHERE = -1;

/** An open table, with a place in it and a record buffer. */
export class Data4 extends LocalHandle implements DATA4 {
  readonly kind = 'DATA4';
  readonly code: Code4;
  readonly table: Table;
  readonly view: TableView;
  readonly core: TableCore;
  readonly text: TextCodec;
  readonly buffer: RecordBuffer;
  readonly ahead: ReadAhead;
  readonly fields: readonly Field4[];
  readonly indexes: OpenIndexes;
  /** Expressions and relations, which close with the table. */
  readonly dependants = new Set<{ close(): void }>();
  alias: string;
  recno = NOWHERE;
  bof = false;
  eof = false;
  /** The tag whose cursor is known to stand on the current record, as of `placedVersion`. */
  placed: Tag4 | undefined;
  placedVersion = 0;
  /** Its own caching modes, from the settings at the time it was opened. */
  readonly optimize: { read: number; write: number };
  /** Given the table's last handle before that closes, it returns what to do afterwards. */
  afterClose: ((data: Data4) => () => void) | undefined;

  constructor(code: Code4, table: Table) {
    super();
    this.code = code;
    this.table = table;
    this.view = viewOf(table);
    const core = (this.core = this.view.core);
    this.text = new TextCodec(code.settings, core.encoding);
    this.buffer = new RecordBuffer(core.schema, core.writer.blank);
    this.ahead = new ReadAhead(core);
    this.fields = core.schema.fields.map((field, i) => new Field4(this, field, i + 1));
    this.indexes = new OpenIndexes(this, this.twins[0]?.indexes);
    this.alias = stemOf(core.path);
    this.optimize = { read: code.settings.optimize, write: code.settings.optimizeWrite };
    code.tables.add(this);
  }

  /** This user's handles to the same open table, this one included. */
  get twins(): Data4[] {
    return [...this.code.tables].filter(({ core }) => core === this.core);
  }

  /** Whether the buffer stands for a record that the table has. */
  get onRecord(): boolean {
    return this.recno > 0 && !this.eof;
  }

  /** Stands on a record, or at {@link APPENDING}, and leaves the buffer alone. */
  standOn(recno: number): void {
    this.recno = recno;
    this.bof = this.eof = false;
    this.placed = undefined;
  }

  /** Drops any changes, and has no current record. */
  forget(): void {
    this.standOn(NOWHERE);
    this.buffer.load();
    this.ahead.drop();
  }

  /** It closes even if the buffer is refused. That is thrown afterwards. */
  close(): void {
    try {
      save(this);
    } finally {
      this.#release();
    }
  }

  #release(): void {
    const last = this.twins.length === 1;
    const finish = last ? this.afterClose?.(this) : undefined;
    for (const dependant of this.dependants) dependant.close();
    this.table.close();
    this.indexes.close();
    for (const handle of [this, ...this.fields]) handle.closed = true;
    this.code.tables.delete(this);
    if (last) this.code.locks.forget(this.core);
    finish?.();
  }
}
