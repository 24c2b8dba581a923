import type { OpName } from '../../types/opcodes';
import { fitted, mayBeShort } from './fixed-text';
import { convert, type Site } from './site';
import {
  literalTerm,
  type Node,
  numberNode,
  numberTerm,
  op,
  type Term,
  term,
  type Type,
} from './term';

const ZERO = numberNode(0);

function compareNumbers(operator: string, left: Node, right: Node): Node {
  switch (operator) {
    case '<':
      return op('less', left, right);
    case '<=':
      return op('lessOrEqual', left, right);
    case '>':
      return op('less', right, left);
    case '>=':
      return op('lessOrEqual', right, left);
    case '<>':
      return op('not', op('equal', left, right));
    default:
      return op('equal', left, right);
  }
}

/**
 * Compares two terms of one type. Text is equal when the left starts with the right, as with
 * `SET EXACT OFF`, and the orderings agree with that. `==` ignores only trailing blanks.
 */
export function compare(operator: string, left: Term, right: Term): Term {
  if (left.type !== 'C')
    return term('L', compareNumbers(operator, left.node, right.node), [left, right]);
  const order = op(operator === '==' ? 'comparePadded' : 'comparePrefix', left.node, right.node);
  return term('L', compareNumbers(operator, order, ZERO), [left, right]);
}

const MIRRORED = new Map([
  ['<', '>'],
  ['<=', '>='],
  ['>', '<'],
  ['>=', '<='],
]);

/**
 * CodeBase compares over the shorter of the declared lengths. Where those bytes are equal, the
 * longer side is also the greater. A constant goes on the right, where the optimizer looks for it.
 */
function compareShared(operator: string, left: Term, right: Term): Term {
  if (left.node.op === 'text' && right.node.op !== 'text')
    return compareShared(MIRRORED.get(operator) ?? operator, right, left);
  const length = Math.min(left.length, right.length);
  const tieHolds =
    (operator === '>' && left.length > length) || (operator === '<' && right.length > length);
  const whole = mayBeShort(left) ? fitted(left, length) : left.node;
  const order = op('comparePrefix', whole, fitted(right, length));
  return term('L', compareNumbers(tieHolds ? `${operator}=` : operator, order, ZERO), [
    left,
    right,
  ]);
}

function comparison(site: Site, operator: string, left: Term, right: Term): Term {
  const shared = site.scope.classic !== undefined && left.type === 'C' && operator !== '==';
  return (shared ? compareShared : compare)(operator, left, right);
}

function concatenation(site: Site, operator: string, left: Term, right: Term): Term {
  const fixed = operator === '-' && site.scope.classic !== undefined;
  const sides = fixed ? [fitted(left, left.length, ' '), fitted(right)] : [left.node, right.node];
  const node = op(operator === '+' ? 'concat' : 'concatShifting', ...sides);
  return term('C', node, [left, right], left.length + right.length);
}

/** Joins logical terms in a balanced tree, so that a long list does not nest deeply. */
export function connect(name: 'and' | 'or', terms: readonly Term[]): Term {
  if (terms.length === 1) return terms[0]!;
  const sides = [
    connect(name, terms.slice(0, terms.length >> 1)),
    connect(name, terms.slice(terms.length >> 1)),
  ] as const;
  return term('L', op(name, sides[0].node, sides[1].node), sides);
}

const ARITHMETIC = new Map<string, OpName>([
  ['+', 'add'],
  ['-', 'subtract'],
  ['*', 'multiply'],
  ['/', 'divide'],
  ['^', 'power'],
]);

function arithmetic(site: Site, operator: string, left: Term, right: Term): Term {
  const name =
    ARITHMETIC.get(operator) ?? (site.scope.flavour === 'clipper' ? 'remainder' : 'modulo');
  // The decimals are those that Clipper would give the result.
  const exact =
    operator === '+' || operator === '-'
      ? Math.max(left.decimals, right.decimals)
      : left.decimals + right.decimals;
  const result = numberTerm(
    op(name, left.node, right.node),
    [left, right],
    '+-*'.includes(operator) ? exact : 2,
  );
  return {
    ...result,
    currency: operator !== '^' && (left.currency === true || right.currency === true),
  };
}

function isMoment(type: Type): boolean {
  return type === 'D' || type === 'T';
}

/** A date moves by whole days, and a date-time by seconds. */
function shift(operator: string, moment: Term, amount: Term): Term {
  const step =
    moment.type === 'D'
      ? op('truncate', amount.node)
      : op('multiply', amount.node, numberNode(1000));
  return term(moment.type, op(operator === '+' ? 'add' : 'subtract', moment.node, step), [
    moment,
    amount,
  ]);
}

function addOrSubtract(site: Site, operator: string, given: readonly [Term, Term]): Term {
  const [first, second] =
    operator === '+' && isMoment(given[1].type) ? [given[1], given[0]] : given;
  const amount = isMoment(first.type) ? convert(second, 'N') : undefined;
  if (amount !== undefined) return shift(operator, first, amount);
  const [left, right] = site.unify(given, operator === '+' ? 'NC' : 'NCDT') as [Term, Term];
  if (left.type === 'N') return arithmetic(site, operator, left, right);
  if (left.type === 'C') return concatenation(site, operator, left, right);
  const difference = op('subtract', left.node, right.node);
  return numberTerm(
    left.type === 'D' ? difference : op('divide', difference, numberNode(1000)),
    given,
  );
}

export function binary(site: Site, operator: string, given: readonly [Term, Term]): Term {
  const operands = (allowed?: string): [Term, Term] => site.unify(given, allowed) as [Term, Term];
  switch (operator) {
    case '.AND.':
      return connect('and', operands('L'));
    case '.OR.':
      return connect('or', operands('L'));
    case '+':
    case '-':
      return addOrSubtract(site, operator, given);
    case '*':
    case '/':
    case '%':
    case '^':
      return arithmetic(site, operator, ...operands('N'));
    case '$': {
      const [part, whole] = operands('C');
      return term('L', op('less', ZERO, op('at', part.node, whole.node, numberNode(1))), given);
    }
    case '=':
    case '==':
    case '<>':
      return comparison(site, operator, ...operands());
    default:
      return comparison(site, operator, ...operands('CNDT'));
  }
}

export function unary(site: Site, operator: string, given: Term): Term {
  const operand = convert(given, operator === '.NOT.' ? 'L' : 'N') ?? site.mismatch([given]);
  if (operator === '.NOT.') return term('L', op('not', operand.node), [operand]);
  if (operator === '+') return operand;
  if (operand.literal !== undefined) return literalTerm(-operand.literal, operand.decimals);
  return {
    ...numberTerm(op('subtract', ZERO, operand.node), [operand], operand.decimals),
    currency: operand.currency === true,
  };
}
