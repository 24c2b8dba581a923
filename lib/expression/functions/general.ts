// Functions of values of any type, and of the record.

import { DELETED_MARK } from '../../codec/row-reader';
import { compare, connect } from '../operators';
import type { Site } from '../site';
import { type Node, numberNode, numberTerm, op, opWith, type Term, term } from '../term';
import { define, type Definition, type Definitions } from './definition';

const ZERO = numberNode(0);
/** Clipper's DESCEND counts dates back from this day. */
const LAST_DESCENDING_DAY = 5_231_808;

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

function descend(site: Site, value: Term): Term {
  if (value.type === 'C') {
    const top = site.scope.flavour === 'clipper' ? 256 : 255;
    const constant = Uint8Array.from({ length: 256 }, (_, byte) => top - byte);
    return term('C', { op: 'translate', args: [value.node], constant }, [value], value.length);
  }
  if (site.scope.flavour !== 'clipper' || value.type === 'T' || value.type === 'X')
    site.mismatch([value]);
  if (value.type === 'L') return term('L', op('not', value.node), [value]);
  return numberTerm(
    op('subtract', numberNode(value.type === 'D' ? LAST_DESCENDING_DAY : 0), value.node),
    [value],
    value.decimals,
  );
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
  DESCEND: define('x', descend),
  DELETED: define('', () => term('L', opWith('fieldByteIs', [0, 0, 1, DELETED_MARK]))),
  DEL: define('', () => term('C', opWith('fieldText', [0, 0, 1]), [], 1)),
  RECNO: define('', () => term('N', opWith('recno', [0]), [], 7)),
  RECCOUNT: define('', () => numberTerm(opWith('recordCount', [0]), [])),
};
