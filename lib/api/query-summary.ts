// Reads the options of summarize.

import { anyOf, arrayOf, checkArgument, OBJECT, STRING } from '../base/arguments';
import { XbaseError } from '../base/errors';
import { show } from '../base/wording';
import type { Expression } from '../planner/expressions';
import type { RelationSet } from '../planner/relation-set';
import type { Group, Summary, Total } from '../planner/summary';
import type { TotalKind } from '../planner/totals';
import { expressionOf, splitList } from './query-arguments';

const KINDS = new Map<string, TotalKind>([
  ['count', 'count'],
  ['sum', 'sum'],
  ['average', 'average'],
  ['avg', 'average'],
  ['min', 'min'],
  ['minimum', 'min'],
  ['max', 'max'],
  ['maximum', 'max'],
]);
const EXPRESSIONS = anyOf(STRING, arrayOf(STRING), OBJECT);

function nameOf({ text, term: { field } }: Expression): string {
  return field?.key ?? text;
}

function readGroups(set: RelationSet, by: unknown): Group[] {
  checkArgument('Option by of summarize()', by, EXPRESSIONS);
  if (OBJECT.accepts(by))
    return Object.entries(by as object).map(([key, text]) => ({
      key,
      expression: expressionOf(set, text),
    }));
  const expressions = [by as string | string[]]
    .flat()
    .flatMap((text) => splitList(set, text))
    .map((text) => expressionOf(set, text));
  const names = expressions.map(nameOf);
  return expressions.map((expression, i) => ({
    key: names.indexOf(names[i]!) === i ? names[i]! : expression.text,
    expression,
  }));
}

function total(set: RelationSet, key: string, kind: TotalKind, what: unknown): Total {
  const ofRows =
    kind === 'count' && (what === true || (typeof what === 'string' && /^\s*\*?\s*$/.test(what)));
  return { key, kind, expression: ofRows ? undefined : expressionOf(set, what) };
}

/** `'SUM(A)'`, `'count'`, `{ sum: 'A' }` or `['sum', 'A']`, as a kind and what it is of. */
function spelledTotal(set: RelationSet, given: unknown): [TotalKind, unknown] | undefined {
  let parts: unknown[] = [];
  if (typeof given === 'string') {
    const [, name, inner = ''] = /^\s*(\w+)\s*(?:\((.*)\)\s*)?$/s.exec(given) ?? [];
    // MAX(A, B) is the larger of two values, and no total.
    if (name !== undefined && splitList(set, inner).length === 1) parts = [name, inner];
  } else if (Array.isArray(given)) {
    parts = given.length === 1 ? [given[0], ''] : given;
  } else if (OBJECT.accepts(given)) {
    parts = Object.entries(given as object).flat();
  }
  const [name, what] = parts;
  const kind =
    typeof name === 'string' && parts.length === 2 ? KINDS.get(name.toLowerCase()) : undefined;
  return kind && [kind, what];
}

function readTotals(set: RelationSet, key: string, given: unknown): Total[] {
  const kind = KINDS.get(key);
  const isField = typeof given === 'string' && set.top.table.schema.find(given) !== undefined;
  const spelled =
    kind !== undefined && (isField || Array.isArray(given)) ? undefined : spelledTotal(set, given);
  if (spelled !== undefined) return [total(set, key, ...spelled)];
  if (kind === undefined) {
    throw new XbaseError(
      'INVALID_ARGUMENT',
      `The total ${show(key)} of summarize() is ${show(given)}. Give one such as 'SUM(AMOUNT)' or { sum: 'AMOUNT' }, with count, sum, average, min or max.`,
    );
  }
  if (Array.isArray(given)) {
    return Array.from(given, (text: unknown) => {
      const one = total(set, key, kind, text);
      return { ...one, key: one.expression ? `${key}_${nameOf(one.expression)}` : key };
    });
  }
  if (!OBJECT.accepts(given)) return [total(set, key, kind, given)];
  return Object.entries(given as object).map(([name, text]) => total(set, name, kind, text));
}

export function readSummary(set: RelationSet, options: unknown = {}): Summary {
  checkArgument('The options of summarize()', options, OBJECT);
  const { by = [], ...named } = options as Record<string, unknown>;
  const groups = readGroups(set, by);
  const wanted = Object.entries(named).filter(
    ([, given]) => given !== undefined && given !== false,
  );
  const totals = (Object.keys(named).length > 0 ? wanted : [['count', true] as const]).flatMap(
    ([key, given]) => readTotals(set, key, given),
  );
  const keys = [...groups, ...totals].map(({ key }) => key);
  const twice = keys.find((key, i) => keys.indexOf(key) !== i);
  if (twice === undefined) return { groups, totals };
  throw new XbaseError(
    'INVALID_ARGUMENT',
    `${set.top.core.path}: a summary would have two properties named ${twice}. Give one of them another name.`,
  );
}
