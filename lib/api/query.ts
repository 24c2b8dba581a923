import {
  ANYTHING,
  BOOLEAN,
  checkArgument,
  checkOptions,
  integer,
  NAME,
  RECNO,
  type Rules,
  STRING,
} from '../base/arguments';
import type { Row } from '../codec/row-reader';
import { describeRelation, explain } from '../planner/explain';
import { checkConditions } from '../planner/expressions';
import { RelationSet } from '../planner/relation-set';
import type { Request } from '../planner/request';
import { rowsOf } from '../planner/rows';
import { plan, Run } from '../planner/run';
import { type Output, type Shape, shapeFor } from '../planner/shape';
import { summarize, unordered } from '../planner/summary';
import { lockTogether, unlock } from '../table/locks';
import type { TableView } from '../table/view';
import type { Key } from '../tags/key-value';
import { joined, readOrder, readSelection } from './query-arguments';
import { QueryCursor } from './query-cursor';
import { readSummary } from './query-summary';
import type {
  Direction,
  ExplainOptions,
  Explanation,
  JoinOptions,
  Ordering,
  QueryOptions,
  RelationInfo,
  Selection,
  SummaryOptions,
} from './query-types';

export type { QueryOptions } from './query-types';

const RULES: Rules<QueryOptions> = {
  includeDeleted: BOOLEAN,
  meta: BOOLEAN,
  optimize: BOOLEAN,
  tag: NAME,
  from: ANYTHING,
  to: ANYTHING,
  reverse: BOOLEAN,
};
const COUNT = integer(0);

/** @internal The inside of a query, for the package's own code. */
export let requestOf: (query: Query<object>) => Request;
/** @internal */
export let shapeOf: (query: Query<object>) => Shape;

/** A question about a table. Each step returns a new query, and leaves this one as it is. */
export class Query<R extends object = Row> implements Iterable<R> {
  readonly #request: Request;
  readonly #output: Output;

  static {
    requestOf = (query) => query.#request;
    shapeOf = (query) => query.#shape;
  }

  private constructor(request: Request, output: Output) {
    this.#request = request;
    this.#output = output;
  }

  /** @internal */
  static on<R extends object>(view: TableView, given: QueryOptions | undefined): Query<R> {
    const options = checkOptions('query()', given, RULES);
    const { includeDeleted = false, optimize = true, meta = false, reverse } = options;
    const { tag, from, to } = view.core.tags.range(options);
    const set = RelationSet.of(view);
    return new Query(
      { set, conditions: [], order: [], includeDeleted, optimize, tag, from, to, reverse },
      { picks: undefined, meta },
    );
  }

  /** The joins, each followed by those whose master it brings in. */
  get relations(): RelationInfo[] {
    const { set } = this.#request;
    return set
      .depthFirst()
      .slice(1)
      .map((place) => describeRelation(set, place));
  }

  /**
   * Adds a table. Each row gets its matching row, or null, under the table's alias.
   *
   * @typeParam Added - The property that this adds, such as `{ ORDERS: Order | null }`.
   * @example
   * people.query().join(orders, { on: 'ID', tag: 'PERSON', type: 'scan' });
   */
  join<Added extends object = Record<string, Row | null>>(
    table: object,
    options: JoinOptions,
  ): Query<R & Added> {
    const set = joined(this.#request.set, table, options);
    return new Query({ ...this.#request, set }, { ...this.#output, shape: undefined });
  }

  /** Keeps the rows for which `condition` is true. Each `?` in it takes one of `parameters`. */
  where(condition: string, ...parameters: Key[]): Query<R> {
    checkArgument('The condition', condition, STRING);
    const { set, conditions } = this.#request;
    const added = set.checked(() => checkConditions(set, condition, parameters));
    return this.#with({ conditions: [...conditions, ...added] });
  }

  /**
   * Sorts the rows. A further call orders the rows that tie; those that still do keep their order.
   *
   * @example
   * query.orderBy('CITY').orderBy('AMOUNT', 'desc');
   * query.orderBy('CITY, AMOUNT DESC');
   */
  orderBy(expression: string, direction?: Direction): Query<R>;
  orderBy(...orderings: (Ordering | readonly Ordering[])[]): Query<R>;
  orderBy(...given: unknown[]): Query<R> {
    const { set, order } = this.#request;
    return this.#with({ order: [...order, ...readOrder(set, given)] });
  }

  /**
   * Says what a row holds, in place of every field.
   *
   * @example
   * query.select('NAME', 'ORDERS->TOTAL', { tax: 'ORDERS->TOTAL * 0.2' });
   */
  select<Selected extends object = Row>(
    ...selections: (Selection | readonly Selection[])[]
  ): Query<Selected> {
    const picks = readSelection(this.#request.set, selections);
    const query = new Query<Selected>(this.#request, { picks, meta: this.#output.meta });
    shapeOf(query);
    return query;
  }

  /** Stops after this many rows. */
  limit(rows: number): Query<R> {
    checkArgument('The limit', rows, COUNT);
    return this.#with({ limit: rows });
  }

  /** Passes over this many rows before the first that it gives. */
  offset(rows: number): Query<R> {
    checkArgument('The offset', rows, COUNT);
    return this.#with({ offset: rows });
  }

  /** @throws {@link XbaseError} `NO_MATCH` on reaching a row that lacks a match which it must have. */
  rows(): IterableIterator<R> {
    return rowsOf(this.#request, this.#output) as IterableIterator<R>;
  }

  [Symbol.iterator](): IterableIterator<R> {
    return this.rows();
  }

  /** The first row, if there is one. */
  first(): R | undefined {
    const [row] = this.limit(Math.min(this.#request.limit ?? 1, 1));
    return row;
  }

  /** How many rows {@link Query.rows} would give. */
  count(): number {
    const request = unordered(this.#request);
    const { order, set } = request;
    return Run.once({ ...request, order: set.canFail ? order : [] }, (run) => run.count());
  }

  /**
   * Totals the rows, and gives one row for each group, in the order of the groups.
   *
   * @example
   * query.summarize({ by: 'CITY', count: true, total: 'SUM(AMOUNT)' });
   */
  summarize<Totals extends object = Row>(options?: SummaryOptions): Totals[] {
    return summarize(this.#request, readSummary(this.#request.set, options)) as Totals[];
  }

  /** A cursor that moves through the rows in both directions. */
  cursor(): QueryCursor<R> {
    return new QueryCursor(this.#request, this.#shape);
  }

  /**
   * The first row that the joins give for one record of the top table, whatever the conditions say.
   *
   * @throws {@link XbaseError} `NO_RECORD`
   */
  lookup(recno: number): R | undefined {
    checkArgument('The record number', recno, RECNO);
    const { set, includeDeleted } = this.#request;
    set.top.readRecord(recno, set.top.record);
    const request = { set, conditions: [], order: [], includeDeleted, optimize: false, recno };
    return new Query<R>(request, this.#output).first();
  }

  /** Says which tags and ranges the query reads, what it must still test, and how it sorts. */
  explain(options?: ExplainOptions): Explanation {
    const { analyze = false } = checkOptions('explain()', options, { analyze: BOOLEAN });
    if (!analyze) return explain(plan(this.#request));
    return Run.once(this.#request, (run) => {
      let rows = 0;
      for (let count; (count = run.next()) > 0;) rows += count;
      return explain(run.plan, { rows, recordsRead: run.recordsRead });
    });
  }

  /**
   * Locks the file of every table in the query, so that nobody else changes one.
   *
   * @throws {@link XbaseError} `LOCKED`, having locked none.
   */
  lock(): void {
    lockTogether(this.#request.set.members.map(({ view }) => [view, 'file']));
  }

  /** Releases the locks that {@link Query.lock} takes. */
  unlock(): void {
    for (const { view } of this.#request.set.members) unlock(view, 'file');
  }

  get #shape(): Shape {
    return shapeFor(this.#request.set, this.#output);
  }

  #with(changes: Partial<Request>): Query<R> {
    return new Query({ ...this.#request, ...changes }, this.#output);
  }
}
