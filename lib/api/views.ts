// Lets the package's own code reach the inside of a Table that a caller passes.

import { XbaseError } from '../base/errors';
import { show } from '../base/wording';
import type { TableView } from '../table/view';

const views = new WeakMap<object, TableView>();

export function registerView(table: object, view: TableView): void {
  views.set(table, view);
}

/** @throws {@link XbaseError} `INVALID_ARGUMENT` unless `table` is a Table. */
export function viewOf(table: unknown): TableView {
  const view = views.get(table as object);
  if (view === undefined)
    throw new XbaseError(
      'INVALID_ARGUMENT',
      `${show(table)} is not a table. Give one that open() or create() returned.`,
    );
  return view;
}
