// Text under the classic rules has its declared length, with NULs where trimming freed bytes. The
// evaluator carries it without them, and they are put back only where they can be seen.

import type { OpName } from '../../types/opcodes';
import { postOrder } from './compiler';
import { type Node, numberNode, op, opWith, type Term, textNode } from './term';

/** The ops whose result can be shorter than its term declares. */
const SHORTENING = new Set<OpName>([
  'trimRight',
  'trimLeft',
  'fieldMemo',
  'varchar',
  'replace',
  'replaceCharacters',
  'choose',
]);

export function mayBeShort(text: Term): boolean {
  for (const node of postOrder(text.node)) if (SHORTENING.has(node.op)) return true;
  return false;
}

/** The first `length` bytes of `text`, filled up with `filler` where trimming has shortened it. */
export function fitted(text: Term, length = text.length, filler = '\0'): Node {
  const { node } = text;
  if (mayBeShort(text)) return opWith('pad', [0], node, numberNode(length), textNode(filler));
  if (length >= text.length) return node;
  return node.op === 'text'
    ? textNode(node.constant!.subarray(0, length))
    : op('substring', node, numberNode(1), numberNode(length));
}
