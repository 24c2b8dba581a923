// Reads the arguments of join, orderBy and select.

import {
  anyOf,
  checkArgument,
  checkOptions,
  integer,
  NAME,
  OBJECT,
  oneOf,
  type Rule,
  type Rules,
  STRING,
} from '../base/arguments';
import { XbaseError } from '../base/errors';
import { show, suggest } from '../base/wording';
import { foldName } from '../codec/schema';
import { ExpressionError } from '../expression/fault';
import { checkValue, type Expression, outerTokens } from '../planner/expressions';
import type { RelationSet } from '../planner/relation-set';
import type { SortKey } from '../planner/request';
import { type Pick, wholeTable } from '../planner/shape';
import type { JoinOptions } from './query-types';
import { viewOf } from './views';

const ALIAS: Rule = {
  expected: 'a name of letters, digits and underscores',
  accepts: (value) => typeof value === 'string' && /^[\p{L}_][\p{L}\p{M}\p{N}_]*$/u.test(value),
};
const JOIN_RULES: Rules<JoinOptions> = {
  on: STRING,
  tag: NAME,
  type: oneOf('exact', 'scan', 'approximate'),
  missing: oneOf('blank', 'skip', 'error'),
  master: anyOf(NAME, OBJECT),
  alias: ALIAS,
  matchLength: integer(1),
};
const DIRECTION: Rule = {
  expected: "'asc' or 'desc'",
  accepts: (value) => typeof value === 'string' && /^(asc|desc)(ending)?$/i.test(value),
};

export function expressionOf(set: RelationSet, text: unknown): Expression {
  checkArgument('An expression', text, STRING);
  return set.checked(() => checkValue(set, text as string));
}

function findMaster(set: RelationSet, master: object | string): number {
  const view = typeof master === 'string' ? undefined : viewOf(master);
  const name = view?.table.alias ?? foldName(master as string);
  const places = set.members.flatMap((member, place) =>
    (view ? member.view === view : member.alias === name) ? place : [],
  );
  if (places.length === 1) return places[0]!;
  const aliases = set.members.map(({ alias }) => alias);
  const reason =
    places.length === 0
      ? `the master ${show(name)} is not a table of the query. ${suggest(name, aliases)}`
      : `the master ${show(name)} is in the query more than once. Give its alias.`;
  throw new XbaseError('INVALID_ARGUMENT', `${set.top.core.path}: ${reason}`);
}

export function joined(set: RelationSet, table: unknown, given: JoinOptions): RelationSet {
  const view = viewOf(table);
  const options = checkOptions('join()', given, JOIN_RULES, 'on');
  const { type = 'exact', missing = 'blank' } = options;
  const tag = options.tag === undefined ? undefined : view.core.tags.get(options.tag);
  const master = options.master === undefined ? 0 : findMaster(set, options.master);
  try {
    return set.join(view, { ...options, tag, type, missing, master });
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    throw new XbaseError(error.code, `${set.members[master]!.view.core.path}: ${error.message}`);
  }
}

/** The parts of a list such as `A, LEFT(B, 2)`. */
export function splitList(set: RelationSet, text: string): string[] {
  const ends = set
    .checked(() => outerTokens(text))
    .filter(({ kind, text: symbol }) => kind === 'symbol' && symbol === ',')
    .map(({ index }) => index);
  return [-1, ...ends].map((comma, i) => text.slice(comma + 1, ends[i]));
}

function sortKeys(set: RelationSet, text: unknown, direction: unknown = 'asc'): SortKey[] {
  checkArgument('An expression', text, STRING);
  checkArgument('The direction', direction, DIRECTION);
  return splitList(set, text as string).map((part) => {
    // A field can be named DESC, so the word is a direction only after a whole expression.
    const [before, last] = outerTokens(part).slice(-3);
    const suffixed =
      last?.kind === 'name' &&
      DIRECTION.accepts(last.text) &&
      (before!.kind !== 'symbol' || before!.text === ')');
    const word = suffixed ? last.text : (direction as string);
    return {
      ...expressionOf(set, suffixed ? part.slice(0, last.index) : part),
      descending: /^desc/i.test(word),
    };
  });
}

/** @param items - Orderings, each of which a direction may follow. */
export function readOrder(set: RelationSet, items: readonly unknown[], depth = 0): SortKey[] {
  if (items.length === 0) checkArgument('An expression', undefined, STRING);
  const keys: SortKey[] = [];
  for (let i = 0; i < items.length; i++) {
    const item = items[i];
    if (Array.isArray(item) && depth < 2) {
      keys.push(...readOrder(set, item, depth + 1));
    } else if (OBJECT.accepts(item) && !('expression' in (item as object))) {
      keys.push(...Object.entries(item as object).flatMap((entry) => sortKeys(set, ...entry)));
    } else if (OBJECT.accepts(item)) {
      const { expression, direction } = checkOptions(
        'an ordering',
        item as { expression: string; direction?: string },
        { expression: STRING, direction: DIRECTION },
      );
      keys.push(...sortKeys(set, expression, direction));
    } else {
      const directed = DIRECTION.accepts(items[i + 1]) || items[i + 1] === undefined;
      keys.push(...sortKeys(set, item, directed ? items[++i] : undefined));
    }
  }
  return keys;
}

export function readSelection(set: RelationSet, items: readonly unknown[]): Pick[] {
  return items.flat().flatMap((item): Pick[] => {
    checkArgument('What is selected', item, anyOf(STRING, OBJECT));
    if (typeof item !== 'string') {
      const named = Object.entries(item as object);
      return named.map(([key, text]) => ({ key, expression: expressionOf(set, text) }));
    }
    // A header can name a field in a way that no expression can.
    const field = set.top.table.schema.find(item);
    if (field !== undefined) return [{ place: 0, field }];
    return splitList(set, item).map((part) => {
      const place = wholeTable(set, part);
      return place === undefined ? { expression: expressionOf(set, part) } : { place };
    });
  });
}
