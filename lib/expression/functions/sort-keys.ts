// ASCEND and DESCEND, which turn a value into one that sorts with or against it.

import { fitted } from '../fixed-text';
import type { Site } from '../site';
import { type Node, numberNode, numberTerm, op, opWith, type Term, term, textNode } from '../term';
import { define, type Definitions } from './definition';

/** Clipper's DESCEND counts dates back from this day. */
const LAST_DESCENDING_DAY = 5_231_808;
/** The digits of a negative number are mirrored around the point, to lie below those of any other. */
const TWICE_THE_POINT = 2 * '.'.charCodeAt(0);

/** Replaces each byte b by `top` - b. */
function mirror(text: Node, top: number): Node {
  const constant = Uint8Array.from({ length: 256 }, (_, byte) => top - byte);
  return { op: 'translate', args: [text], constant };
}

function sortableDigits({ node, length, decimals }: Term): Node {
  const digits = op(
    'zeroFill',
    opWith('str', [0], op('abs', node), numberNode(length), numberNode(decimals)),
  );
  return op('choose', op('less', node, numberNode(0)), mirror(digits, TWICE_THE_POINT), digits);
}

function ascend(site: Site, value: Term): Term {
  const text = (node: Node, length: number): Term => term('C', node, [value], length);
  switch (value.type) {
    case 'C':
      return text(site.scope.classic === undefined ? value.node : fitted(value), value.length);
    case 'D':
      return text(op('dateToText', value.node), 8);
    case 'L':
      return text(
        op('substring', textNode('01'), op('add', value.node, numberNode(1)), numberNode(1)),
        1,
      );
    case 'X':
      return site.mismatch([value]);
    default:
      return value.field?.storage === 'number'
        ? text(sortableDigits(value), value.length)
        : text(opWith('sortableBytes', [8], value.node), 8);
  }
}

/** Clipper's own function gives text only for text. CodeBase's always does. */
function descend(site: Site, value: Term): Term {
  const { flavour, classic } = site.scope;
  const own = flavour === 'clipper' && classic === undefined;
  if (own && value.type === 'L') return term('L', op('not', value.node), [value]);
  if (own && (value.type === 'N' || value.type === 'D')) {
    const from = numberNode(value.type === 'D' ? LAST_DESCENDING_DAY : 0);
    return numberTerm(op('subtract', from, value.node), [value], value.decimals);
  }
  const text = ascend(site, value);
  return { ...text, node: mirror(text.node, flavour === 'clipper' ? 256 : 255) };
}

export const SORT_KEY_FUNCTIONS: Definitions = {
  ASCEND: define('x', ascend),
  DESCEND: define('x', descend),
};
