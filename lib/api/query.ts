import type { Conditions, Program } from '../../types/shapes';
import { checkArgument, checkOptions, BOOLEAN, STRING } from '../base/arguments';
import { located } from '../base/errors';
import type { Row } from '../codec/row-reader';
import { checkCondition } from '../expression/checker';
import { compile, conjuncts } from '../expression/compiler';
import { native } from '../native';
import { RowIterator } from '../table/row-iterator';
import type { TableView } from '../table/view';
import type { Key } from '../tags/key-value';

export interface QueryOptions {
  includeDeleted?: boolean;
  /** Adds `$recno` and `$deleted`. */
  meta?: boolean;
}

/** A question about a table. Each step returns a new query, and leaves this one as it is. */
export class Query<R extends object = Row> {
  readonly #view: TableView;
  readonly #options: QueryOptions;
  readonly #programs: Program[];

  private constructor(view: TableView, options: QueryOptions, programs: Program[]) {
    this.#view = view;
    this.#options = options;
    this.#programs = programs;
  }

  /** @internal */
  static on<R extends object>(view: TableView, options: QueryOptions | undefined): Query<R> {
    return new Query(
      view,
      checkOptions('query()', options, { includeDeleted: BOOLEAN, meta: BOOLEAN }),
      [],
    );
  }

  /** Keeps the rows for which `condition` is true. Each `?` in it takes one of `parameters`. */
  where(condition: string, ...parameters: Key[]): Query<R> {
    const { scope, path } = this.#view.core;
    checkArgument('The condition', condition, STRING);
    try {
      const { node } = checkCondition(condition, {
        ...scope,
        tables: [this.#view.table],
        parameters,
      });
      return new Query(this.#view, this.#options, [
        ...this.#programs,
        ...conjuncts(node).map(compile),
      ]);
    } catch (error) {
      throw located(error, path);
    }
  }

  rows(): IterableIterator<R> {
    return new RowIterator(
      this.#view,
      { conditions: this.#conditions() },
      this.#view.rowReader(this.#options),
    ) as IterableIterator<R>;
  }

  count(): number {
    return native.countMatches(this.#view.core.handle, this.#conditions());
  }

  #conditions(): Conditions {
    return { includeDeleted: this.#options.includeDeleted ?? false, programs: this.#programs };
  }
}
