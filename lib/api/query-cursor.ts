import { checkArgument, integer, STRING } from '../base/arguments';
import { XbaseError } from '../base/errors';
import { show, suggest } from '../base/wording';
import type { Value } from '../codec/field-readers';
import type { Row } from '../codec/row-reader';
import { foldName } from '../codec/schema';
import type { Request } from '../planner/request';
import type { Shape } from '../planner/shape';
import { Walk } from '../planner/walk';
import type { FieldName } from './types';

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

  /**
   * One value of the row, by its name in any letter case. `ORDERS->TOTAL` is a joined table's.
   *
   * @throws {@link XbaseError} `UNKNOWN_FIELD` unless the row has it, or `NO_RECORD` past the last row.
   */
  get<Name extends FieldName<R>>(name: Name): R[Name];
  get(name: string): Value;
  get(name: string): unknown {
    checkArgument("The field's name", name, STRING);
    const row = this.row() as Record<string, unknown>;
    const values = new Map(Object.entries(row));
    for (const property of this.#shape.properties) {
      if (property.kind !== 'table') continue;
      const joined = row[property.key] as Row | null;
      for (const { key } of property.fields) {
        const full = `${property.key}->${key}`;
        if (!values.has(full)) values.set(full, joined?.[key] ?? null);
      }
    }
    const names = [...values.keys()];
    const found = values.has(name)
      ? name
      : names.find((known) => foldName(known) === foldName(name));
    if (found !== undefined) return values.get(found);
    const { path } = this.#walk.run.plan.request.set.top.core;
    throw new XbaseError(
      'UNKNOWN_FIELD',
      `${path}: the query's rows have no ${show(name)}. ${suggest(name, names)}`,
    );
  }

  /** Frees its memory and temporary files now, and not when it is collected. */
  close(): void {
    this.#walk.close();
    this.#shape.release();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
