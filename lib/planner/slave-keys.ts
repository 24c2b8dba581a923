// Turns a condition on a slave into bounds on the top table: its key must be that of a slave record
// which meets the condition.

import type { KeyValue } from '../../types/shapes';
import { compile } from '../expression/compiler';
import type { Node } from '../expression/term';
import { native } from '../native';
import type { TableCore } from '../table/core';
import { type Bounds, textSubject } from './formula';
import { fold, isField, onTopTable, uses } from './graph';
import { between, type Intervals, union } from './intervals';
import { type Member, RelationSet } from './relation-set';
import type { Request } from './request';
import { isFaithful, keyOf, matchTag, type TagKey } from './tag-keys';
import type { UsableTags } from './usable-tags';

/** Runs a request, and gives its one value for each row. */
export type ValueSource = (request: Request) => { values: KeyValue[]; recordsRead: number };

export interface SlaveKeys {
  readonly alias: string;
  /** Undefined if there were too many keys. */
  readonly bounds: Bounds | undefined;
  readonly recordsRead: number;
}

/** Seeking one key costs about as much as scanning and joining this many records. */
const RECORDS_PER_KEY = 128;
const FEW_KEYS = 32;

/** Whether a master matches exactly when its value is the slave's. */
function matchesByValue(key: TagKey, sought: Node, matchLength: number): boolean {
  if (key.plan.kind === 'text') return matchLength <= key.room && !uses(sought, 'recode');
  const loads = ['fieldNumber', 'fieldInteger', 'fieldDate'] as const;
  return isFaithful(key) && loads.some((load) => isField(sought, load));
}

function holdsForBlank({ handle, writer }: TableCore, conditions: readonly Node[]): boolean {
  const blank = [{ table: handle, record: writer.blank, recno: 0, memos: [] }];
  return conditions.every((node) => Boolean(native.expressionRun(compile(node), blank)));
}

function pointsOf(values: readonly KeyValue[], matchLength: number): Intervals {
  return union(
    values.flatMap((value) => {
      if (typeof value === 'number') return between(value);
      if (value === null) return [];
      const text = Buffer.alloc(matchLength, ' ');
      text.set(value.subarray(0, matchLength));
      return between(text);
    }),
  );
}

/**
 * Undefined if the top table's tags could make no use of them.
 *
 * @param own - Conditions that read only the slave, which has no scan siblings.
 */
export function findSlaveKeys(
  { set, includeDeleted }: Request,
  { view, alias, relation }: Member,
  own: readonly Node[],
  tags: UsableTags,
  source: ValueSource,
): SlaveKeys | undefined {
  const key = relation?.tag && keyOf(relation.tag);
  if (!key || relation.master !== 0 || relation.type === 'approximate') return undefined;
  const { core } = view;
  const sought = fold(relation.key);
  const boundsFor = (points: Intervals): Bounds => {
    const [subject, intervals] =
      key.plan.kind === 'text' ? textSubject(sought, points) : [sought, points];
    return { kind: 'bounds', subject, intervals, tests: [] };
  };
  const conditions = own.map(onTopTable);
  if (
    !matchesByValue(key, sought, relation.matchLength) ||
    !tags.keys.some((top) => matchTag(top, [boundsFor([])]) !== undefined && tags.accepts(top)) ||
    (relation.missing !== 'skip' && holdsForBlank(core, conditions))
  )
    return undefined;
  const most = Math.max(
    Math.floor(native.recordCount(set.top.core.handle) / RECORDS_PER_KEY),
    FEW_KEYS,
  );
  const { values, recordsRead } = source({
    set: RelationSet.of(view),
    conditions: conditions.map((node) => ({ text: '', node })),
    order: [],
    includeDeleted,
    optimize: true,
    limit: most + 1,
    values: [{ text: '', term: key.plan.key, encoding: core.encoding }],
  });
  const few = values.length <= most;
  return {
    alias,
    recordsRead,
    bounds: few ? boundsFor(pointsOf(values, relation.matchLength)) : undefined,
  };
}
