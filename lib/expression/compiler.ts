// Lays a graph of instructions out as a program for the evaluator.

import type { Program } from '../../types/shapes';
import { XbaseError } from '../base/errors';
import { native } from '../native';
import type { Node } from './term';

// These follow `native/expr/program.h`.
const MOST_INSTRUCTIONS = 16_384;
const MOST_ROWS = 256;
const WORDS_PER_INSTRUCTION = 8;

/** How many values a block may hold over all its instructions. */
const MOST_CELLS = 2 ** 18;
const OPCODES = native.opcodes();

/** Each node of the graph once, arguments first. It loops, because a long chain would overflow the stack. */
export function postOrder(root: Node): Node[] {
  const seen = new Set<Node>();
  const isNew = (argument: Node): boolean => !seen.has(argument);
  const order = [];
  for (const stack = [root]; stack.length > 0;) {
    const node = stack[stack.length - 1]!;
    const pending = node.args.find(isNew);
    if (pending === undefined) {
      seen.add(node);
      order.push(stack.pop()!);
    } else {
      stack.push(pending);
    }
  }
  return order;
}

/** Equal subexpressions become one instruction. */
export function compile(root: Node): Program {
  const words = [0, 0];
  const pool: Uint8Array[] = [];
  let poolSize = 0;
  let readsMemos = false;
  const byContent = new Map<string, number>();
  const byNode = new Map<Node, number>();
  for (const node of postOrder(root)) {
    const { constant } = node;
    const args = node.args.map((argument) => byNode.get(argument)!);
    const content = `${node.op} ${args.join()} ${constant === undefined ? (node.operands?.join() ?? '') : Buffer.from(constant).toString('latin1')}`;
    if (!byContent.has(content)) {
      if (byContent.size === MOST_INSTRUCTIONS)
        throw new XbaseError(
          'LIMIT',
          `an expression may take ${MOST_INSTRUCTIONS} steps at most. Split it up.`,
        );
      byContent.set(content, byContent.size);
      const operands = constant === undefined ? (node.operands ?? []) : [poolSize, constant.length];
      words.push(OPCODES[node.op], args[0] ?? 0, args[1] ?? 0, args[2] ?? 0);
      words.push(operands[0] ?? 0, operands[1] ?? 0, operands[2] ?? 0, operands[3] ?? 0);
      if (constant !== undefined) pool.push(constant);
      poolSize += constant?.length ?? 0;
      readsMemos ||= node.op === 'fieldMemo';
    }
    byNode.set(node, byContent.get(content)!);
  }
  words[0] = (words.length - 2) / WORDS_PER_INSTRUCTION;
  // One memo can be as large as many blocks of anything else.
  words[1] = readsMemos ? 1 : Math.min(Math.floor(MOST_CELLS / words[0]), MOST_ROWS);
  return Buffer.concat([new Uint8Array(Uint32Array.from(words).buffer), ...pool]);
}
