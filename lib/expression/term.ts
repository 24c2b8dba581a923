// Checked expressions: a graph of the evaluator's instructions, with what is known of its result.

import type { OpName } from '../../types/opcodes';
import type { Field } from '../codec/schema';

/** One instruction and the instructions that feed it. */
export interface Node {
  readonly op: OpName;
  readonly args: readonly Node[];
  readonly operands?: readonly number[];
  /** Bytes for the constant pool. They take the place of operands. */
  readonly constant?: Uint8Array;
  /** The constant of the op `number`, which becomes bytes only in a program. */
  readonly value?: number;
}

/** Character, numeric, date, date-time, logical; or X for a NULL that can be any of them. */
export type Type = 'C' | 'N' | 'D' | 'T' | 'L' | 'X';

export const TYPE_NAMES: Readonly<Record<Type, string>> = {
  C: 'text',
  N: 'a number',
  D: 'a date',
  T: 'a date-time',
  L: 'a logical',
  X: 'NULL',
};

/** The length of text that has no bound, such as a memo. */
export const UNBOUNDED = 2 ** 30;

export interface Term {
  readonly type: Type;
  readonly node: Node;
  /** The most bytes that text can have, or the width that Clipper would print a number in. */
  readonly length: number;
  readonly decimals: number;
  readonly nullable: boolean;
  /** A number that Visual FoxPro would hold as currency. */
  readonly currency?: boolean;
  /** Set when the term is just this field. */
  readonly field?: Field;
  /** Set when the term is just this number. */
  readonly literal?: number;
  /** Set when the term is just this `?` string, which can also stand for a date or a number. */
  readonly parameter?: string;
}

const DEFAULT_WIDTH = 10;

export function op(name: OpName, ...args: Node[]): Node {
  return { op: name, args };
}

export function opWith(name: OpName, operands: readonly number[], ...args: Node[]): Node {
  return { op: name, args, operands };
}

export function numberNode(value: number): Node {
  return { op: 'number', args: [], value };
}

export function textNode(bytes: Uint8Array | string): Node {
  return {
    op: 'text',
    args: [],
    constant: typeof bytes === 'string' ? Buffer.from(bytes, 'latin1') : bytes,
  };
}

/** A term that can be NULL if one of those it is made `from` can. */
export function term(
  type: Type,
  node: Node,
  from: readonly Term[] = [],
  length = 0,
  decimals = 0,
): Term {
  return {
    type,
    node,
    length: Math.min(length, UNBOUNDED),
    decimals,
    nullable: from.some(({ nullable }) => nullable),
  };
}

/** A computed number, in Clipper's default width. */
export function numberTerm(node: Node, from: readonly Term[], decimals = 0): Term {
  const places = Math.min(decimals, 15);
  return term('N', node, from, places > 0 ? DEFAULT_WIDTH + 1 + places : DEFAULT_WIDTH, places);
}

export function literalTerm(value: number, decimals = 0): Term {
  return { ...numberTerm(numberNode(value), [], decimals), literal: value };
}

export function nullTerm(type: Type): Term {
  return {
    ...term(type, op('nullIf', type === 'C' ? textNode('') : numberNode(0), numberNode(1))),
    nullable: true,
  };
}
