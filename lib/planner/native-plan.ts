// Lays a plan out for the engine.

import type { OpName } from '../../types/opcodes';
import type { NativePlan, OrderKey, PlanRelation } from '../../types/queries';
import type { Program } from '../../types/shapes';
import { compile, postOrder } from '../expression/compiler';
import { type Node, op, type Term, UNBOUNDED } from '../expression/term';
import { fold, signatureOf } from './graph';
import type { Plan, Test } from './plan';
import type { Member } from './relation-set';

export const LONGEST_ORDER_KEY = 65_535;
/** Text of no fixed length is sorted by this many bytes. */
const SORTED_OF_A_MEMO = 1024;

export function orderKey(term: Term, descending = false): OrderKey {
  return {
    program: compile(fold(term.node)),
    length: term.length >= UNBOUNDED ? SORTED_OF_A_MEMO : Math.min(term.length, LONGEST_ORDER_KEY),
    nullable: term.nullable,
    descending,
  };
}

/** The cost of a condition whose work depends on the data. Those stay in the order written. */
const UNKNOWN_COST = 1000;
/** What an instruction costs, beside one that does arithmetic. */
const COSTS: Partial<Record<OpName, number>> = {
  fieldNumber: 8,
  fieldDate: 8,
  fieldMemo: UNKNOWN_COST,
  pad: UNKNOWN_COST,
  repeat: UNKNOWN_COST,
  replace: UNKNOWN_COST,
};

function costOf(root: Node): number {
  let cost = 0;
  for (const { op } of postOrder(root)) cost += COSTS[op] ?? 1;
  return Math.min(cost, UNKNOWN_COST);
}

/** The field that `node` compares with a number, if it does just that. */
function comparedField({ args }: Node): Node | undefined {
  if (args.length !== 2) return undefined;
  const field =
    args[0]!.op === 'number' ? args[1]! : args[1]!.op === 'number' ? args[0]! : undefined;
  return field?.op === 'fieldNumber' ? field : undefined;
}

/**
 * The cheapest come first, since each sees only the records that passed those before it. The two ends
 * of a range share a program, which parses their field once.
 */
export function programsOf(tests: readonly Test[]): Program[] {
  const costed: { node: Node; cost: number }[] = [];
  for (const { node } of tests) {
    const last = costed.at(-1);
    const field = comparedField(node);
    const before = last && field && comparedField(last.node);
    if (before && signatureOf(before) === signatureOf(field))
      last.node = op('and', last.node, node);
    else costed.push({ node, cost: costOf(node) });
  }
  return costed.sort((a, b) => a.cost - b.cost).map(({ node }) => compile(node));
}

function relationOf({ view, relation }: Member, table: number, own: Test[]): PlanRelation {
  const { master, key, tag, matchLength, type, missing, on } = relation!;
  return {
    table,
    master,
    key: compile(fold(key)),
    tag: tag?.id,
    matchLength,
    whole: tag?.plan?.kind === 'general' && matchLength >= tag.plan.key.length,
    type,
    missing,
    conditions: programsOf(own),
    label: `${view.core.path}${tag ? `, tag ${tag.name},` : ''} for ${on}`.replaceAll('\0', ' '),
  };
}

export function toNativePlan({ request, steps, narrowed, walk, sort }: Plan): NativePlan {
  const { set, recno, optimize, values = [] } = request;
  const early = optimize && !set.canFail;
  return {
    blanks: set.members.map(({ view }, place) =>
      place === 0 ? view.record : view.core.writer.blank,
    ),
    includeDeleted: request.includeDeleted,
    candidates: recno === undefined ? narrowed?.recnos : Uint32Array.of(recno),
    tagOrder: walk && { ...walk, tag: walk.tag.id },
    reversed: request.reverse === true,
    conditions: programsOf(steps[0]!.tests),
    steps: steps.slice(1).map(({ places, tests }) => ({
      relations: places.map((place) =>
        relationOf(
          set.members[place]!,
          place,
          tests.filter(({ sources }) => early && sources.size === 1 && sources.has(place)),
        ),
      ),
      conditions: programsOf(tests),
    })),
    loadSlaves: optimize,
    order: sort.map(({ term, descending }) => orderKey(term, descending)),
    offset: request.offset ?? 0,
    limit: request.limit,
    values: values.map(({ term }) => compile(fold(term.node))),
  };
}
