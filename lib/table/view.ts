import { hasCode, located, XbaseError } from '../base/errors';
import type { ReadSettings } from '../codec/reading';
import { Readers, type RowReader } from '../codec/row-reader';
import { type Field, foldName } from '../codec/schema';
import type { ScopeTable } from '../expression/scope';
import { native } from '../native';
import type { TableCore } from './core';
import type { OpenOptions } from './options';
import { Writes } from './writes';

/** What a table's handles need of the user that has it open. */
export interface TableOwner {
  readonly cores: readonly TableCore[];
  readonly transactions: { readonly active: boolean; refuse(place: string, action: string): void };
  release(core: TableCore): void;
}

/** Which properties a row gets. */
export interface RowShape {
  /** Only these fields, in this order. */
  fields?: readonly string[];
  /** Adds `$recno` and `$deleted`. */
  meta?: boolean;
}

/** One handle to an open table, with its own alias and its own way of reading values. */
export class TableView {
  readonly engine: TableOwner;
  readonly options: OpenOptions;
  readonly table: ScopeTable;
  readonly readers: Readers;
  /** Room for one record, for a read that is over when its row is made. */
  readonly record: Buffer;
  /**
   * The last iterator of each class that has ended. V8 forgets the layout of a class that has no
   * instance at a full collection, and with it the optimized code of every loop over rows.
   */
  readonly spentIterators = new Map<unknown, object>();
  readonly #core: TableCore;
  readonly #writes: Writes;
  readonly #stopListening: (() => void) | undefined;
  #closed = false;

  /** Takes over one use of `core` from `engine`. */
  constructor(engine: TableOwner, core: TableCore, options: OpenOptions) {
    const { schema, encoding, guess } = core;
    const {
      alias = core.scope.tables[0].alias,
      dates = 'string',
      numbers = 'number',
      onWarning,
    } = options;
    this.engine = engine;
    this.options = options;
    this.table = { alias: foldName(alias), schema };
    this.record = Buffer.alloc(schema.recordLength);
    this.#core = core;
    this.#writes = new Writes(core);
    const onUnreadable = (field: Field, recno: number, why: string): void => {
      core.warnings.unreadable(field, recno, why);
    };
    const readMemo: ReadSettings['readMemo'] = (field, bytes, at, recno, room) => {
      try {
        return native.recordMemo(core.handle, recno, bytes, at, field.offset, field.length, room);
      } catch (error) {
        if (!hasCode(error, 'CORRUPT')) throw error;
        onUnreadable(field, recno, `the memo is damaged (${error.message})`);
        return null;
      }
    };
    this.readers = new Readers(schema, {
      encoding,
      dates,
      numbers,
      guess,
      onUnreadable,
      readMemo,
    });
    this.#stopListening =
      onWarning &&
      core.warnings.listen((message) => {
        // The listener may read another record while this one is half decoded.
        const saved = Buffer.from(this.record);
        onWarning(message);
        this.record.set(saved);
      });
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** @throws {@link XbaseError} `CLOSED` */
  get core(): TableCore {
    if (this.#closed)
      throw new XbaseError('CLOSED', `${this.#core.path}: the table is closed. Open it again.`);
    return this.#core;
  }

  /** For facts that outlast the handle. */
  get coreEvenIfClosed(): TableCore {
    return this.#core;
  }

  /** @throws {@link XbaseError} `CLOSED` */
  get writes(): Writes {
    this.core.assertChangeable();
    return this.#writes;
  }

  /** @throws {@link XbaseError} `UNKNOWN_FIELD` */
  field(name: unknown): Field {
    try {
      return this.#core.schema.get(name);
    } catch (error) {
      throw located(error, this.#core.path);
    }
  }

  rowReader({ fields, meta }: RowShape): RowReader {
    return this.readers.row(
      fields?.map((name) => this.field(name)),
      meta,
    );
  }

  /** @throws {@link XbaseError} `NO_RECORD` */
  readRecord(recno: number, out: Uint8Array): void {
    const { handle, path } = this.core;
    if (recno < 2 ** 32 && native.recordRead(handle, recno, out)) return;
    throw new XbaseError(
      'NO_RECORD',
      `${path}: there is no record ${recno}. The table has ${native.recordCount(handle)}, numbered from 1.`,
    );
  }

  /** A cursor's edit that is refused does not keep the table open. Its error is thrown afterwards. */
  close(): void {
    if (this.#closed) return;
    try {
      this.#core.flushPending();
    } finally {
      this.engine.release(this.#core);
      this.#closed = true;
      this.#stopListening?.();
    }
  }
}
