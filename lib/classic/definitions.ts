// Turns FIELD4INFO and TAG4INFO into the engine's definitions, and back.

import { arrayOf, checkArgument, OBJECT } from '../base/arguments';
import { show } from '../base/wording';
import { type Field, foldName } from '../codec/schema';
import { checkExpression } from '../expression/checker';
import type { Scope } from '../expression/scope';
import type { Dialect } from '../files/dialect';
import type { FieldDefinition } from '../table/field-definition';
import type { TagDefinition } from '../tags/tag-changes';
import { flag, optionalText, text, whole } from './arguments';
import {
  r4candidate,
  r4charBin,
  r4descending,
  r4memo,
  r4memoBin,
  r4null,
  r4str,
  r4unique,
  r4uniqueContinue,
} from './constants';
import { e4candidate, e4create, e4fieldType, e4tagInfo, e4unique } from './error-codes';
import type { Tag4 } from './indexes';
import { refuse } from './refusal';
import type { TextCodec } from './text-codec';
import type { FIELD4INFO, TAG4INFO } from './types';

export const UNIQUE_MODES: readonly number[] = [r4unique, r4uniqueContinue, e4unique];
export const CANDIDATE_MODES: readonly number[] = [r4candidate, e4candidate];

const TYPES: Readonly<Record<Dialect, string>> = {
  foxpro: 'CNFDLMG',
  vfp: 'CNFDLMGIBYTZXVQW',
  dbase3: 'CNDLM',
  dbase4: 'CNFDLMB',
  clipper: 'CNFDLM',
};
const BINARY_TYPES = new Map([
  [r4charBin, r4str],
  [r4memoBin, r4memo],
]);

export function toFieldDefinitions(
  infos: readonly FIELD4INFO[],
  dialect: Dialect,
  codec: TextCodec,
): FieldDefinition[] {
  checkArgument('The fields', infos, arrayOf(OBJECT));
  return infos.map((info) => {
    const name = codec.toEngine(text("A field's name", info.name).trim());
    const given = text(`The type of field ${name}`, info.type).toUpperCase();
    if (given.length !== 1 || !TYPES[dialect].includes(given)) {
      const hint =
        dialect === 'foxpro' && TYPES.vfp.includes(given)
          ? ' Set code4compatibility to 30 first.'
          : '';
      refuse(e4fieldType, `field ${name}: a ${dialect} table has no type ${show(given)}.${hint}`);
    }
    const type = BINARY_TYPES.get(given) ?? given;
    return {
      name,
      type,
      length: 'CNFVQ'.includes(type) ? whole(`The length of field ${name}`, info.len) : undefined,
      decimals: 'NFB'.includes(type) ? whole(`The decimals of field ${name}`, info.dec ?? 0) : 0,
      nullable: dialect === 'vfp' && flag(`The nulls of field ${name}`, info.nulls ?? 0) !== 0,
      binary: BINARY_TYPES.has(given),
    };
  });
}

export function typeOf({ type, binary }: Field): string {
  const own = binary ? [...BINARY_TYPES].find(([, plain]) => plain === type) : undefined;
  return own?.[0] ?? type;
}

export function toFieldInfo(field: Field, codec: TextCodec): Required<FIELD4INFO> {
  return {
    name: codec.fromEngine(foldName(field.key)),
    type: typeOf(field),
    len: field.length,
    dec: field.decimals,
    nulls: field.nullBit === undefined ? 0 : r4null,
  };
}

/** A tag to be made, and its unique mode or 0. */
export interface NewTag {
  readonly definition: TagDefinition;
  readonly mode: number;
}

/**
 * Checks the expressions too, so that a fault in one has its own code.
 *
 * @param scope - The table's, under the classic rules.
 */
export function toNewTags(infos: readonly TAG4INFO[], scope: Scope, codec: TextCodec): NewTag[] {
  checkArgument('The tags', infos, arrayOf(OBJECT));
  return infos.map((info) => {
    const name = foldName(codec.toEngine(text("A tag's name", info.name).trim()));
    const expression = codec.toEngine(text(`The expression of tag ${name}`, info.expression));
    const filter = codec.toEngine(optionalText(`The filter of tag ${name}`, info.filter)).trim();
    const mode = whole(`The unique mode of tag ${name}`, info.unique ?? 0);
    if (![0, ...UNIQUE_MODES, ...CANDIDATE_MODES].includes(mode))
      refuse(e4tagInfo, `tag ${name}: ${mode} is not a unique mode.`);
    checkExpression(expression, scope);
    if (filter !== '' && checkExpression(filter, scope).type !== 'L')
      refuse(e4create, `tag ${name}: the filter must be true or false.`);
    const descending = flag(`The direction of tag ${name}`, info.descending ?? 0) !== 0;
    const unique = mode === 0 ? false : mode === r4uniqueContinue ? 'first' : 'reject';
    return { definition: { name, expression, filter, descending, unique }, mode };
  });
}

/** The names of the tags that Visual FoxPro is to know as candidates. */
export function candidatesOf(tags: readonly NewTag[]): string[] {
  return tags
    .filter(({ mode }) => CANDIDATE_MODES.includes(mode))
    .map(({ definition }) => definition.name);
}

export function toTagInfo(tag: Tag4): Required<TAG4INFO> & { filter: string } {
  const { text: codec, indexes } = tag.data;
  return {
    name: codec.fromEngine(tag.name),
    expression: codec.decode(tag.open.stored.expression),
    filter: tag.open.filter === '' ? '' : codec.decode(tag.open.stored.filter),
    unique: indexes.modeOf(tag),
    descending: tag.open.stored.descending ? r4descending : 0,
  };
}
