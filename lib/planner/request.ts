import type { KeyValue } from '../../types/shapes';
import type { OpenTag } from '../tags/tag-set';
import type { Condition, Expression } from './expressions';
import type { RelationSet } from './relation-set';

export interface SortKey extends Expression {
  readonly descending: boolean;
}

/** A query, checked but not yet planned. */
export interface Request {
  readonly set: RelationSet;
  readonly conditions: readonly Condition[];
  readonly order: readonly SortKey[];
  readonly includeDeleted: boolean;
  readonly optimize: boolean;
  /** The top table is read in this tag's order, from and to these keys. */
  readonly tag?: OpenTag;
  readonly from?: KeyValue;
  readonly to?: KeyValue;
  readonly reverse?: boolean;
  /** The top table has only this record. */
  readonly recno?: number;
  readonly offset?: number;
  readonly limit?: number;
  /** Computed for each row. */
  readonly values?: readonly Expression[];
}
