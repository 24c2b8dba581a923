// Decides how a request is answered. Tags only choose which records are read: each of those is
// tested against every condition, so a range that is too wide costs time and nothing else.

import type { Range } from '../../types/queries';
import type { Node } from '../expression/term';
import { native } from '../native';
import type { OpenTag } from '../tags/tag-set';
import type { Condition } from './expressions';
import { boundsOf, combine, type Formula, readAll } from './formula';
import { constantOf, fold, operandsOf, sourcesOf } from './graph';
import { chooseTags, narrow, type Narrowed } from './narrowing';
import type { RelationSet } from './relation-set';
import type { Request, SortKey } from './request';
import { findSlaveKeys, type SlaveKeys, type ValueSource } from './slave-keys';
import { allKeys, matchTag, rangesOf, type TagMatch } from './tag-keys';
import { findOrderingTag, type OrderingTag } from './tag-order';
import { NOT_DELETED, UsableTags } from './usable-tags';

/** A folded part of a condition. */
export interface Test {
  readonly condition: Condition;
  readonly node: Node;
  readonly sources: ReadonlySet<number>;
}

/** Tables that are joined in one go, and what is tested once they are. */
export interface Step {
  readonly places: readonly number[];
  readonly tests: Test[];
}

/** The top table is read in this tag's order. */
export interface TagWalk {
  readonly tag: OpenTag;
  readonly ranges: Range[];
  readonly reversed: boolean;
  /** 0 unless it stands in for a sort. */
  readonly tieLength: number;
  readonly match?: TagMatch;
}

interface Access {
  readonly narrowed?: Narrowed;
  readonly walk?: TagWalk;
  /** Tags would have left most of the table. */
  readonly tooWide?: boolean;
  readonly slaveKeys?: readonly SlaveKeys[];
  readonly refusals?: ReadonlyMap<OpenTag, string>;
}

export interface Plan extends Access {
  readonly request: Request;
  /** The first is the top table's. */
  readonly steps: readonly Step[];
  /** What is left to sort by. */
  readonly sort: readonly SortKey[];
}

/** Sorting one record in so many is cheaper than walking a whole tag. */
const WORTH_SORTING = 16;
/** So few look-ups are cheaper than a query on the slave. */
const FEW_MASTERS = 1024;

function testsOf({ conditions }: Request): Test[] {
  const tests = [];
  for (const condition of conditions) {
    for (const node of operandsOf(fold(condition.node), 'and'))
      if (constantOf(node) !== 1) tests.push({ condition, node, sources: sourcesOf(node) });
  }
  return tests;
}

function isOnTop({ sources }: Test): boolean {
  return sources.size === Number(sources.has(0));
}

/** The scan relations of one master share a step. */
function groupTables({ members }: RelationSet): number[][] {
  const groups = new Map<string, number[]>();
  for (const [place, { relation }] of members.entries()) {
    const key = relation?.type === 'scan' ? `under ${relation.master}` : `${place}`;
    groups.set(key, [...(groups.get(key) ?? []), place]);
  }
  return [...groups.values()];
}

/** A test on a slave that came early could hide a missing match, so it waits if one can fail. */
function placeTests({ set, optimize }: Request, tests: Test[]): Step[] {
  if (set.members.length === 1) return [{ places: [0], tests }];
  const steps: Step[] = groupTables(set).map((places) => ({ places, tests: [] }));
  for (const test of tests) {
    const step =
      isOnTop(test) || (optimize && !set.canFail)
        ? steps.findLast(({ places }) => places.some((place) => test.sources.has(place)))
        : steps.at(-1);
    (step ?? steps[0]!).tests.push(test);
  }
  return steps;
}

/** The conditions that tags may use. */
function usableConditions({ set: { canFail } }: Request, steps: readonly Step[]): Node[] {
  const nodes = [];
  for (const { tests } of steps)
    for (const test of tests) if (!canFail || isOnTop(test)) nodes.push(test.node);
  return nodes;
}

function askedWalk({ tag, from, to, reverse = false }: Request): TagWalk | undefined {
  if (tag === undefined) return undefined;
  const ends = [from, to].map((value) =>
    value === undefined ? value : { value, inclusive: true },
  );
  const [low, high] = tag.stored.descending ? ends.reverse() : ends;
  return { tag, ranges: [{ low, high }], reversed: reverse, tieLength: 0 };
}

function sortingWalk(
  { key, tieLength }: OrderingTag,
  formula: Formula,
  descending: boolean,
): TagWalk {
  const match = matchTag(key, boundsOf(formula));
  const ranges = rangesOf(key, match?.intervals ?? allKeys(key));
  return {
    tag: key.tag,
    ranges: descending ? ranges.reverse() : ranges,
    reversed: descending !== key.tag.stored.descending,
    tieLength,
    match,
  };
}

/** The keys of each slave that has conditions of its own, and no more records than `masters`. */
function askSlaves(
  request: Request,
  steps: readonly Step[],
  tags: UsableTags,
  masters: number,
  source: ValueSource,
): SlaveKeys[] {
  if (request.set.canFail || masters < FEW_MASTERS) return [];
  return steps.slice(1).flatMap(({ places: [place, ...siblings], tests }) => {
    const member = request.set.members[place!]!;
    const own = tests.filter(({ sources }) => sources.size === 1).map(({ node }) => node);
    if (
      siblings.length > 0 ||
      own.length === 0 ||
      native.recordCount(member.view.core.handle) > masters
    )
      return [];
    return findSlaveKeys(request, member, own, tags, source) ?? [];
  });
}

function chooseAccess(request: Request, steps: readonly Step[], source: ValueSource): Access {
  const { set, order } = request;
  const { core } = set.top;
  const asked = askedWalk(request);
  if (!request.optimize || request.recno !== undefined) return { walk: asked };
  const wanted = usableConditions(request, steps);
  const formula = readAll(wanted);
  const tags = new UsableTags(core, request.includeDeleted ? wanted : [...wanted, NOT_DELETED]);
  // A sort finds every missing match before its first row, and a walk would not.
  const mayWalk = asked === undefined && request.reverse !== true && !set.canFail;
  const ordering = mayWalk ? findOrderingTag(order, tags) : undefined;
  const walk = ordering ? sortingWalk(ordering, formula, order[0]!.descending) : asked;
  const walked = walk?.match?.bounds;
  const tree = chooseTags(formula, tags);
  if (walked && tree?.kind === 'tag' && tree.match.bounds.every((one) => walked.includes(one)))
    return { walk, refusals: tags.refusals };
  let narrowed = tree && narrow(core, tree);
  const total = native.recordCount(core.handle);
  const masters = narrowed?.recnos.length ?? total;
  const slaveKeys = steps.length > 1 ? askSlaves(request, steps, tags, masters, source) : [];
  const picked = slaveKeys.flatMap(({ bounds }) => bounds ?? []);
  if (picked.length > 0)
    narrowed = narrow(core, chooseTags(combine('all', [formula, ...picked]), tags)!);
  const few = narrowed !== undefined && narrowed.recnos.length * WORTH_SORTING < total;
  return {
    narrowed,
    walk: few ? asked : walk,
    tooWide: tree !== undefined && narrowed === undefined,
    refusals: tags.refusals,
    slaveKeys,
  };
}

/** @param source - Runs the small queries that planning needs. */
export function makePlan(request: Request, source: ValueSource): Plan {
  const steps = placeTests(request, testsOf(request));
  const access = chooseAccess(request, steps, source);
  const sorted = access.walk !== undefined && access.walk.tieLength > 0;
  return { request, ...access, steps, sort: sorted ? [] : request.order };
}
