// Lays a graph of instructions out as a program for the evaluator.

import type { Program } from '../../types/shapes';
import { XbaseError } from '../base/errors';
import { native } from '../native';
import type { Node } from './term';

// These follow `native/expr/program.h`.
const MOST_INSTRUCTIONS = 16_384;
const MOST_ROWS = 256;
const WORDS_PER_INSTRUCTION = 8;
const NUMBER_SIZE = 8;

/** How many values a block may hold over all its instructions. */
const MOST_CELLS = 2 ** 18;
const OPCODES = native.opcodes();

/** Each node of the graph once, arguments first. It loops, because a long chain would overflow the stack. */
export function postOrder(root: Node): Node[] {
  const { args } = root;
  if (args.length === 0) return [root];
  const left = args[0]!;
  const right = args[1];
  if (args.length === 2 && left !== right && left.args.length + right!.args.length === 0)
    return [left, right!, root];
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

/** Text that tells what a node does to its arguments from what any other does. */
export function contentOf({ op, operands, constant, value }: Node): string {
  if (value !== undefined) return Object.is(value, -0) ? '-0' : String(value);
  return `${op} ${constant === undefined ? (operands?.join() ?? '') : Buffer.from(constant).toString('latin1')}`;
}

/** The words of a program, and then its constants. */
function assemble(words: readonly number[], pool: readonly Node[], poolSize: number): Program {
  const program = Buffer.allocUnsafe(4 * words.length + poolSize);
  new Int32Array(program.buffer, program.byteOffset, words.length).set(words);
  let at = 4 * words.length;
  for (const { constant, value } of pool) {
    if (constant === undefined) program.writeDoubleLE(value!, at);
    else program.set(constant, at);
    at += constant?.length ?? NUMBER_SIZE;
  }
  return program;
}

/** Equal subexpressions become one instruction. */
export function compile(root: Node): Program {
  const words = [0, 0];
  const pool: Node[] = [];
  let poolSize = 0;
  let readsMemos = false;
  const byContent = new Map<string, number>();
  const byNode = new Map<Node, number>();
  for (const node of postOrder(root)) {
    const args = node.args.map((argument) => byNode.get(argument)!);
    const content = `${args.join()} ${contentOf(node)}`;
    if (!byContent.has(content)) {
      if (byContent.size === MOST_INSTRUCTIONS)
        throw new XbaseError(
          'LIMIT',
          `an expression may take ${MOST_INSTRUCTIONS} steps at most. Split it up.`,
        );
      byContent.set(content, byContent.size);
      const size = node.value === undefined ? node.constant?.length : NUMBER_SIZE;
      const operands = size === undefined ? (node.operands ?? []) : [poolSize, size];
      words.push(OPCODES[node.op], args[0] ?? 0, args[1] ?? 0, args[2] ?? 0);
      words.push(operands[0] ?? 0, operands[1] ?? 0, operands[2] ?? 0, operands[3] ?? 0);
      if (size !== undefined) pool.push(node);
      poolSize += size ?? 0;
      readsMemos ||= node.op === 'fieldMemo';
    }
    byNode.set(node, byContent.get(content)!);
  }
  words[0] = (words.length - 2) / WORDS_PER_INSTRUCTION;
  // One memo can be as large as many blocks of anything else.
  words[1] = readsMemos ? 1 : Math.min(Math.floor(MOST_CELLS / words[0]), MOST_ROWS);
  return assemble(words, pool, poolSize);
}
