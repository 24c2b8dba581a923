// A table's fields and tags as callers see them.

import type { Field } from '../codec/schema';
import type { OpenTag } from '../tags/tag-set';
import type { FieldInfo, TagInfo } from './types';

export function describeField({
  name,
  key,
  type,
  length,
  decimals,
  nullBit,
  binary,
  autoIncrement,
}: Field): FieldInfo {
  return {
    name,
    type,
    length,
    decimals,
    ...(key !== name && { key }),
    ...(nullBit !== undefined && { nullable: true }),
    ...(binary && { binary }),
    ...(autoIncrement !== undefined && { autoIncrement: { ...autoIncrement } }),
  };
}

export function describeTag({ name, expression, filter, unique, stored }: OpenTag): TagInfo {
  const { descending, collation } = stored;
  return { name, expression, filter, unique, descending, ...(collation !== '' && { collation }) };
}
