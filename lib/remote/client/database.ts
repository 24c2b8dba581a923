import { setTimeout } from 'node:timers/promises';

import type { TableDefinition } from '../../api/definition';
import type { LockRequest } from '../../api/group-lock';
import type { RowInput } from '../../api/types';
import { BOOLEAN, checkArgument, FUNCTION, OBJECT } from '../../base/arguments';
import { hasCode, XbaseError } from '../../base/errors';
import type { Row } from '../../codec/row-reader';
import type { CopyOptions } from '../../convert/options';
import type { OpenLogOptions } from '../../journal/logging';
import type { OpenOptions } from '../../table/options';
import type { OpenedTable, TableState } from '../wire/shapes';
import { type Abortable, signalOf, type SplitOptions, splitOptions } from './abort';
import { Connection } from './connection';
import { RemoteHandle } from './handle';
import { AsyncTable } from './table';
import type { Transport } from './transport';
import { callWithRows, type RowSource, valueBlocks } from './upload';

/** How long `close` waits for another caller's transaction that is making no calls. */
const CLOSE_PATIENCE_MS = 1000;

export interface AsyncTableDefinition<R extends object = Row>
  extends Omit<TableDefinition<R>, 'rows'>, Abortable {
  /** Its first rows. The table appears with all of them, or not at all. */
  rows?: RowSource<RowInput<R>>;
}

/** For a handle that several callers share. */
export interface CallerOptions {
  /**
   * Refuses `begin()`, whose owner has to be inferred. Every transaction then has a function, and no
   * call from outside that function can join it.
   */
  strictTransactions?: boolean;
}

/** @internal */
export interface StartOptions extends SplitOptions, CallerOptions {}

/** @internal */
export function splitStartOptions(owner: string, options: unknown): StartOptions {
  const split = splitOptions(owner, options, 'onWarning');
  if (!OBJECT.accepts(split.sent)) return split;
  const { strictTransactions = false, ...sent } = split.sent as CallerOptions;
  checkArgument(`Option strictTransactions of ${owner}`, strictTransactions, BOOLEAN);
  return { ...split, strictTransactions, sent };
}

function namesOf(fields: unknown): string[] {
  if (!Array.isArray(fields)) return [];
  return fields.flatMap((field) => {
    const { name } = Object(field) as { name?: unknown };
    return typeof name === 'string' ? [name.toUpperCase()] : [];
  });
}

/** A `Database` whose methods give promises. It is one user, however many callers share it. */
export class AsyncDatabase {
  /** The folder's full path, on the machine that has it. */
  readonly dir: string;
  readonly #connection: Connection;
  readonly #onWarning: SplitOptions['onWarning'];
  readonly #strict: boolean;
  #closing: Promise<void> | undefined;

  private constructor(connection: Connection, dir: string, options: StartOptions) {
    this.dir = dir;
    this.#connection = connection;
    this.#onWarning = options.onWarning;
    this.#strict = options.strictTransactions === true;
  }

  /** @internal */
  static async start(transport: Transport, options: StartOptions): Promise<AsyncDatabase> {
    const connection = new Connection(transport);
    try {
      const dir = await connection.call('db.start', [options.sent], { signal: options.signal });
      return new AsyncDatabase(connection, dir as string, options);
    } catch (error) {
      await connection.line.close(new XbaseError('CLOSED', 'The database did not open.'));
      throw error;
    }
  }

  /** Also true once the connection is lost. */
  get closed(): boolean {
    return this.#connection.line.refusal !== undefined;
  }

  /** Whether any caller has a transaction open, as of the last call that settled. */
  get inTransaction(): boolean {
    return this.#connection.line.inTransaction;
  }

  get logFile(): Promise<string | undefined> {
    return this.#connection.call('db.logFile', []) as Promise<string | undefined>;
  }

  async open<R extends object = Row>(name: string, options?: OpenOptions): Promise<AsyncTable<R>> {
    const { sent, signal, onWarning } = splitOptions('open()', options, 'onWarning');
    return this.#table(onWarning, (made) =>
      this.#connection.call('db.open', [name, sent], { made, signal }),
    );
  }

  async create<R extends object = Row>(
    name: string,
    definition: AsyncTableDefinition<NoInfer<R>>,
  ): Promise<AsyncTable<R>> {
    const connection = this.#connection;
    const { sent, ...kept } = splitOptions('create()', definition, 'onProgress', 'onWarning');
    const { rows, ...rest } = Object(sent) as Partial<AsyncTableDefinition>;
    return this.#table(kept.onWarning, (made) =>
      rows === undefined
        ? connection.call('db.create', [name, sent], { ...kept, made })
        : callWithRows(connection, name, rows, {
            ...kept,
            method: 'db.create',
            args: [name, rest],
            made,
            maker: (blockBytes) => valueBlocks(namesOf(rest.fields), blockBytes),
          }),
    );
  }

  /** @param source - A table of this database. */
  async copyTable<R extends object = Row>(
    source: AsyncTable<object>,
    name: string,
    options?: CopyOptions & Abortable,
  ): Promise<AsyncTable<R>> {
    const { sent, ...kept } = splitOptions('copyTable()', options, 'onProgress', 'onWarning');
    return this.#table(kept.onWarning, (made) =>
      this.#connection.call('db.copyTable', [source, name, sent], { ...kept, made }),
    );
  }

  /**
   * Commits when `work` is over, or rolls back if it throws. The calls that `work` makes, on any of
   * the database's tables, are in the transaction. Other callers wait for it to end.
   *
   * @throws {@link XbaseError} `OUTCOME_UNKNOWN` if the connection is lost during the commit.
   * @example
   * await db.transaction(async () => {
   *   await accounts.update(1, { BALANCE: 90 });
   *   await accounts.update(2, { BALANCE: 110 });
   * });
   */
  async transaction<T>(work: (db: this) => T | PromiseLike<T>, options?: Abortable): Promise<T> {
    checkArgument('The function given to transaction()', work, FUNCTION);
    const call = signalOf('transaction()', options);
    return this.#connection.scope('db.transaction', [], call, () => work(this));
  }

  /**
   * Starts a transaction for the calling function, what it goes on to call, and the code that awaits
   * its result. Other callers wait for it to end. On a shared handle, prefer {@link transaction}.
   *
   * @throws {@link XbaseError} `TRANSACTION` if the database was opened with `strictTransactions`.
   */
  async begin(options?: Abortable): Promise<void> {
    const connection = this.#connection;
    const { signal } = signalOf('begin()', options);
    if (this.#strict) {
      throw new XbaseError(
        'TRANSACTION',
        `${this.dir}: begin() is refused, since the database was opened with strictTransactions. Use transaction(fn).`,
      );
    }
    await connection.turns.claim(signal, connection.prepare('db.begin', []));
  }

  /** @throws {@link XbaseError} `OUTCOME_UNKNOWN` if the connection is lost meanwhile. */
  async commit(): Promise<void> {
    await this.#connection.call('db.commit', []);
  }

  async rollback(): Promise<void> {
    await this.#connection.call('db.rollback', []);
  }

  async lock(requests: readonly LockRequest[], options?: Abortable): Promise<void> {
    await this.#connection.call('db.lock', [requests], signalOf('lock()', options));
  }

  async unlock(): Promise<void> {
    await this.#connection.call('db.unlock', []);
  }

  /** @throws {@link XbaseError} `ACCESS_DENIED` through a server, which owns the log. */
  async openLog(file?: string, options?: OpenLogOptions): Promise<void> {
    await this.#connection.call('db.openLog', [file, options]);
  }

  /** @throws {@link XbaseError} `ACCESS_DENIED` through a server, which owns the log. */
  async closeLog(): Promise<void> {
    await this.#connection.call('db.closeLog', []);
  }

  async suspendCache(): Promise<void> {
    await this.#connection.call('db.suspendCache', []);
  }

  async resumeCache(): Promise<void> {
    await this.#connection.call('db.resumeCache', []);
  }

  /** Waits for the calls made so far, rolls back, and closes every table. It may be called again. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close().finally(() => (this.#closing = undefined)));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #table<R extends object>(
    onWarning: SplitOptions['onWarning'],
    open: (made: RemoteHandle<TableState>) => Promise<unknown>,
  ): Promise<AsyncTable<R>> {
    const state = { tags: [], indexFiles: [], warnings: [] };
    const handle = new RemoteHandle<TableState>(this.#connection, state, 'The table is closed.');
    const opened = (await open(handle)) as OpenedTable;
    try {
      return new AsyncTable(handle, opened, onWarning ?? this.#onWarning);
    } catch (error) {
      await handle.close('table.close');
      throw error;
    }
  }

  async #close(): Promise<void> {
    const connection = this.#connection;
    const { line, turns } = connection;
    const over = new AbortController();
    const end = (): Promise<void> =>
      line.close(new XbaseError('CLOSED', `${this.dir}: the database is closed. Open it again.`));
    const close = async (): Promise<void> => {
      try {
        await connection.prepare('db.close', [])();
      } catch (error) {
        // A table whose held-back writes cannot be stored stays open, for another try.
        if (!connection.hasHandles) await end();
        if (!hasCode(error, 'CONNECTION', 'CLOSED')) throw error;
      }
      await end();
    };
    try {
      await Promise.race([
        turns.take(turns.here(), { outwaits: true }, close),
        this.#idle(over.signal).then(end),
      ]);
    } finally {
      over.abort();
    }
  }

  /** Settles when no call has been under way for a while. */
  async #idle(signal: AbortSignal): Promise<void> {
    const { line } = this.#connection;
    let answers;
    do {
      answers = line.answers;
      await setTimeout(CLOSE_PATIENCE_MS, undefined, { signal });
    } while (line.busy || line.answers !== answers);
  }
}
