// Chooses for each field a definition that holds its values in another dialect.

import { anyOf, checkArgument, OBJECT, oneOf } from '../base/arguments';
import { located, XbaseError } from '../base/errors';
import { tidyStoredNumber } from '../codec/decimal';
import { encodeText, type Encoding } from '../codec/encoding';
import { type Field, foldName } from '../codec/schema';
import { type Dialect, DIALECTS } from '../files/dialect';
import { type FieldDefinition, isFieldName, NAME_RULE } from '../table/field-definition';
import type { CopyOptions, FieldChange } from './options';
import { changeAdvice, type Source } from './source';

export interface FieldPlan {
  readonly from: Field;
  readonly definition: FieldDefinition;
  /** The caller has said that a NULL may become a blank. */
  readonly dropsNulls: boolean;
}

export interface Target {
  readonly dialect: Dialect;
  readonly encoding: Encoding;
}

type Shape = Pick<FieldDefinition, 'type' | 'length' | 'decimals' | 'binary'>;

const INTEGER_WIDTH = 11;
const BLOB_TYPES: Partial<Record<Dialect, string>> = { vfp: 'W', foxpro: 'G', dbase4: 'B' };

function refuse(source: Source, field: Field, reason: string, change: FieldChange): never {
  const advice = `Use another dialect, or ${changeAdvice(field, change)}.`;
  throw source.locate(new XbaseError('UNSUPPORTED', `${reason} ${advice}`), field);
}

/** Text keeps its width, or grows to that of its longest value in another encoding. */
function textShape(source: Source, field: Field, { dialect, encoding }: Target): Shape {
  let length = Math.max(field.length, 1);
  if (!field.binary && encoding.name !== source.core.encoding.name) {
    source.forEachText(field, (text) => {
      length = Math.max(length, encodeText(text, encoding).length);
    });
  }
  const { longestText } = DIALECTS[dialect];
  if (length > longestText) {
    const reason = `it needs ${length} bytes, and a ${dialect} field has at most ${longestText}.`;
    refuse(source, field, reason, { type: 'M' });
  }
  const visual = dialect === 'vfp';
  return { type: visual ? field.type : 'C', length, binary: visual && field.binary };
}

/** The widest number that the dialect has, with the point where every value fits. */
function fittedShape(source: Source, field: Field, dialect: Dialect, type: string): Shape {
  const length = DIALECTS[dialect].longestNumber;
  let whole = 1;
  let needed = 0;
  source.forEachText(field, (text) => {
    const [before = '', after = ''] = tidyStoredNumber(text, 0)!.split('.');
    whole = Math.max(whole, before.length);
    needed = Math.max(needed, after.replace(/0+$/, '').length);
  });
  const room = Math.max(length - whole - 1, 0);
  if (whole > length || needed > room) {
    const reason = `its values have up to ${whole} places before the point and ${needed} after it, and a ${dialect} number has ${length} in all.`;
    refuse(source, field, reason, { type: 'C', length: 40 });
  }
  return { type, length, decimals: Math.max(needed, Math.min(field.decimals, room)) };
}

function numberShape(source: Source, field: Field, dialect: Dialect): Shape {
  const { length, decimals } = field;
  const { types, longestNumber } = DIALECTS[dialect];
  const type = types.includes(field.type) ? field.type : 'N';
  return length <= longestNumber && decimals < length
    ? { type, length, decimals }
    : fittedShape(source, field, dialect, type);
}

function blobShape(source: Source, field: Field, dialect: Dialect): Shape {
  const { type, length } = field;
  if (dialect === 'vfp' && type === 'Q') return { type, length };
  if (dialect === 'vfp' && type === 'M') return { type, binary: true };
  if ('GP'.includes(type) && DIALECTS[dialect].types.includes(type)) return { type };
  return {
    type: BLOB_TYPES[dialect] ?? refuse(source, field, `${dialect} has no binary fields.`, false),
  };
}

function shapeOf(source: Source, field: Field, target: Target): Shape {
  const { dialect } = target;
  const visual = dialect === 'vfp';
  switch (field.storage) {
    case 'text':
    case 'varchar':
      return textShape(source, field, target);
    case 'date':
    case 'logical':
    case 'memo':
      return { type: field.type };
    case 'blob':
    case 'varbinary':
      return blobShape(source, field, dialect);
    case 'number':
      return numberShape(source, field, dialect);
    case 'integer':
    case 'integer7':
      return visual ? { type: 'I' } : { type: 'N', length: INTEGER_WIDTH };
    case 'double':
    case 'double7':
      return visual
        ? { type: 'B', decimals: field.decimals }
        : fittedShape(source, field, dialect, 'N');
    case 'currency':
      return visual ? { type: 'Y' } : fittedShape(source, { ...field, decimals: 4 }, dialect, 'N');
    case 'dateTime':
    case 'timestamp7':
      if (visual) return { type: 'T' };
      refuse(source, field, `${dialect} cannot store a time of day.`, { type: 'C', length: 23 });
  }
}

function planField(
  source: Source,
  from: Field,
  target: Target,
  change: Partial<FieldDefinition>,
): FieldPlan {
  const { dialect, encoding } = target;
  const visual = dialect === 'vfp';
  if (change.name === undefined && !isFieldName(foldName(from.key), encoding)) {
    const advice = `Give it another with ${changeAdvice(from, { name: 'NEW' })}.`;
    throw source.locate(new XbaseError('UNSUPPORTED', `${NAME_RULE} ${advice}`), from);
  }
  const retyped = change.type !== undefined;
  const counter = retyped ? undefined : from.autoIncrement;
  if (counter !== undefined && !visual && change.autoIncrement !== false)
    refuse(source, from, `${dialect} has no autoincrement.`, { autoIncrement: false });
  // These two have a blank, which Visual FoxPro's binary numbers lack.
  const hasBlank = from.storage === 'double7' || (from.storage === 'integer7' && from.type === 'I');
  const sized = change.length !== undefined && from.storage === 'text';
  const shape = retyped || sized ? { type: from.type } : shapeOf(source, from, target);
  return {
    from,
    definition: {
      name: from.key,
      ...shape,
      nullable: visual && (from.nullBit !== undefined || hasBlank),
      autoIncrement: visual &&
        counter !== undefined && { ...counter, step: Math.max(counter.step, 1) },
      ...Object.fromEntries(Object.entries<unknown>(change).filter(([, set]) => set !== undefined)),
    },
    dropsNulls: change.nullable === false,
  };
}

/** @throws {@link XbaseError} naming a field that the target cannot hold. */
export function planFields(
  source: Source,
  target: Target,
  given: CopyOptions['fields'] = {},
): FieldPlan[] {
  const { schema, path } = source.core;
  const changes = new Map<Field, FieldChange>();
  for (const [name, change] of Object.entries(given)) {
    try {
      checkArgument(`the change to field ${name}`, change, anyOf(OBJECT, oneOf(false)));
      changes.set(schema.get(name), change);
    } catch (error) {
      throw located(error, path);
    }
  }
  return schema.fields.flatMap((field) => {
    const change = changes.get(field) ?? {};
    return change === false ? [] : [planField(source, field, target, change)];
  });
}
