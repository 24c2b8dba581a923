import type {
  Direction,
  ExplainOptions,
  Explanation,
  JoinOptions,
  Ordering,
  RelationInfo,
  Selection,
  SummaryOptions,
} from '../../api/query-types';
import type { Row } from '../../codec/row-reader';
import type { Key } from '../../tags/key-value';
import type { QUERY_RESULTS, QUERY_STEPS } from '../wire/methods';
import type { QueryRecipe } from '../wire/shapes';
import { type Abortable, signalOf, splitOptions } from './abort';
import { AsyncQueryCursor, type Opening, opening, UNPLACED } from './cursor';
import { RemoteHandle } from './handle';
import { type AsyncRows, RemoteRows, type RowsOrigin } from './rows';

/**
 * A `Query` whose results are promises. Its steps make no call, so a fault in one shows when a
 * result is asked for. A `signal` given to `query()` applies to every result.
 */
export class AsyncQuery<R extends object = Row> implements AsyncIterable<R> {
  readonly #origin: RowsOrigin;
  readonly #options: unknown;
  readonly #steps: QueryRecipe[1];

  /** @internal */
  constructor(origin: RowsOrigin, options: unknown, steps: QueryRecipe[1]) {
    this.#origin = origin;
    this.#options = options;
    this.#steps = steps;
  }

  get relations(): Promise<RelationInfo[]> {
    return this.#result('relations', []);
  }

  /** @param table - Another table of the same database. */
  join<Added extends object = Record<string, Row | null>>(
    table: object,
    options: JoinOptions,
  ): AsyncQuery<R & Added> {
    return this.#step('join', [table, options]);
  }

  where(condition: string, ...parameters: Key[]): AsyncQuery<R> {
    return this.#step('where', [condition, ...parameters]);
  }

  orderBy(expression: string, direction?: Direction): AsyncQuery<R>;
  orderBy(...orderings: (Ordering | readonly Ordering[])[]): AsyncQuery<R>;
  orderBy(...given: unknown[]): AsyncQuery<R> {
    return this.#step('orderBy', given);
  }

  select<Selected extends object = Row>(
    ...selections: (Selection | readonly Selection[])[]
  ): AsyncQuery<Selected> {
    return this.#step('select', selections);
  }

  limit(rows: number): AsyncQuery<R> {
    return this.#step('limit', [rows]);
  }

  offset(rows: number): AsyncQuery<R> {
    return this.#step('offset', [rows]);
  }

  rows(options?: Abortable): AsyncRows<R> {
    return new RemoteRows(this.#origin, 'table.queryRows', () => this.#call('rows()', options));
  }

  [Symbol.asyncIterator](): AsyncRows<R> {
    return this.rows();
  }

  first(options?: Abortable): Promise<R | undefined> {
    return this.#result('first', [], options);
  }

  count(options?: Abortable): Promise<number> {
    return this.#result('count', [], options);
  }

  summarize<Totals extends object = Row>(
    summary?: SummaryOptions,
    options?: Abortable,
  ): Promise<Totals[]> {
    return this.#result('summarize', [summary], options);
  }

  /** Await the cursor, or one of its moves, before reading its properties. */
  cursor(): Opening<AsyncQueryCursor<R>> {
    const { table, path } = this.#origin;
    const closed = `${path}: the query's cursor is closed.`;
    const handle = new RemoteHandle(table.connection, UNPLACED, closed, table);
    const cursor = new AsyncQueryCursor<R>(handle);
    const open = async (): Promise<void> => {
      const { sent, signal } = this.#call('cursor()', undefined);
      await handle.open(cursor, 'table.queryCursor', [sent], { signal });
    };
    return opening(cursor, open());
  }

  lookup(recno: number): Promise<R | undefined> {
    return this.#result('lookup', [recno]);
  }

  async explain(options?: ExplainOptions & Abortable): Promise<Explanation> {
    const { sent, signal } = splitOptions('explain()', options);
    const facts = await this.#result<Explanation>('explain', [sent], { signal });
    return Object.defineProperty(facts, 'toString', { value: () => facts.text });
  }

  lock(options?: Abortable): Promise<void> {
    return this.#result('lock', [], options);
  }

  unlock(): Promise<void> {
    return this.#result('unlock', []);
  }

  #step<Next extends object>(
    name: (typeof QUERY_STEPS)[number],
    args: unknown[],
  ): AsyncQuery<Next> {
    return new AsyncQuery(this.#origin, this.#options, [...this.#steps, [name, args]]);
  }

  #call(owner: string, options: Abortable | undefined): Abortable & { sent: QueryRecipe } {
    const own = splitOptions('query()', this.#options);
    const { signal = own.signal } = signalOf(owner, options);
    return { sent: [own.sent, this.#steps], signal };
  }

  async #result<Result>(
    name: (typeof QUERY_RESULTS)[number],
    args: unknown[],
    options?: Abortable,
  ): Promise<Result> {
    const { sent, signal } = this.#call(`${name}()`, options);
    return this.#origin.table.call('table.queryResult', [sent, [name, args]], { signal });
  }
}
