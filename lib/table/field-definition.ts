// Checks the fields of a new table and lays out its header.

import type { NewField, NewHeader } from '../../types/shapes';
import { anyOf, BOOLEAN, checkOptions, integer, NAME, OBJECT, type Rules } from '../base/arguments';
import { located, XbaseError } from '../base/errors';
import { either, show } from '../base/wording';
import { languageDriverOf } from '../codec/code-pages';
import { encodeText, type Encoding } from '../codec/encoding';
import { FIELD_FLAGS, foldName } from '../codec/schema';
import { type Dialect, type DialectFacts, DIALECTS, TABLE_FLAGS } from '../files/dialect';

export interface FieldDefinition {
  /** Up to ten letters, digits and underscores. It is stored in capitals. */
  name: string;
  /** The type's letter, such as `'C'`, `'N'`, `'D'`, `'L'` or `'M'`. */
  type: string;
  /** Needed for C, N, F, V and Q. */
  length?: number;
  decimals?: number;
  /** Visual FoxPro: it can hold NULL. */
  nullable?: boolean;
  /** Visual FoxPro: no code page applies to its text. */
  binary?: boolean;
  /** Visual FoxPro, type I: it is numbered when a row leaves it out. */
  autoIncrement?: boolean | { next?: number; step?: number };
}

const RULES: Rules<FieldDefinition & { key?: string }> = {
  name: NAME,
  type: NAME,
  length: integer(1),
  decimals: integer(0, 255),
  nullable: BOOLEAN,
  binary: BOOLEAN,
  autoIncrement: anyOf(BOOLEAN, OBJECT),
  // Another table's `fields` can be passed as they are.
  key: NAME,
};
const COUNTER_RULES = { next: integer(-(2 ** 31), 2 ** 31 - 1), step: integer(1, 255) };

export const LONGEST_FIELD_NAME = 10;
export const NAME_RULE = `a name has 1 to ${LONGEST_FIELD_NAME} letters, digits and underscores, and does not start with a digit.`;
const CODEBASE_CLIPPER: DialectFacts = { ...DIALECTS.clipper, types: 'CNFDLM', longestNumber: 20 };
const FIXED_LENGTHS: Readonly<Record<string, number>> = { D: 8, L: 1, I: 4, Y: 8, T: 8 };

export function checkFieldDefinition(given: FieldDefinition): FieldDefinition {
  const field = checkOptions<FieldDefinition & { key?: string }>(
    'a field',
    given,
    RULES,
    'name',
    'type',
  );
  return { ...field, name: foldName(field.key ?? field.name), type: field.type.toUpperCase() };
}

/** Whether a new field can have this name, whose limit is in bytes. */
export function isFieldName(name: string, encoding: Encoding): boolean {
  const size = encoding.tryEncode(name)?.length ?? Infinity;
  return /^[\p{L}_][\p{L}\p{M}\d_]*$/u.test(name) && size <= LONGEST_FIELD_NAME;
}

function hasVisualOption({ nullable, binary, autoIncrement = false }: FieldDefinition): boolean {
  return nullable === true || binary === true || autoIncrement !== false;
}

/** Whether only Visual FoxPro can store the field. */
export function isVisualField(field: FieldDefinition): boolean {
  return hasVisualOption(field) || !DIALECTS.foxpro.types.includes(field.type);
}

function isMemoType(type: string, dialect: Dialect): boolean {
  return 'MGPW'.includes(type) || (type === 'B' && dialect !== 'vfp');
}

function refuse(reason: string): never {
  throw new XbaseError('INVALID_ARGUMENT', reason);
}

function sizeOf(
  { type, length, decimals = 0 }: FieldDefinition,
  dialect: Dialect,
  { longestNumber, longestText }: DialectFacts,
): { length: number; decimals: number } {
  if (isMemoType(type, dialect)) return { length: dialect === 'vfp' ? 4 : 10, decimals: 0 };
  const numeric = type === 'N' || type === 'F';
  if (decimals > 0 && !numeric && type !== 'B' && type !== 'Y')
    refuse(`type ${type} has no decimals.`);
  const fixed = type === 'B' ? 8 : FIXED_LENGTHS[type];
  if (fixed !== undefined) {
    if ((length ?? fixed) !== fixed)
      refuse(`type ${type} has the length ${fixed}. Leave the length out.`);
    return { length: fixed, decimals: type === 'Y' ? 4 : Math.min(decimals, 18) };
  }
  const longest = numeric ? longestNumber : longestText;
  if (length === undefined || length > longest) {
    refuse(
      `type ${type} needs a length from 1 to ${longest} in ${dialect}${length === undefined ? '' : `, not ${length}`}.${type === 'C' ? ' Longer text goes in a memo, type M.' : ''}`,
    );
  }
  if (decimals > 0 && decimals >= length)
    refuse(`${decimals} decimals and the point do not fit in a length of ${length}.`);
  return { length, decimals };
}

function describeField(
  field: FieldDefinition,
  dialect: Dialect,
  facts: DialectFacts,
  encoding: Encoding,
): NewField {
  const { type, autoIncrement = false } = field;
  const { types } = facts;
  const name = encodeText(field.name, encoding);
  if (!isFieldName(field.name, encoding)) refuse(NAME_RULE);
  if (type.length !== 1 || !types.includes(type))
    refuse(`${dialect} has no type ${show(type)}. Use ${either(Array.from(types))}.`);
  if (dialect !== 'vfp' && hasVisualOption(field))
    refuse(`only the vfp dialect has nullable, binary and autoIncrement fields.`);
  if (autoIncrement !== false && type !== 'I') refuse('only type I can have autoIncrement.');
  const { next = 1, step = 1 } = checkOptions<{ next?: number; step?: number }>(
    'autoIncrement',
    typeof autoIncrement === 'object' ? autoIncrement : {},
    COUNTER_RULES,
  );
  const binary = field.binary === true || (dialect === 'vfp' && 'IBYTQW'.includes(type));
  const flags =
    (field.nullable === true ? FIELD_FLAGS.nullable : 0) |
    (binary ? FIELD_FLAGS.binary : 0) |
    (autoIncrement === false ? 0 : FIELD_FLAGS.autoIncrement);
  return {
    name,
    type: type.charCodeAt(0),
    ...sizeOf(field, dialect, facts),
    flags,
    nextValue: next,
    step,
  };
}

function nullFlagsField(fields: readonly FieldDefinition[]): NewField[] {
  const bits = fields.reduce(
    (sum, { type, nullable }) => sum + Number('VQ'.includes(type)) + Number(nullable === true),
    0,
  );
  const flags = FIELD_FLAGS.hidden | FIELD_FLAGS.binary;
  return bits === 0
    ? []
    : [
        {
          name: Buffer.from('_NullFlags'),
          type: '0'.charCodeAt(0),
          length: Math.ceil(bits / 8),
          decimals: 0,
          flags,
          nextValue: 0,
          step: 0,
        },
      ];
}

function versionOf(
  fields: readonly FieldDefinition[],
  dialect: Dialect,
  hasMemos: boolean,
): number {
  if (dialect !== 'vfp') return hasMemos ? DIALECTS[dialect].memoVersion : 0x03;
  if (fields.some(({ type }) => 'VQW'.includes(type))) return 0x32;
  return fields.some(({ autoIncrement = false }) => autoIncrement !== false) ? 0x31 : 0x30;
}

/**
 * @param definitions - Each from {@link checkFieldDefinition}.
 * @param codeBase - Allow the numbers that CodeBase puts in a Clipper table.
 */
export function layOutHeader(
  definitions: readonly FieldDefinition[],
  dialect: Dialect,
  encoding: Encoding,
  codeBase = false,
): NewHeader & { hasMemos: boolean } {
  const facts = codeBase && dialect === 'clipper' ? CODEBASE_CLIPPER : DIALECTS[dialect];
  const { mostFields, longestRecord, style } = facts;
  if (definitions.length === 0) refuse('a table needs at least one field.');
  const names = new Set<string>();
  const fields = definitions.map((field) => {
    try {
      if (names.has(field.name)) refuse('the name is used twice.');
      names.add(field.name);
      return describeField(field, dialect, facts, encoding);
    } catch (error) {
      throw located(error, `field ${show(field.name)}`);
    }
  });
  fields.push(...nullFlagsField(definitions));
  if (fields.length > mostFields)
    throw new XbaseError(
      'LIMIT',
      `a ${dialect} table has at most ${mostFields} fields, but this one needs ${fields.length}.`,
    );
  const recordLength = fields.reduce((sum, { length }) => sum + length, 1);
  if (recordLength > longestRecord) {
    throw new XbaseError(
      'LIMIT',
      `a ${dialect} record has at most ${longestRecord} bytes, but this one needs ${recordLength}. Put long text in memos.`,
    );
  }
  const hasMemos = definitions.some(({ type }) => isMemoType(type, dialect));
  const flags = hasMemos && dialect === 'vfp' ? TABLE_FLAGS.memo : 0;
  return {
    version: versionOf(definitions, dialect, hasMemos),
    flags,
    language: languageDriverOf(encoding.name),
    style,
    fields,
    hasMemos,
  };
}
