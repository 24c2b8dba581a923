// What can be told of an expression from its instructions.

import type { OpName } from '../../types/opcodes';
import type { KeyValue } from '../../types/shapes';
import { compile, contentOf, postOrder } from '../expression/compiler';
import { type Node, numberNode, textNode } from '../expression/term';
import { native } from '../native';

/** The table that `node` itself reads, if any. */
function sourceOf({ op, operands }: Node): number | undefined {
  return op.startsWith('field') || op === 'recno' || op === 'recordCount'
    ? operands![0]
    : undefined;
}

export function sourcesOf(root: Node): Set<number> {
  const sources = new Set<number>();
  for (const node of postOrder(root)) {
    const source = sourceOf(node);
    if (source !== undefined) sources.add(source);
  }
  return sources;
}

/** Where in their records the fields that `root` reads lie. What is no field counts as 0. */
export function offsetsRead(root: Node): number[] {
  const offsets = [];
  for (const node of postOrder(root))
    if (sourceOf(node) !== undefined) offsets.push(node.operands![1] ?? 0);
  return offsets;
}

export function uses(root: Node, ...ops: OpName[]): boolean {
  return postOrder(root).some(({ op }) => ops.includes(op));
}

/** `root` as it reads table 0 in place of every other. */
export function onTopTable(root: Node): Node {
  const moved = new Map<Node, Node>();
  for (const node of postOrder(root)) {
    moved.set(node, {
      ...node,
      args: node.args.map((argument) => moved.get(argument)!),
      operands: sourceOf(node) === undefined ? node.operands : node.operands!.with(0, 0),
    });
  }
  return moved.get(root)!;
}

const nulls = new WeakSet<Node>();

/** The value of a node that {@link fold} has made a constant. */
export function constantOf(node: Node): KeyValue | undefined {
  if (node.op === 'text') return node.constant;
  if (node.op === 'number') return node.value;
  return nulls.has(node) ? null : undefined;
}

function evaluate(node: Node): Node {
  if (constantOf(node) !== undefined) return node;
  const value = native.expressionRun(compile(node), []);
  if (value !== null) return typeof value === 'number' ? numberNode(value) : textNode(value);
  const copy = { ...node };
  nulls.add(copy);
  return copy;
}

function hasConstantWork(root: Node): boolean {
  for (const node of postOrder(root)) {
    if (sourceOf(node) !== undefined || constantOf(node) !== undefined) continue;
    let varying = false;
    for (const argument of node.args) varying ||= constantOf(argument) === undefined;
    if (!varying) return true;
  }
  return false;
}

/** Works out each part that reads no table. `DATE()` thus keeps one value for a whole query. */
export function fold(root: Node): Node {
  if (!hasConstantWork(root)) return root;
  const varying = new Map<Node, Node>();
  for (const node of postOrder(root)) {
    if (sourceOf(node) === undefined && !node.args.some((argument) => varying.has(argument)))
      continue;
    const args = node.args.map((argument) => varying.get(argument) ?? evaluate(argument));
    varying.set(node, { ...node, args });
  }
  return varying.get(root) ?? evaluate(root);
}

/** The operands of a chain of `op`, from left to right. */
export function operandsOf(root: Node, op: OpName): Node[] {
  if (root.op !== op) return [root];
  const found: Node[] = [];
  for (const stack = [root]; stack.length > 0;) {
    const next = stack.pop()!;
    if (next.op === op && !nulls.has(next)) stack.push(...next.args.toReversed());
    else found.push(next);
  }
  return found;
}

const signatures = new WeakMap<Node, string>();

/** Text that is the same for two graphs only if they compute the same thing in the same way. */
export function signatureOf(root: Node): string {
  if (root.args.length === 0) return contentOf(root);
  let signature = signatures.get(root);
  if (signature !== undefined) return signature;
  const numbers = new Map<string, number>();
  const byNode = new Map<Node, number>();
  for (const node of postOrder(root)) {
    const line = `${node.args.map((argument) => byNode.get(argument)).join()} ${contentOf(node)}`;
    if (!numbers.has(line)) numbers.set(line, numbers.size);
    byNode.set(node, numbers.get(line)!);
  }
  signature = JSON.stringify([...numbers.keys()]);
  signatures.set(root, signature);
  return signature;
}

/** Whether `node` is just a field that `op` loads, which may be nullable. */
export function isField(node: Node, op: OpName): boolean {
  return (node.op === 'nullIf' ? node.args[0]! : node).op === op;
}
