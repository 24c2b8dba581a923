// Functions of values of any type, and of the record.

import { DELETED_MARK } from '../../codec/row-reader';
import { compare, connect } from '../operators';
import type { Site } from '../site';
import { type Node, numberNode, numberTerm, op, opWith, type Term, term } from '../term';
import { define, type Definition, type Definitions } from './definition';

const ZERO = numberNode(0);

function choose(site: Site, condition: Node, given: readonly [Term, Term]): Term {
  const [yes, no] = site.unify(given) as [Term, Term];
  const node = op('choose', condition, yes.node, no.node);
  const chosen = term(
    yes.type,
    node,
    given,
    Math.max(yes.length, no.length),
    Math.max(yes.decimals, no.decimals),
  );
  return { ...chosen, currency: yes.currency === true && no.currency === true };
}

function extreme(operator: '<=' | '>='): Definition {
  return define('xx*', (site, ...args) =>
    site.unify(args, 'NCDT').reduce((best, next) => {
      const chosen = choose(site, compare(operator, best, next).node, [best, next]);
      return best.nullable
        ? { ...chosen, node: op('nullIf', chosen.node, op('isNull', best.node)) }
        : chosen;
    }),
  );
}

function isEmpty(value: Term): Node {
  const empty = value.type === 'C' ? op('isBlank', value.node) : op('equal', value.node, ZERO);
  return value.nullable ? op('choose', op('isNull', value.node), ZERO, empty) : empty;
}

const iif = define('Lxx', (site, condition, yes, no) => choose(site, condition.node, [yes, no]));

export const GENERAL_FUNCTIONS: Definitions = {
  IIF: iif,
  IF: iif,
  MIN: extreme('<='),
  MAX: extreme('>='),
  EMPTY: define('x', (_, value) => term('L', isEmpty(value))),
  ISNULL: define('x', (_, value) => term('L', op('isNull', value.node))),
  NVL: define('xx', (site, value, fallback) => ({
    ...choose(site, op('isNull', value.node), [fallback, value]),
    nullable: fallback.nullable,
  })),
  BETWEEN: define('xxx', (site, ...args) => {
    const [value, low, high] = site.unify(args, 'NCDT') as [Term, Term, Term];
    return connect('and', [compare('>=', value, low), compare('<=', value, high)]);
  }),
  INLIST: define('xx*', (site, ...args) => {
    const [value, ...list] = site.unify(args) as [Term, ...Term[]];
    return connect(
      'or',
      list.map((item) => compare('=', value, item)),
    );
  }),
  DELETED: define('', ({ home }) => term('L', opWith('fieldByteIs', [home, 0, 1, DELETED_MARK]))),
  DEL: define('', ({ home }) => term('C', opWith('fieldText', [home, 0, 1]), [], 1)),
  RECNO: define('', ({ home }) => term('N', opWith('recno', [home]), [], 7)),
  RECCOUNT: define('', ({ home }) => numberTerm(opWith('recordCount', [home]), [])),
};
