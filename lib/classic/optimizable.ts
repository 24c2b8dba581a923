// CodeBase's rule for whether a tag can narrow a query. The planner has its own, which finds more.

import { foldName } from '../codec/schema';
import { parse, type Syntax } from '../expression/parser';
import type { Data4 } from './data';

const COMPARISONS = ['=', '<>', '<', '<=', '>', '>='];
const RECORD_FUNCTIONS = /^(RECN|RECC|DEL)/i;

/** Equal for two expressions that differ only in blanks, letter case and the table's own alias. */
function spelling(syntax: Syntax, ownAlias: string): string {
  return JSON.stringify(syntax, (key, value: unknown) => {
    if (key === 'index') return undefined;
    if ((key !== 'name' && key !== 'alias') || typeof value !== 'string') return value;
    return key === 'alias' && foldName(value) === foldName(ownAlias) ? undefined : foldName(value);
  });
}

function isConstant(syntax: Syntax): boolean {
  switch (syntax.kind) {
    case 'field':
      return false;
    case 'call':
      return !RECORD_FUNCTIONS.test(syntax.name) && syntax.args.every(isConstant);
    case 'unary':
      return isConstant(syntax.operand);
    case 'binary':
      return isConstant(syntax.left) && isConstant(syntax.right);
    default:
      return true;
  }
}

/** Whether `query` compares a constant with the very key of a tag that holds every record. */
export function isOptimizable({ core, alias, text }: Data4, query: string): boolean {
  const keys = core.tags.all
    .filter(({ filter, unique, plan }) => filter === '' && unique !== 'first' && plan !== undefined)
    .map(({ expression }) => spelling(parse(expression).root, alias));
  const seeks = (key: Syntax, value: Syntax): boolean =>
    isConstant(value) && keys.includes(spelling(key, alias));
  const narrows = (syntax: Syntax): boolean => {
    if (syntax.kind !== 'binary') return false;
    const { operator, left, right } = syntax;
    if (operator === '.AND.') return narrows(left) || narrows(right);
    if (operator === '.OR.') return narrows(left) && narrows(right);
    return COMPARISONS.includes(operator) && (seeks(left, right) || seeks(right, left));
  };
  return query !== '' && narrows(parse(text.toEngine(query)).root);
}
