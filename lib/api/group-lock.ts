import { arrayOf, checkArgument, checkOptions, integer, OBJECT } from '../base/arguments';
import { XbaseError } from '../base/errors';
import type { Engine } from '../table/engine';
import { lockRecord, unlock } from '../table/locks';
import type { TableView } from '../table/view';
import { viewOf } from './views';

export interface LockRequest {
  table: object;
  recno: number;
}

export function lockGroup(engine: Engine, requests: readonly LockRequest[]): void {
  checkArgument('The lock requests', requests, arrayOf(OBJECT));
  const wanted = requests.map((given) => {
    const { table, recno } = checkOptions(
      'a lock request',
      given,
      { table: OBJECT, recno: integer(1, 2 ** 32 - 1) },
      'table',
      'recno',
    );
    const view = viewOf(table);
    if (view.engine !== engine)
      throw new XbaseError(
        'INVALID_ARGUMENT',
        `${view.core.path}: the table belongs to another Database.`,
      );
    return [view, recno] as const;
  });
  const taken: (readonly [TableView, number])[] = [];
  try {
    for (const request of wanted) if (lockRecord(...request)) taken.push(request);
  } catch (error) {
    for (const request of taken) unlock(...request);
    throw error;
  }
}
