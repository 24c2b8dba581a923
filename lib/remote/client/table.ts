import { Readable } from 'node:stream';

import type { QueryOptions } from '../../api/query';
import type {
  CreateTagsOptions,
  FieldInfo,
  FindOptions,
  ProgressOptions,
  ReadOptions,
  RowInput,
  RowsOptions,
  Shaped,
  TagInfo,
} from '../../api/types';
import { checkArgument, FUNCTION } from '../../base/arguments';
import type { Row } from '../../codec/row-reader';
import type { TableDialect } from '../../files/dialect';
import type { LockTarget } from '../../table/sharing';
import type { SharingSettings } from '../../table/sharing-options';
import type { CheckResult } from '../../table/upkeep';
import { Warnings } from '../../table/warnings';
import type { Key } from '../../tags/key-value';
import type { TagDefinition } from '../../tags/tag-changes';
import type { Method } from '../wire/methods';
import type { OpenedTable, TableState } from '../wire/shapes';
import { type Abortable, signalOf, splitOptions } from './abort';
import { TableCodec } from './codec';
import { makePassable } from './connection';
import { AsyncCursor, type Opening, opening, UNPLACED } from './cursor';
import { RemoteHandle } from './handle';
import { AsyncQuery } from './query';
import { type AsyncRows, RemoteRows, type RowsOrigin } from './rows';
import { callWithRows, plainRow, type RowSource } from './upload';

type LongWork = ProgressOptions & Abortable;

/** A `Table` whose methods give promises, and whose rows come by async iterator. */
export class AsyncTable<R extends object = Row> {
  /** The table file's full path, on the machine that has it. */
  readonly path: string;
  readonly alias: string;
  readonly dialect: TableDialect;
  readonly encoding: string;
  readonly #handle: RemoteHandle<TableState>;
  readonly #fields: FieldInfo[];
  readonly #keys: string[];
  readonly #warnings: Warnings;
  readonly #codec: TableCodec;
  readonly #origin: RowsOrigin;

  /** @internal */
  constructor(
    handle: RemoteHandle<TableState>,
    opened: OpenedTable,
    onWarning: ((message: string) => void) | undefined,
  ) {
    const { path } = opened;
    const warnings = new Warnings(path);
    this.path = path;
    this.alias = opened.alias;
    this.dialect = opened.dialect;
    this.encoding = opened.layout.encoding;
    this.#handle = handle;
    this.#fields = opened.fields;
    this.#warnings = warnings;
    this.#codec = new TableCodec(opened, warnings);
    this.#keys = this.#codec.schema.fields.map(({ key }) => key);
    this.#origin = {
      table: handle,
      path,
      decode: (part, ahead) => this.#codec.decode(part, ahead),
    };
    makePassable(this, handle);
    handle.closedMessage = `${path}: the table is closed. Open it again.`;
    handle.onChange = () => {
      for (const [topic, message] of handle.state.warnings) warnings.add(message, topic);
    };
    handle.onChange();
    if (onWarning !== undefined) warnings.listen(onWarning);
  }

  get closed(): boolean {
    return this.#handle.closed || this.#handle.connection.line.refusal !== undefined;
  }

  /** Other users can change it, so it is asked for each time. */
  get recordCount(): Promise<number> {
    return this.#handle.call('table.recordCount');
  }

  get fields(): FieldInfo[] {
    return this.#fields.map((field) => ({ ...field }));
  }

  get tags(): TagInfo[] {
    return this.#handle.state.tags.map((tag) => ({ ...tag }));
  }

  get indexFiles(): string[] {
    return [...this.#handle.state.indexFiles];
  }

  get warnings(): string[] {
    return this.#warnings.all;
  }

  /** Whether its changes outside transactions go to the log. */
  get logging(): Promise<boolean> {
    return this.#handle.call('table.logging');
  }

  /** @throws {@link XbaseError} `ACCESS_DENIED` through a server, which owns the log. */
  setLogging(on: boolean): Promise<void> {
    return this.#handle.call('table.setLogging', [on]);
  }

  get<const O extends ReadOptions<R> = object>(recno: number, options?: O): Promise<Shaped<R, O>> {
    return this.#handle.call('table.get', [recno, options]);
  }

  find<const O extends FindOptions<R> = object>(
    tag: string,
    key: Key,
    options?: O,
  ): Promise<Shaped<R, O> | undefined> {
    return this.#handle.call('table.find', [tag, key, options]);
  }

  /**
   * @example
   * for await (const row of people.rows({ tag: 'NAME' })) console.log(row.NAME);
   */
  rows<const O extends RowsOptions<R> & Abortable = object>(options?: O): AsyncRows<Shaped<R, O>> {
    return new RemoteRows(this.#origin, 'table.rows', () => splitOptions('rows()', options));
  }

  stream(options?: RowsOptions<R> & Abortable): Readable {
    return Readable.from(this.rows(options));
  }

  /** Await the cursor, or one of its moves, before reading its properties. */
  cursor(options?: { tag?: string }): Opening<AsyncCursor<R>> {
    const table = this.#handle;
    const closed = `${this.path}: the cursor is closed. Make another.`;
    const handle = new RemoteHandle(table.connection, UNPLACED, closed, table);
    const cursor = new AsyncCursor<R>(handle);
    return opening(cursor, handle.open(cursor, 'table.cursor', [options]));
  }

  query(options?: QueryOptions & Abortable): AsyncQuery<R> {
    return new AsyncQuery(this.#origin, options, []);
  }

  async append(row?: RowInput<R>): Promise<number> {
    return this.#handle.call('table.append', [plainRow(row, this.#keys)]);
  }

  /** Adds all of `rows` or none. They are read only as fast as they can be sent. */
  async appendMany(rows: RowSource<RowInput<R>>, options?: LongWork): Promise<number> {
    const target = this.#handle;
    const { sent, ...kept } = splitOptions('appendMany()', options, 'onProgress');
    target.assertUsable();
    return (await callWithRows(target.connection, this.path, rows, {
      ...kept,
      method: 'table.appendMany',
      args: [sent],
      target,
      maker: (blockBytes) => this.#codec.blockMaker(blockBytes),
    })) as number;
  }

  async update(recno: number, values: RowInput<R>): Promise<void> {
    return this.#handle.call('table.update', [recno, plainRow(values, this.#keys)]);
  }

  delete(recno: number): Promise<void> {
    return this.#handle.call('table.delete', [recno]);
  }

  recall(recno: number): Promise<void> {
    return this.#handle.call('table.recall', [recno]);
  }

  flush(): Promise<void> {
    return this.#handle.call('table.flush');
  }

  refresh(): Promise<void> {
    return this.#handle.call('table.refresh');
  }

  configure(options: SharingSettings): Promise<void> {
    return this.#handle.call('table.configure', [options]);
  }

  async lock(recno: number, options?: Abortable): Promise<void> {
    return this.#handle.call('table.lock', [recno], signalOf('lock()', options));
  }

  async lockAppend(options?: Abortable): Promise<void> {
    return this.#handle.call('table.lockAppend', [], signalOf('lockAppend()', options));
  }

  async lockFile(options?: Abortable): Promise<void> {
    return this.#handle.call('table.lockFile', [], signalOf('lockFile()', options));
  }

  unlock(target?: LockTarget): Promise<void> {
    return this.#handle.call('table.unlock', [target]);
  }

  holdsLock(target: LockTarget): Promise<boolean> {
    return this.#handle.call('table.holdsLock', [target]);
  }

  isLockedElsewhere(target: LockTarget): Promise<boolean> {
    return this.#handle.call('table.isLockedElsewhere', [target]);
  }

  /** `work` may be async. Until it is over, the connection's other callers wait. */
  async withLock<T>(
    recno: number,
    work: (row: R) => T | PromiseLike<T>,
    options?: Abortable,
  ): Promise<T> {
    const target = this.#handle;
    checkArgument('The function given to withLock()', work, FUNCTION);
    const call = { ...signalOf('withLock()', options), target };
    return target.connection.scope('table.withLock', [recno], call, (row) => work(row as R));
  }

  createTags(
    definitions: readonly TagDefinition[],
    options?: CreateTagsOptions & Abortable,
  ): Promise<void> {
    return this.#work('table.createTags', options, definitions);
  }

  dropTag(name: string): Promise<void> {
    return this.#handle.call('table.dropTag', [name]);
  }

  openIndex(file: string): Promise<void> {
    return this.#handle.call('table.openIndex', [file]);
  }

  reindex(options?: LongWork): Promise<void> {
    return this.#work('table.reindex', options);
  }

  pack(options?: LongWork): Promise<number> {
    return this.#work('table.pack', options);
  }

  zap(options?: LongWork & { first?: number; last?: number }): Promise<number> {
    return this.#work('table.zap', options);
  }

  compressMemo(options?: LongWork): Promise<void> {
    return this.#work('table.compressMemo', options);
  }

  check(options?: LongWork): Promise<CheckResult> {
    return this.#work('table.check', options);
  }

  close(): Promise<void> {
    return this.#handle.close('table.close');
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #work<Result>(method: Method, options: unknown, ...before: unknown[]): Promise<Result> {
    const { sent, ...kept } = splitOptions(`${method.split('.')[1]!}()`, options, 'onProgress');
    return this.#handle.call(method, [...before, sent], kept);
  }
}
