// Reads a condition as bounds on the values that it compares with constants.

import type { Node } from '../expression/term';
import { constantOf, isField, operandsOf, signatureOf, sourcesOf, uses } from './graph';
import {
  between,
  type Intervals,
  intersection,
  textsToDays,
  union,
  yearsToDays,
} from './intervals';
import { originOf, sizeOf } from './text-shape';

/** `subject`, a value of the top table, is not NULL and lies in `intervals`. */
export interface Bounds {
  readonly kind: 'bounds';
  readonly subject: Node;
  readonly intervals: Intervals;
  /** The comparisons that it was read from. */
  readonly tests: readonly Node[];
}

/** It holds wherever its condition is true, and perhaps elsewhere. */
export type Formula = Bounds | { readonly kind: 'all' | 'any'; readonly parts: readonly Formula[] };

/** A formula, and the comparisons that it stands for if it holds nowhere else. */
export interface Reading {
  readonly formula: Formula;
  readonly exactly: readonly Node[] | undefined;
}

type Sign = -1 | 0 | 1;

const ALWAYS: Formula = { kind: 'all', parts: [] };
const NEVER: Formula = { kind: 'any', parts: [] };
const UNKNOWN: Reading = { formula: ALWAYS, exactly: undefined };
const SIGNS: readonly Sign[] = [-1, 0, 1];
/** The signs of left minus right for which each op is true. */
const TRUE_FOR: Partial<Record<string, readonly Sign[]>> = {
  less: [-1],
  lessOrEqual: [-1, 0],
  equal: [0],
};
const BLANK = 0x20;
const LONGEST_KEY = 500;
/** Conditions that nest deeper than this are left to the filter. */
const DEEPEST = 64;

/** Merges the bounds that share a subject. */
export function combine(kind: 'all' | 'any', given: readonly Formula[]): Formula {
  if (given.length === 1) return given[0]!;
  const parts: Formula[] = [];
  const bySubject = new Map<string, { subject: Node; sets: Intervals[]; tests: Node[] }>();
  for (const one of given) {
    for (const part of one.kind === kind ? one.parts : [one]) {
      if (part.kind !== 'bounds') {
        if (part.parts.length === 0) return part;
        parts.push(part);
        continue;
      }
      const signature = signatureOf(part.subject);
      const group = bySubject.get(signature) ?? { subject: part.subject, sets: [], tests: [] };
      bySubject.set(signature, group);
      group.sets.push(part.intervals);
      group.tests.push(...part.tests);
    }
  }
  for (const { subject, sets, tests } of bySubject.values()) {
    const intervals = kind === 'all' ? intersection(sets) : union(sets.flat());
    parts.push({ kind: 'bounds', subject, intervals, tests });
  }
  return parts.length === 1 ? parts[0]! : { kind, parts };
}

function bounds(test: Node, subject: Node, intervals: Intervals, exact: boolean): Reading {
  const sources = sourcesOf(subject);
  if (sources.size !== 1 || !sources.has(0)) return UNKNOWN;
  return {
    formula: { kind: 'bounds', subject, intervals, tests: [test] },
    exactly: exact ? [test] : undefined,
  };
}

/** The values below `value`, at it and above it, as far as each is wanted. */
function zones(value: number | Buffer, below: boolean, at: boolean, above: boolean): Intervals {
  const { low, high } = between(value);
  if (below && above && !at) {
    return [
      { low: undefined, high: low },
      { low: high, high: undefined },
    ];
  }
  if (!below && !at && !above) return [];
  return [{ low: below ? undefined : at ? low : high, high: above ? undefined : at ? high : low }];
}

/**
 * The bytes that `text` is compared with, and the signs that text minus constant can have when it
 * starts with them.
 */
function textPivot(
  comparison: Node,
  text: Node,
  constant: Buffer,
): [Buffer, readonly Sign[]] | undefined {
  const { most, fixed } = sizeOf(text);
  const start = constant.subarray(0, Math.min(most, constant.length));
  if (comparison.op === 'comparePadded') {
    if (most > LONGEST_KEY) return [start, SIGNS];
    const excess = constant.subarray(most).find((byte) => byte !== BLANK);
    const padded = Buffer.concat([start, Buffer.alloc(most - start.length, BLANK)]);
    return [padded, [excess === undefined ? 0 : excess > BLANK ? -1 : 1]];
  }
  if (text !== comparison.args[0])
    return fixed ? [start, [constant.length < most ? 1 : 0]] : undefined;
  // A text that ends early is below any byte, but its key is padded with blanks.
  if (!fixed && start.some((byte) => byte < BLANK)) return undefined;
  if (constant.length > most) return [start, [-1]];
  return [start, fixed || start.at(-1) !== BLANK ? [0] : [-1, 0]];
}

/** @param signs - Of left minus right. */
function readComparison(test: Node, node: Node, signs: readonly Sign[]): Reading {
  const side = constantOf(node.args[0]!) === undefined ? 0 : 1;
  const subject = node.args[side]!;
  const constant = constantOf(node.args[1 - side]!);
  if (constant === null) return { formula: NEVER, exactly: [] };
  if (constant === undefined || Number.isNaN(constant)) return UNKNOWN;
  const wanted = side === 0 ? signs : signs.map((sign) => (0 - sign) as Sign);
  const below = wanted.includes(-1);
  const above = wanted.includes(1);
  if (typeof constant === 'number') {
    if (constant === 0 && (subject.op === 'comparePrefix' || subject.op === 'comparePadded'))
      return readComparison(test, subject, wanted);
    const numbers = zones(constant, below, wanted.includes(0), above);
    const own = bounds(test, subject, numbers, true);
    const date = subject.args[0];
    if (subject.op !== 'year' || !isField(date!, 'fieldDate')) return own;
    const days = bounds(test, date!, yearsToDays(numbers), true);
    return { ...own, formula: combine('all', [own.formula, days.formula]) };
  }
  const [pivot, possible] = textPivot(node, subject, Buffer.from(constant)) ?? [];
  if (pivot === undefined || possible === undefined) return UNKNOWN;
  const hits = possible.filter((sign) => wanted.includes(sign)).length;
  const texts = zones(pivot, below, hits > 0, above);
  const exact = hits === 0 || hits === possible.length;
  return bounds(test, ...textSubject(subject, texts), exact);
}

/** What bounds on `text` say of the value that it is made from. */
export function textSubject(text: Node, intervals: Intervals): [Node, Intervals] {
  const origin = originOf(text);
  return origin.op === 'dateToText' && isField(origin.args[0]!, 'fieldDate')
    ? [origin.args[0]!, textsToDays(intervals)]
    : [origin, intervals];
}

/**
 * @param node - A folded condition.
 * @param negated - Read where it is false, which leaves out where it is NULL.
 */
export function readCondition(node: Node, negated = false, depth = 0): Reading {
  const constant = constantOf(node);
  if (constant !== undefined)
    return {
      formula: constant !== null && (constant !== 0) !== negated ? ALWAYS : NEVER,
      exactly: [],
    };
  if (depth > DEEPEST) return UNKNOWN;
  if (node.op === 'not') return readCondition(node.args[0]!, !negated, depth + 1);
  if (node.op === 'and' || node.op === 'or') {
    const parts = operandsOf(node, node.op).map((part) => readCondition(part, negated, depth + 1));
    const exact = parts.every(({ exactly }) => exactly !== undefined);
    return {
      formula: combine(
        (node.op === 'and') !== negated ? 'all' : 'any',
        parts.map(({ formula }) => formula),
      ),
      exactly: exact ? parts.flatMap(({ exactly }) => exactly!) : undefined,
    };
  }
  const signs = TRUE_FOR[node.op];
  if (signs === undefined) return bounds(node, node, [between(negated ? 0 : 1)], true);
  if (!negated) return readComparison(node, node, signs);
  // NaN is neither less than a number nor greater.
  if (node.op !== 'equal' && uses(node, 'fieldDouble', 'fieldDouble7', 'power', 'exp'))
    return UNKNOWN;
  return readComparison(
    node,
    node,
    SIGNS.filter((sign) => !signs.includes(sign)),
  );
}

/** What holds wherever all of these folded conditions do. */
export function readAll(conditions: readonly Node[]): Formula {
  const parts = [];
  for (const node of conditions) parts.push(readCondition(node).formula);
  return combine('all', parts);
}

/** The bounds that hold wherever `formula` does. */
export function boundsOf(formula: Formula): Bounds[] {
  if (formula.kind === 'bounds') return [formula];
  return formula.kind === 'all' ? formula.parts.filter((part) => part.kind === 'bounds') : [];
}
