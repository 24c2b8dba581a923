// Describes a plan, as data and as text.

import type { JoinType, Limit, Missing, Range } from '../../types/queries';
import { counted, show } from '../base/wording';
import type { Value } from '../codec/field-readers';
import type { OpenTag } from '../tags/tag-set';
import { readCondition } from './formula';
import { leavesOf, type TagTree, treeRead } from './narrowing';
import type { Plan, TagWalk, Test } from './plan';
import type { RelationSet } from './relation-set';
import { valueReader } from './values';

/** One relation of a query. */
export interface RelationInfo {
  /** The slave's alias. */
  table: string;
  master: string;
  on: string;
  /** Null for a look-up by record number. */
  tag: string | null;
  type: JoinType;
  missing: Missing;
}

/** Keys that are read from a tag. Text takes in every key that starts with it. */
export interface KeyRange {
  tag: string;
  /** Absent at an open end. Null is NULL, or the blank date. */
  from?: Value;
  to?: Value;
  fromInclusive?: boolean;
  toInclusive?: boolean;
}

/** How a query is answered. `String(explanation)` gives its `text`. */
export interface Explanation {
  /** The top table's alias. */
  table: string;
  /** Whether its records are all read, picked by tags, or read in a tag's order. */
  access: 'scan' | 'bitmap' | 'ordered';
  /** The tags of the top table that are read. */
  tags: string[];
  ranges: KeyRange[];
  /** The conditions that tags do not settle. */
  residual: string | null;
  /** In the order in which they are made. `filter` is what is tested right after each. */
  joins: (RelationInfo & { filter: string | null })[];
  /** `method` is `'tag'` if a tag gives the order, and `'top'` if only the first rows are kept. */
  sort: {
    by: { expression: string; descending: boolean }[];
    method: 'sort' | 'top' | 'tag';
  } | null;
  offset: number;
  limit: number | null;
  /** Why tags that fit were not used, and which slaves gave the keys to read. */
  notes: string[];
  /** These two are set by `analyze`. */
  rows?: number;
  recordsRead?: number;
  text: string;
}

type Facts = Omit<Explanation, 'text'>;

const MOST_RANGES_SHOWN = 8;

export function describeRelation({ members }: RelationSet, place: number): RelationInfo {
  const { alias, relation } = members[place]!;
  const { master, on, tag, type, missing } = relation!;
  return {
    table: alias,
    master: members[master]!.alias,
    on,
    tag: tag?.name ?? null,
    type,
    missing,
  };
}

function describeRanges(set: RelationSet, tag: OpenTag, ranges: readonly Range[]): KeyRange[] {
  const { encoding } = set.top.core;
  const valueOf = ({ value }: Limit): Value =>
    typeof value === 'number' && tag.plan?.key.type === 'N'
      ? Number(value.toPrecision(Number.isInteger(value) ? 17 : 12))
      : valueReader({ term: tag.plan!.key, encoding }, {})(value);
  return ranges.flatMap(({ low, high }) =>
    low === undefined && high === undefined
      ? []
      : {
          tag: tag.name,
          ...(low && { from: valueOf(low), fromInclusive: low.inclusive }),
          ...(high && { to: valueOf(high), toInclusive: high.inclusive }),
        },
  );
}

function rangeText({ from, to, fromInclusive, toInclusive }: KeyRange): string {
  if (from === to && fromInclusive === true && toInclusive === true) return `= ${show(from)}`;
  const low = from === undefined ? [] : `${fromInclusive === true ? '>=' : '>'} ${show(from)}`;
  const high = to === undefined ? [] : `${toInclusive === true ? '<=' : '<'} ${show(to)}`;
  return [low, high].flat().join(' and ');
}

function tagText(set: RelationSet, tag: OpenTag, given: readonly Range[]): string {
  const ranges = describeRanges(set, tag, given).map(rangeText);
  const more = ranges.splice(MOST_RANGES_SHOWN).length;
  const keys = given.length === 0 ? 'no key' : ranges.join(', ') || 'every key';
  return `tag ${tag.name} (${tag.expression}): ${keys}${more > 0 ? ` and ${more} more` : ''}`;
}

function treeLines(set: RelationSet, tree: TagTree): string[] {
  if (tree.kind === 'tag') {
    const found = counted(tree.entries ?? 0, 'key');
    return [`${tagText(set, tree.match.key.tag, tree.ranges)} (${found})`];
  }
  if (tree.parts.length === 0) return ['the condition is never true'];
  const inner = tree.parts.flatMap((part) => treeLines(set, part));
  return [tree.kind === 'all' ? 'in all of' : 'in any of', ...inner.map((line) => `  ${line}`)];
}

function walkLine(set: RelationSet, { tag, ranges, reversed }: TagWalk): string {
  return `${reversed ? 'backwards' : 'in the order'} of ${tagText(set, tag, ranges)}`;
}

function conditionText(tests: readonly Test[]): string | null {
  const texts = [...new Set(tests.map(({ condition }) => condition))].map(({ text }) => text);
  if (texts.length < 2) return texts[0] ?? null;
  return texts.map((text) => (/\bOR\b/i.test(text) ? `(${text})` : text)).join(' .AND. ');
}

function factsOf({
  request,
  steps,
  narrowed,
  walk,
  tooWide,
  refusals,
  slaveKeys = [],
}: Plan): Facts {
  const { set, order, limit = null, offset = 0 } = request;
  const leaves = leavesOf(narrowed && treeRead(narrowed));
  const matches = leaves.map(({ match }) => match);
  const served = new Set(
    [...matches, ...(walk?.match ? [walk.match] : [])]
      .filter(({ complete }) => complete)
      .flatMap(({ bounds }) => bounds.flatMap(({ tests }) => tests)),
  );
  const unsettled = (tests: readonly Test[]): Test[] =>
    tests.filter(
      ({ node }) =>
        (served.size === 0 && narrowed === undefined) ||
        readCondition(node).exactly?.every((test) => served.has(test)) !== true,
    );
  const names = matches.map(({ key }) => key.tag.name);
  const method = (walk?.tieLength ?? 0) > 0 ? 'tag' : limit === null ? 'sort' : 'top';
  return {
    table: set.members[0]!.alias,
    access: walk ? 'ordered' : narrowed ? 'bitmap' : 'scan',
    tags: [...new Set([...names, ...(walk ? [walk.tag.name] : [])])],
    ranges: [
      ...leaves.flatMap(({ match, ranges }) => describeRanges(set, match.key.tag, ranges)),
      ...(walk ? describeRanges(set, walk.tag, walk.ranges) : []),
    ],
    residual: conditionText(unsettled(steps.flatMap(({ tests }) => tests))),
    joins: steps.slice(1).flatMap(({ places, tests }) =>
      places.map((place) => ({
        ...describeRelation(set, place),
        filter: place === places.at(-1) ? conditionText(tests) : null,
      })),
    ),
    sort:
      order.length === 0
        ? null
        : { by: order.map(({ text, descending }) => ({ expression: text, descending })), method },
    offset,
    limit,
    notes: [
      ...Array.from(
        refusals ?? [],
        ([tag, why]) => `A tag on ${tag.expression} is not used: ${why}.`,
      ),
      ...slaveKeys.flatMap(({ alias, bounds }) =>
        bounds && narrowed
          ? `The keys come from the records of ${alias} that meet its conditions.`
          : [],
      ),
      ...(tooWide === true
        ? ['Tags would leave most of the table, so they are not searched.']
        : []),
    ],
  };
}

function linesOf({ request: { set }, narrowed, walk }: Plan, facts: Facts): string[] {
  const { table, residual, joins, sort, offset, limit, rows, recordsRead = 0 } = facts;
  const lines = [
    narrowed
      ? `Read ${counted(narrowed.recnos.length, 'record')} of ${table}`
      : walk
        ? `Read ${table}`
        : `Scan all of ${table}`,
    ...[narrowed ? treeLines(set, treeRead(narrowed)) : [], walk ? walkLine(set, walk) : []]
      .flat()
      .map((line) => `  ${line}`),
  ];
  for (const { table: slave, master, on, tag, type, missing, filter } of joins) {
    const by = tag === null ? 'record number' : `tag ${tag}`;
    lines.push(`Join ${slave} to ${master} on ${on} by ${by} (${type}, missing: ${missing})`);
    if (filter !== null) lines.push(`  then test ${filter}`);
  }
  if (residual !== null) lines.push(`Residual filter: ${residual}`);
  if (sort !== null) {
    const by = sort.by.map(
      ({ expression, descending }) => expression + (descending ? ' DESC' : ''),
    );
    const verb = { sort: 'Sort', top: 'Keep the first rows', tag: 'The tag gives the order' };
    lines.push(`${verb[sort.method]} by ${by.join(', ')}`);
  }
  if (offset > 0) lines.push(`Skip ${counted(offset, 'row')}`);
  if (limit !== null) lines.push(`Stop after ${counted(limit, 'row')}`);
  if (rows !== undefined)
    lines.push(`Gave ${counted(rows, 'row')} and read ${counted(recordsRead, 'record')}`);
  return [...lines, ...facts.notes];
}

export function explain(plan: Plan, measured?: { rows: number; recordsRead: number }): Explanation {
  const facts = { ...factsOf(plan), ...measured };
  const text = linesOf(plan, facts)
    .map((line) => line.replace(/\p{Cc}/gu, ' '))
    .join('\n');
  return Object.defineProperty({ ...facts, text }, 'toString', { value: () => text });
}
