// How a tag's expression becomes keys in each index format.

import type { IndexFormat, KeyKind, KeyRule, TagHeader } from '../../types/shapes';
import { XbaseError } from '../base/errors';
import { checkCondition, checkExpression } from '../expression/checker';
import { compile } from '../expression/compiler';
import { rawFieldNode } from '../expression/fields';
import type { Flavour, Scope } from '../expression/scope';
import { type Term, type Type, TYPE_NAMES, UNBOUNDED } from '../expression/term';

/** A tag's expressions, checked, and the form that its keys take. */
export interface KeyPlan {
  readonly key: Term;
  readonly filter: Term | undefined;
  readonly kind: KeyKind;
}

/** The part of a tag's header that says how keys are stored. */
export type KeyShape = Pick<
  TagHeader,
  'keyLength' | 'decimals' | 'keyType' | 'nullable' | 'collation'
>;

const FOXPRO_KINDS = { C: 'text', N: 'double', D: 'double', T: 'dateTime', L: 'logical' } as const;

const KINDS: Readonly<Record<IndexFormat, Partial<Record<Type, KeyKind>>>> = {
  cdx: FOXPRO_KINDS,
  idx: FOXPRO_KINDS,
  mdx: { C: 'text', N: 'decimal', D: 'dateBlankLast' },
  ntx: { C: 'text', N: 'numberText', D: 'dateText', L: 'logical' },
  ndx: { C: 'text', N: 'double', D: 'double' },
};

const FIXED_LENGTHS: Partial<Record<KeyKind, number>> = {
  logical: 1,
  integer: 4,
  double: 8,
  currency: 8,
  dateTime: 8,
  dateText: 8,
  dateBlankLast: 8,
  decimal: 12,
};

function unsupported(reason: string): XbaseError {
  return new XbaseError('UNSUPPORTED', reason);
}

/** @param integer - Whether a number's keys are 4 bytes long. */
function kindOf(
  format: IndexFormat,
  key: Term,
  collation: string,
  integer: boolean,
  scope: Scope,
): KeyKind {
  const kind = KINDS[format][key.type];
  if (kind === undefined)
    throw unsupported(
      `the key of ${format.toUpperCase()} indexes cannot be ${TYPE_NAMES[key.type]}. Turn it into text, with IIF for example.`,
    );
  if (kind === 'double' && key.type === 'N' && format !== 'ndx')
    return integer ? 'integer' : key.currency === true ? 'currency' : kind;
  if (kind !== 'text' || collation === '') return kind;
  if (collation === 'GENERAL' && scope.encoding.name === 'cp1252') return 'general';
  throw unsupported(`the collation ${collation} is not known for ${scope.encoding.name}.`);
}

/** The flavours that may have made an index of this format, the likeliest first. */
function flavoursOf(format: IndexFormat, likeliest: Flavour): Flavour[] {
  if (format === 'mdx' || format === 'ndx') return ['dbase'];
  return format === 'ntx' || likeliest === 'clipper'
    ? ['clipper', 'foxpro']
    : ['foxpro', 'clipper'];
}

interface Reading {
  readonly key: Term;
  readonly kind: KeyKind;
  readonly scope: Scope;
}

/** What the expression means in each flavour that understands it, the likeliest first. */
function readingsOf(
  format: IndexFormat,
  expression: string,
  tableScope: Scope,
  kindFor: (key: Term, scope: Scope) => KeyKind,
): [Reading, ...Reading[]] {
  const failures: unknown[] = [];
  const [first, ...others] = flavoursOf(format, tableScope.flavour).flatMap((flavour) => {
    const scope = { ...tableScope, flavour };
    try {
      const key = checkExpression(expression, scope);
      return [{ key, kind: kindFor(key, scope), scope }];
    } catch (error) {
      failures.push(error);
      return [];
    }
  });
  if (first === undefined) throw failures[0];
  return [first, ...others];
}

function lengthOf({ key, kind }: Reading): number {
  return FIXED_LENGTHS[kind] ?? key.length * (kind === 'general' ? 2 : 1);
}

/**
 * Works out the keys of a tag that a file describes.
 *
 * @throws {@link XbaseError} if they cannot be computed.
 */
export function planStoredTag(
  format: IndexFormat,
  expression: string,
  filter: string,
  shape: KeyShape,
  tableScope: Scope,
): KeyPlan {
  const length = shape.keyLength - Number(shape.nullable);
  const readings = readingsOf(format, expression, { ...tableScope, stored: true }, (key, scope) =>
    kindOf(format, key, shape.collation, length === 4, scope),
  );
  // The flavours give STR different widths and DESCEND different types, so the key's length can
  // tell them apart.
  const { key, kind, scope } =
    readings.find((reading) => lengthOf(reading) === length) ??
    readings.find((reading) => FIXED_LENGTHS[reading.kind] === undefined) ??
    readings[0];
  // An NDX stores dates as numbers.
  const type = format === 'ndx' && key.type === 'D' ? 'N' : key.type;
  if (shape.keyType !== '' && shape.keyType !== type)
    throw unsupported(`its keys are of type ${shape.keyType}, not ${TYPE_NAMES[key.type]}.`);
  if ((FIXED_LENGTHS[kind] ?? length) !== length)
    throw unsupported(
      `its keys have ${length} bytes, which does not suit ${TYPE_NAMES[key.type]}.`,
    );
  return { key, kind, filter: filter === '' ? undefined : checkCondition(filter, scope) };
}

export interface NewKey {
  readonly expression: string;
  readonly filter: string;
  readonly collation: string;
  readonly candidate: boolean;
}

/** Works out the keys of a new tag, in such a way that {@link planStoredTag} will read them alike. */
export function planNewTag(
  format: IndexFormat,
  wanted: NewKey,
  tableScope: Scope,
): { plan: KeyPlan; shape: KeyShape } {
  const [reading] = readingsOf(format, wanted.expression, tableScope, (term, within) =>
    kindOf(format, term, wanted.collation, term.field?.storage === 'integer', within),
  );
  const { key, kind, scope } = reading;
  const length = lengthOf(reading);
  if (length >= UNBOUNDED)
    throw new XbaseError(
      'LIMIT',
      'the key has no fixed length. Give it one, with PADR(text, 20) for example.',
    );
  const nullable = key.nullable && !wanted.candidate && KINDS[format] === FOXPRO_KINDS;
  return {
    plan: {
      key,
      kind,
      filter: wanted.filter === '' ? undefined : checkCondition(wanted.filter, scope),
    },
    shape: {
      keyLength: length + Number(nullable),
      decimals: kind === 'numberText' ? key.decimals : 0,
      keyType: format === 'mdx' ? key.type : '',
      nullable,
      collation: kind === 'general' ? wanted.collation : '',
    },
  };
}

export function keyRule(
  { key, filter, kind }: KeyPlan,
  uniqueness: KeyRule['uniqueness'],
): KeyRule {
  // These keys hold more digits than a double, so they are made from the field's own bytes.
  const raw =
    (kind === 'currency' && key.field?.storage === 'currency') ||
    ((kind === 'decimal' || kind === 'numberText') && key.field?.storage === 'number');
  return {
    kind,
    uniqueness,
    key: compile(raw ? rawFieldNode(key.field) : key.node),
    filter: filter && compile(filter.node),
  };
}
