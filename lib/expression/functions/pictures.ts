// The instructions that write and read a date by a picture.

import { MONTH_NAMES } from '../../date/names';
import { type Piece, splitPicture, STORED_OFFSETS } from '../../date/picture';
import { changeCase } from '../letter-case';
import type { Scope } from '../scope';
import { type Node, numberNode, op, opWith, textNode } from '../term';
import { slice } from './text';

/** The letters in September and in Wednesday. */
export const NAME_WIDTH = 9;
const SHORT_NAMES = MONTH_NAMES.map((name) => `|${name.slice(0, 3).toUpperCase()}`).join('');

/** The name that `ordinal` counts to, from 1. It is empty for 0. */
export function nameOf(ordinal: Node, names: readonly string[]): Node {
  const all = textNode(['', ...names].map((name) => name.padEnd(NAME_WIDTH)).join(''));
  const start = op('add', op('multiply', ordinal, numberNode(NAME_WIDTH)), numberNode(1));
  return op('trimRight', op('substring', all, start, numberNode(NAME_WIDTH)));
}

export function writeByPicture(day: Node, picture: string): Node {
  const stored = op('dateToText', day);
  const write = ({ kind, text }: Piece): Node => {
    if (kind === 'literal') return textNode(text);
    if (kind !== 'monthName') return slice(stored, STORED_OFFSETS[kind] + 1, 2);
    const name = nameOf(op('month', day), MONTH_NAMES);
    return opWith('pad', [0], name, numberNode(text.length), textNode(' '));
  };
  const [first = textNode(''), ...rest] = splitPicture(picture).map(write);
  return rest.reduce((left, right) => op('concat', left, right), first);
}

export function readByPicture(text: Node, picture: string, scope: Scope): Node {
  const pieces = splitPicture(picture);
  const part = (wanted: Piece['kind']): Node | undefined => {
    const piece = pieces.findLast(({ kind }) => kind === wanted);
    if (piece === undefined) return undefined;
    if (wanted !== 'monthName') return op('val', slice(text, piece.index + 1, 2));
    const name = changeCase(slice(text, piece.index + 1, 3), 'upper', scope);
    const position = op(
      'at',
      op('concat', textNode('|'), name),
      textNode(SHORT_NAMES),
      numberNode(1),
    );
    return op('ceiling', op('divide', position, numberNode(4)));
  };
  const one = numberNode(1);
  const century = part('century');
  const short = part('year') ?? one;
  const epoch = numberNode(scope.epoch);
  const year =
    century === undefined
      ? op('add', epoch, op('modulo', op('subtract', short, epoch), numberNode(100)))
      : op('add', op('multiply', century, numberNode(100)), short);
  const date = op('makeDate', year, part('monthName') ?? part('month') ?? one, part('day') ?? one);
  return op('choose', op('isBlank', text), numberNode(0), date);
}
