// The groups and totals of a summary: what the engine gathers for each, and how its bytes are read.

import type { NativeTotal, OrderKey } from '../../types/queries';
import type { KeyValue } from '../../types/shapes';
import { formatScaled } from '../codec/decimal';
import type { Value } from '../codec/field-readers';
import { postOrder } from '../expression/compiler';
import { ExpressionError } from '../expression/fault';
import {
  type Node,
  numberNode,
  op,
  opWith,
  type Term,
  term,
  textNode,
  TYPE_NAMES,
} from '../expression/term';
import type { Expression } from './expressions';
import { constantOf, fold } from './graph';
import { LONGEST_ORDER_KEY, orderKey } from './native-plan';
import type { RelationSet } from './relation-set';
import { placeOf } from './shape';
import { valueReader } from './values';

export type TotalKind = 'count' | 'sum' | 'average' | 'min' | 'max';

/** Reads one value of a group, from `size` bytes of `Summary::Result` in `native/query/summary.h`. */
export interface Slot {
  readonly size: number;
  readonly read: (bytes: Buffer, at: number) => Value;
}

export const COUNT_SIZE = 8;
const SUM_SIZE = 32;
const HIGH_UNIT = 10n ** 15n;
const EXACT_DIGITS = 15;
const MOST_DECIMALS = 18;

export function readCount(bytes: Buffer, at: number): number {
  return bytes.readInt32LE(at + 4) * 2 ** 32 + bytes.readUInt32LE(at);
}

/** The expression's term, but NULL where a row would show null for it. */
function nullWhereBlank(expression: Expression): Term {
  const { node, field, type } = expression.term;
  if (field === undefined) return expression.term;
  const place = placeOf(expression);
  const stored = opWith('fieldText', [place, field.offset, field.length]);
  const tests = place === 0 ? [] : [op('equal', opWith('recno', [place]), numberNode(0))];
  if (field.storage === 'number') tests.push(op('isBlank', stored));
  if (field.storage === 'memo') tests.push(op('equal', op('length', node), numberNode(0)));
  if (type === 'D' || type === 'T') tests.push(op('equal', node, numberNode(0)));
  if (type === 'L')
    tests.push(op('equal', op('at', stored, textNode('TtYyFfNn'), numberNode(1)), numberNode(0)));
  if (tests.length === 0) return expression.term;
  const blank = tests.reduce((a, b) => op('or', a, b));
  return { ...expression.term, node: op('nullIf', node, blank), nullable: true };
}

function comparable(expression: Expression, descending = false): OrderKey {
  if (expression.term.length <= LONGEST_ORDER_KEY)
    return orderKey(nullWhereBlank(expression), descending);
  const reason = 'This text has no fixed length. Give it one, with LEFT(text, 100) for example.';
  throw new ExpressionError('type', reason, expression.text, 0);
}

const scratch = Buffer.alloc(8);

/** Undoes `KeyWriter` of `native/query/key_writer.h`. */
function keySlot(key: OrderKey, isText: boolean, finish: (value: KeyValue) => Value): Slot {
  const prefix = Number(key.nullable);
  const size = prefix + (isText ? key.length : 8);
  const read = (bytes: Buffer, at: number): Value => {
    for (let i = at; key.descending && i < at + size; i++) bytes[i] = ~bytes[i]!;
    if (key.nullable && bytes[at] === 0) return null;
    if (isText) return finish(bytes.subarray(at + prefix, at + size));
    const flip = bytes[at + prefix]! < 0x80 ? 0xff : 0;
    for (let i = 0; i < 8; i++)
      scratch[i] = bytes[at + prefix + i]! ^ (i === 0 ? flip | 0x80 : flip);
    return finish(scratch.readDoubleBE());
  };
  return { size, read };
}

export function planGroup(set: RelationSet, expression: Expression): Slot & { keys: OrderKey[] } {
  const key = comparable(expression);
  const { field, type } = expression.term;
  const slot = keySlot(key, type === 'C', valueReader(expression, set.top.options));
  if (
    field?.storage !== 'currency' &&
    (field?.storage !== 'number' || field.length <= EXACT_DIGITS)
  )
    return { ...slot, keys: [key] };
  // Numbers that a double cannot tell apart are told apart, and read, by their own bytes.
  const place = placeOf(expression);
  const stored = opWith('fieldText', [place, field.offset, field.length]);
  const digits = op('nullIf', stored, op('isNull', nullWhereBlank(expression).node));
  const { readers, table } = set.members[place]!.view;
  const record = Buffer.alloc(table.schema.recordLength);
  return {
    keys: [key, orderKey(term('C', digits, [], field.length))],
    size: slot.size + field.length,
    read(bytes, at) {
      if (slot.read(bytes, at) === null) return null;
      bytes.copy(record, field.offset, at + slot.size, at + slot.size + field.length);
      return readers.field(field)(record, 0, 0);
    },
  };
}

function decimalsOfConstant(value: KeyValue | undefined): number {
  if (typeof value !== 'number') return 0;
  const [digits = '', exponent = '0'] = value.toExponential().split('e');
  return Math.max((digits.split('.')[1]?.length ?? 0) - Number(exponent), 0);
}

function ownDecimals(node: Node, [first = 0, second = 0, third = 0]: readonly number[]): number {
  switch (node.op) {
    case 'number':
      return decimalsOfConstant(constantOf(node));
    case 'fieldNumber':
      return node.operands![3]!;
    case 'fieldCurrency':
      return 4;
    case 'add':
    case 'subtract':
      return Math.max(first, second);
    case 'multiply':
      return first + second;
    case 'choose':
      return Math.max(second, third);
    case 'abs':
    case 'nullIf':
      return first;
    case 'round': {
      const places = constantOf(node.args[1]!);
      return typeof places === 'number' ? Math.max(Math.trunc(places), 0) : Infinity;
    }
    default:
      return /^(fieldInteger7?|fieldDate|truncate|floor|ceiling|length|year|month|day)$/.test(
        node.op,
      )
        ? 0
        : Infinity;
  }
}

/** How many decimals every value of `root` has, if that is known. */
export function exactDecimals(root: Node): number | undefined {
  const folded = fold(root);
  const decimals = new Map<Node, number>();
  for (const node of postOrder(folded)) {
    const given = node.args.map((argument) => decimals.get(argument)!);
    decimals.set(node, ownDecimals(node, given));
  }
  return decimals.get(folded)! <= MOST_DECIMALS ? decimals.get(folded) : undefined;
}

/** Exact digits, or else a number that is as near as the values allow. */
function readSum(bytes: Buffer, at: number, decimals: number, digits: boolean): string | number {
  const [low, high] = [readCount(bytes, at), readCount(bytes, at + 8)];
  const rest = bytes.readDoubleLE(at + 16) + bytes.readDoubleLE(at + 24);
  if (high === 0 && !digits) return low / Number(`1e${decimals}`) + rest;
  const exact = formatScaled(bytes.readBigInt64LE(at + 8) * HIGH_UNIT + BigInt(low), decimals);
  return rest === 0 && digits ? exact : Number(exact) + rest;
}

function planSum(set: RelationSet, expression: Expression, average: boolean): [NativeTotal, Slot] {
  const { type, field, node } = expression.term;
  if (type !== 'N') {
    const reason = `Only numbers can be added up, but this is ${TYPE_NAMES[type]}.`;
    throw new ExpressionError('type', reason, expression.text, 0);
  }
  const decimals = exactDecimals(node);
  const currency = field?.storage === 'currency';
  const stored =
    field !== undefined && decimals !== undefined && (currency || field.storage === 'number')
      ? { table: placeOf(expression), offset: field.offset, length: field.length, currency }
      : undefined;
  const value = orderKey(average ? nullWhereBlank(expression) : expression.term);
  const asText = set.top.options.numbers === 'string';
  const read = (bytes: Buffer, at: number): Value => {
    const count = readCount(bytes, at);
    if (average && count === 0) return null;
    const sum = readSum(bytes, at + COUNT_SIZE, decimals ?? 0, asText && !average);
    const result = average ? Number(sum) / count : sum;
    return asText ? String(result) : result;
  };
  return [
    { kind: 'sum', value, decimals, field: stored },
    { size: COUNT_SIZE + SUM_SIZE, read },
  ];
}

export function planTotal(
  set: RelationSet,
  kind: TotalKind,
  expression: Expression,
): [NativeTotal, Slot] {
  if (kind === 'sum' || kind === 'average') return planSum(set, expression, kind === 'average');
  if (kind === 'count')
    return [
      { kind, value: orderKey(nullWhereBlank(expression)) },
      { size: COUNT_SIZE, read: readCount },
    ];
  const value = { ...comparable(expression, kind === 'max'), nullable: true };
  const slot = keySlot(
    value,
    expression.term.type === 'C',
    valueReader(expression, set.top.options),
  );
  return [
    { kind: 'least', value },
    {
      size: COUNT_SIZE + slot.size,
      read: (bytes, at) => (readCount(bytes, at) === 0 ? null : slot.read(bytes, at + COUNT_SIZE)),
    },
  ];
}
