// The instructions that read a field.

import type { OpName } from '../../types/opcodes';
import type { Field, FlagBit, Storage } from '../codec/schema';
import { type Node, op, opWith, type Term, type Type, UNBOUNDED } from './term';

const LOADS: Readonly<Record<Storage, readonly [Type, OpName]>> = {
  text: ['C', 'fieldText'],
  varchar: ['C', 'fieldText'],
  varbinary: ['C', 'fieldText'],
  memo: ['C', 'fieldMemo'],
  blob: ['C', 'fieldMemo'],
  number: ['N', 'fieldNumber'],
  integer: ['N', 'fieldInteger'],
  double: ['N', 'fieldDouble'],
  currency: ['N', 'fieldCurrency'],
  integer7: ['N', 'fieldInteger7'],
  double7: ['N', 'fieldDouble7'],
  date: ['D', 'fieldDate'],
  dateTime: ['T', 'fieldDateTime'],
  timestamp7: ['T', 'fieldTimestamp7'],
  logical: ['L', 'fieldLogical'],
};

function bitNode(source: number, { offset, mask }: FlagBit): Node {
  return opWith('fieldBit', [source, offset, 1, mask]);
}

function withNull(source: number, field: Field, node: Node): Node {
  return field.nullBit === undefined ? node : op('nullIf', node, bitNode(source, field.nullBit));
}

/** The stored bytes of a field of the first table, for keys that need more digits than a double has. */
export function rawFieldNode(field: Field): Node {
  return withNull(0, field, opWith('fieldText', [0, field.offset, field.length]));
}

export function fieldTerm(source: number, field: Field): Term {
  const [type, load] = LOADS[field.storage];
  let node = opWith(load, [
    source,
    field.offset,
    field.length,
    load === 'fieldNumber' ? field.decimals : 0,
  ]);
  if (field.shortBit !== undefined) node = op('varchar', node, bitNode(source, field.shortBit));
  const currency = field.storage === 'currency';
  const binaryWidth = load === 'fieldInteger' || load === 'fieldInteger7' ? 11 : 20;
  return {
    type,
    node: withNull(source, field, node),
    length:
      load === 'fieldMemo'
        ? UNBOUNDED
        : type === 'N' && load !== 'fieldNumber'
          ? binaryWidth
          : field.length,
    decimals: currency ? 4 : type === 'N' ? field.decimals : 0,
    nullable: field.nullBit !== undefined,
    currency,
    field,
  };
}
