import {
  arrayOf,
  checkArgument,
  checkOptions,
  integer,
  OBJECT,
  oneOf,
  type Rules,
} from '../base/arguments';
import { XbaseError } from '../base/errors';
import { LAST_RECNO } from '../base/limits';
import type { Engine } from './engine';
import { lockTogether } from '../table/locks';
import type { LockTarget } from '../table/sharing';
import type { TableView } from '../table/view';
import { viewOf } from './views';

/** One lock of a group: a record, the right to append, or the whole table. */
export type LockRequest = { table: object } & (
  { recno: number } | { append: true } | { file: true }
);

interface AnyRequest {
  table: object;
  recno?: number;
  append?: true;
  file?: true;
}

const RULES: Rules<AnyRequest> = {
  table: OBJECT,
  recno: integer(1, LAST_RECNO),
  append: oneOf(true),
  file: oneOf(true),
};

function readRequest(engine: Engine, given: AnyRequest): [TableView, LockTarget] {
  const { table, ...what } = checkOptions('a lock request', given, RULES, 'table');
  const view = viewOf(table);
  const refusal = (why: string): XbaseError =>
    new XbaseError('INVALID_ARGUMENT', `${view.core.path}: ${why}.`);
  if (view.engine !== engine) throw refusal('the table belongs to another Database');
  if (Object.keys(what).length !== 1)
    throw refusal('a lock request takes exactly one of recno, append and file');
  return [view, what.recno ?? (what.append === true ? 'append' : 'file')];
}

export function lockGroup(engine: Engine, requests: readonly LockRequest[]): void {
  checkArgument('The lock requests', requests, arrayOf(OBJECT));
  lockTogether(requests.map((request) => readRequest(engine, request)));
}
