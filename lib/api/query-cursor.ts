import { checkArgument, integer } from '../base/arguments';
import { XbaseError } from '../base/errors';
import type { Row } from '../codec/row-reader';
import type { Request } from '../planner/request';
import type { Shape } from '../planner/shape';
import { Walk } from '../planner/walk';

const STEPS = integer(-Number.MAX_SAFE_INTEGER);

/**
 * A place among a query's rows. It starts on the first. Each move returns whether it reached a row.
 * A row that it has once found stays among its rows, whatever is written afterwards.
 */
export class QueryCursor<R extends object = Row> {
  readonly #walk: Walk;
  readonly #shape: Shape;

  /** @internal */
  constructor(request: Request, shape: Shape) {
    this.#shape = shape;
    this.#walk = new Walk({ ...request, values: shape.values });
    this.#walk.top();
  }

  /** Whether the last move ran off the start. The cursor then rests on the first row. */
  get bof(): boolean {
    return this.#walk.bof;
  }

  /** Whether it is past the last row. */
  get eof(): boolean {
    return this.#walk.eof;
  }

  /** The number of the row's record in the top table, or 0 past the last row. */
  get recno(): number {
    return this.#walk.recnos[0]!;
  }

  top(): boolean {
    return this.#walk.top();
  }

  bottom(): boolean {
    return this.#walk.bottom();
  }

  /** @param steps - Negative to go back. */
  skip(steps = 1): boolean {
    checkArgument('The number of rows to skip', steps, STEPS);
    return this.#walk.skip(steps);
  }

  /**
   * The row, as its records are now.
   *
   * @throws {@link XbaseError} `NO_RECORD` past the last row.
   */
  row(): R {
    const { run, recnos, eof } = this.#walk;
    if (eof) {
      const { path } = run.plan.request.set.top.core;
      throw new XbaseError('NO_RECORD', `${path}: the cursor is past the query's last row.`);
    }
    run.load(recnos, false);
    return this.#shape.read(run, 0) as R;
  }

  /** Frees its memory and temporary files now, and not when it is collected. */
  close(): void {
    this.#walk.close();
    this.#shape.release();
  }
}
