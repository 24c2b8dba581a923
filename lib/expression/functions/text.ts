import type { OpName } from '../../../types/opcodes';
import { changeCase } from '../letter-case';
import {
  literalTerm,
  type Node,
  numberNode,
  numberTerm,
  op,
  opWith,
  type Term,
  term,
  textNode,
  UNBOUNDED,
} from '../term';
import { define, type Definition, type Definitions, mostOf } from './definition';

const BLANK = term('C', textNode(' '), [], 1);
const NOTHING = term('C', textNode(''));
const ONE = literalTerm(1);
const REST = literalTerm(UNBOUNDED);

export function slice(text: Node, start: number, count: number): Node {
  return op('substring', text, numberNode(start), numberNode(count));
}

function sameLength(make: (text: Node) => Node): Definition {
  return define('C', (_, text) => term('C', make(text.node), [text], text.length));
}

function substring(text: Term, start: Term, count = REST): Term {
  const skipped =
    start.literal === undefined
      ? 0
      : start.literal < 0
        ? text.length + Math.trunc(start.literal)
        : Math.trunc(start.literal) - 1;
  const length = mostOf(count, Math.max(text.length - Math.max(skipped, 0), 0));
  return term(
    'C',
    op('substring', text.node, start.node, count.node),
    [text, start, count],
    length,
  );
}

function padding(halvesOnLeft: number): Definition {
  return define('xN?C', (site, value, width, filler = BLANK) => {
    const digits = (): Node =>
      op('trimLeft', opWith('str', [0], value.node, numberNode(40), numberNode(value.decimals)));
    const text = value.type === 'N' ? digits() : site.unify([value], 'C')[0]!.node;
    return term(
      'C',
      opWith('pad', [halvesOnLeft], text, width.node, filler.node),
      [value, width, filler],
      mostOf(width),
    );
  });
}

function counting(takes: string, name: OpName): Definition {
  return define(takes, (_, ...args) => numberTerm(op(name, ...args.map(({ node }) => node)), args));
}

function repeat(text: Term, times: Term): Term {
  return term('C', op('repeat', text.node, times.node), [text, times], text.length * mostOf(times));
}

function atLeast(value: Node, least: number): Node {
  return op('choose', op('less', value, numberNode(least)), numberNode(least), value);
}

/** Whether the first character is one that changes when it is put in any of these cases. */
function changesIn(...cases: ('upper' | 'lower')[]): Definition {
  return define('C', ({ scope }, text) => {
    // Two bytes hold any letter that has a case.
    const first = slice(text.node, 1, scope.encoding.name === 'utf-8' ? 2 : 1);
    const ascii = op('less', op('asc', first), numberNode(128));
    const letter = op('choose', ascii, slice(first, 1, 1), first);
    const stays = cases.map((to) =>
      op('equal', op('comparePrefix', letter, changeCase(letter, to, scope)), numberNode(0)),
    );
    return term(
      'L',
      op(
        'not',
        stays.reduce((a, b) => op('and', a, b)),
      ),
      [text],
    );
  });
}

const trim = sameLength((text) => op('trimRight', text));

export const TEXT_FUNCTIONS: Definitions = {
  UPPER: define('C', ({ scope }, text) =>
    term('C', changeCase(text.node, 'upper', scope), [text], text.length),
  ),
  LOWER: define('C', ({ scope }, text) =>
    term('C', changeCase(text.node, 'lower', scope), [text], text.length),
  ),
  TRIM: trim,
  RTRIM: trim,
  LTRIM: sameLength((text) => op('trimLeft', text)),
  ALLTRIM: sameLength((text) => op('trimLeft', op('trimRight', text))),
  LEFT: define('CN', (_, text, count) => substring(text, ONE, count)),
  RIGHT: define('CN', (_, text, count) => {
    const node = op('substring', text.node, op('subtract', numberNode(0), count.node), count.node);
    return term('C', node, [text, count], mostOf(count, text.length));
  }),
  SUBSTR: define('CN?N', (_, text, start, count = REST) => substring(text, start, count)),
  STUFF: define('CNNC', (_, text, start, count, insert) => {
    const from = atLeast(start.node, 1);
    const head = op('substring', text.node, ONE.node, op('subtract', from, ONE.node));
    const tail = op('substring', text.node, op('add', from, atLeast(count.node, 0)), REST.node);
    const removed =
      start.literal === undefined || count.literal === undefined
        ? 0
        : substring(text, start, count).length;
    return term(
      'C',
      op('concat', op('concat', head, insert.node), tail),
      [text, start, count, insert],
      text.length - removed + insert.length,
    );
  }),
  PADR: padding(0),
  PAD: padding(0),
  PADC: padding(1),
  PADL: padding(2),
  SPACE: define('N', (_, count) => repeat(BLANK, count)),
  REPLICATE: define('CN', (_, text, times) => repeat(text, times)),
  STRTRAN: define('CC?C', (_, text, part, by = NOTHING) => {
    const growth = Math.max(by.length / Math.max(part.length, 1), 1);
    return term(
      'C',
      op('replace', text.node, part.node, by.node),
      [text, part, by],
      Math.ceil(text.length * growth),
    );
  }),
  CHRTRAN: define('CCC', (_, text, from, to) =>
    term(
      'C',
      op('replaceCharacters', text.node, from.node, to.node),
      [text, from, to],
      text.length,
    ),
  ),
  CHR: define('N', (_, code) => term('C', op('chr', code.node), [code], 1)),
  ASC: counting('C', 'asc'),
  LEN: counting('C', 'length'),
  RAT: counting('CC', 'lastAt'),
  OCCURS: counting('CC', 'occurrences'),
  AT: define('CC?N', (_, part, text, nth = ONE) =>
    numberTerm(op('at', part.node, text.node, nth.node), [part, text, nth]),
  ),
  ATC: define('CC?N', ({ scope }, part, text, nth = ONE) =>
    numberTerm(
      op(
        'at',
        changeCase(part.node, 'upper', scope),
        changeCase(text.node, 'upper', scope),
        nth.node,
      ),
      [part, text, nth],
    ),
  ),
  // Blanks that pad a field are no part of its text.
  LIKE: define('CC', (_, pattern, text) =>
    term('L', op('like', op('trimRight', pattern.node), op('trimRight', text.node)), [
      pattern,
      text,
    ]),
  ),
  ISALPHA: changesIn('upper', 'lower'),
  ISLOWER: changesIn('upper'),
  ISUPPER: changesIn('lower'),
  ISDIGIT: define('C', (_, text) =>
    term(
      'L',
      op('less', numberNode(0), op('at', slice(text.node, 1, 1), textNode('0123456789'), ONE.node)),
      [text],
    ),
  ),
};
