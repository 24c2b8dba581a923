// The functions that differ under the classic rules, where every text has a fixed length.

import { fitted } from '../fixed-text';
import type { Site } from '../site';
import { literalTerm, numberNode, op, opWith, type Term, term, textNode } from '../term';
import { define, type Definition, type Definitions, mostOf } from './definition';
import { GENERAL_FUNCTIONS } from './general';
import { STR_MODES, WIDEST_NUMBER } from './numbers';
import { TEXT_FUNCTIONS } from './text';

/** Each number that the function takes decides the length of its result, so it must be a literal. */
function withLiteralCounts(name: string): [string, Definition] {
  const { takes, build } = TEXT_FUNCTIONS[name]!;
  const letters = takes.replace('?', '');
  const checked = define(takes, (site, ...args) => {
    if (args.some(({ literal }, i) => letters[i] === 'N' && literal === undefined))
      site.fail('notConstant', `The lengths and positions of ${site.name} must be plain numbers.`);
    return build(site, ...args);
  });
  return [name, checked];
}

function str(site: Site, value: Term, width = literalTerm(10), places = literalTerm(0)): Term {
  if (width.literal === undefined || places.literal === undefined)
    site.fail('type', `The width and decimals of ${site.name} must be plain numbers.`);
  const length = mostOf(width, WIDEST_NUMBER);
  const decimals = numberNode(mostOf(places, length - 2));
  const node = opWith('str', [STR_MODES.binary], value.node, numberNode(length), decimals);
  return term('C', node, [value], length);
}

/** The shorter of two texts is padded with blanks. */
function iif(site: Site, condition: Term, ...choices: Term[]): Term {
  const length = Math.max(...choices.map((choice) => choice.length));
  const padded = choices.map((choice) => {
    if (choice.type !== 'C' || choice.length === length) return choice;
    const node = opWith('pad', [0], fitted(choice), numberNode(length), textNode(' '));
    return term('C', node, [choice], length);
  });
  return GENERAL_FUNCTIONS.IIF!.build(site, condition, ...padded);
}

const COUNTING = [
  'LEFT',
  'RIGHT',
  'SUBSTR',
  'STUFF',
  'PAD',
  'PADL',
  'PADR',
  'PADC',
  'SPACE',
  'REPLICATE',
];

export const CLASSIC_FUNCTIONS: Definitions = {
  ...Object.fromEntries(COUNTING.map(withLiteralCounts)),
  STR: define('N?NN', str),
  STRZERO: define('N?NN', (site, value, ...sizes) => {
    const text = str(site, value, ...sizes);
    return { ...text, node: op('zeroFill', text.node) };
  }),
  IIF: define('Lxx', iif),
  IF: define('Lxx', iif),
};
