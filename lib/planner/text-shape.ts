// How long a text is, and of which longer text it is the start.

import { postOrder } from '../expression/compiler';
import type { Node } from '../expression/term';
import { constantOf } from './graph';

export interface Size {
  /** In bytes. Infinity if it is not known. */
  readonly most: number;
  /** It always has that many. */
  readonly fixed: boolean;
}

const UNKNOWN: Size = { most: Infinity, fixed: false };
const WIDEST_MADE = 255;

function countOf(node: Node | undefined, most = Infinity): number | undefined {
  const value = node && constantOf(node);
  return typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= most
    ? value
    : undefined;
}

function exactly(length: number | undefined): Size {
  return length === undefined ? UNKNOWN : { most: length, fixed: true };
}

function ownSize(node: Node, [first = UNKNOWN, second = UNKNOWN]: readonly Size[]): Size {
  switch (node.op) {
    case 'text':
      return exactly(node.constant!.length);
    case 'fieldText':
      return exactly(node.operands![2]);
    case 'dateToText':
      return exactly(8);
    case 'sortableBytes':
      return exactly(node.operands![0]);
    case 'str':
    case 'pad':
      return exactly(countOf(node.args[1], WIDEST_MADE));
    case 'concat':
    case 'concatShifting':
      return { most: first.most + second.most, fixed: first.fixed && second.fixed };
    case 'nullIf':
    case 'zeroFill':
    case 'translate':
    case 'translateDoubleByte':
    case 'translateUtf8':
      return first;
    case 'varchar':
    case 'trimLeft':
    case 'trimRight':
      return { most: first.most, fixed: false };
    case 'substring': {
      const [start, count] = [countOf(node.args[1]), countOf(node.args[2])];
      if (start === undefined || count === undefined) return UNKNOWN;
      return { most: Math.min(count, Math.max(first.most - start + 1, 0)), fixed: first.fixed };
    }
    default:
      return UNKNOWN;
  }
}

/** @param root - A folded graph that gives text. */
export function sizeOf(root: Node): Size {
  const sizes = new Map<Node, Size>();
  for (const node of postOrder(root))
    sizes.set(
      node,
      ownSize(
        node,
        node.args.map((argument) => sizes.get(argument)!),
      ),
    );
  return sizes.get(root)!;
}

/** The text that `node` starts like, as far as it goes, if both are padded with blanks. */
export function originOf(node: Node): Node {
  const isStart = ({ op, args }: Node): boolean =>
    op === 'trimRight' ||
    (op === 'substring' && countOf(args[1]) === 1 && countOf(args[2]) !== undefined);
  while (isStart(node)) node = node.args[0]!;
  return node;
}
