// Finds a tag whose order is the one that a sort would give.

import { op } from '../expression/term';
import { fold, isField, signatureOf } from './graph';
import type { SortKey } from './request';
import { isFaithful, type KeyPart, partsOf, type TagKey } from './tag-keys';
import type { UsableTags } from './usable-tags';

export interface OrderingTag {
  readonly key: TagKey;
  /** Keys that agree on this many bytes tie. */
  readonly tieLength: number;
}

function textParts({ term }: SortKey): KeyPart[] | undefined {
  if (term.type === 'C') return partsOf(fold(term.node));
  return isField(term.node, 'fieldDate') ? partsOf(op('dateToText', term.node)) : undefined;
}

function tieLengthOf(key: TagKey, order: readonly SortKey[]): number | undefined {
  const { plan, tag, room } = key;
  const { term } = order[0]!;
  if (plan.key.nullable && !tag.stored.nullable && !tag.stored.candidate) return undefined;
  if (order.length === 1 && signatureOf(fold(term.node)) === key.signature) {
    const alike =
      plan.kind === 'text'
        ? term.length <= room
        : plan.kind === 'double' || plan.kind === 'logical' || isFaithful(key);
    return alike ? tag.stored.keyLength : undefined;
  }
  if (tag.stored.nullable) return undefined;
  const wanted = order.flatMap((sortKey) => textParts(sortKey) ?? [undefined]);
  let length = 0;
  for (const [i, part] of wanted.entries()) {
    if (part?.fixed !== true || part.signature !== key.parts[i]?.signature) return undefined;
    length += part.most;
  }
  return length > 0 && length <= room ? length : undefined;
}

export function findOrderingTag(
  order: readonly SortKey[],
  tags: UsableTags,
): OrderingTag | undefined {
  if (order.length === 0 || order.some(({ descending }) => descending !== order[0]!.descending))
    return undefined;
  for (const key of tags.keys.toSorted((a, b) => a.room - b.room)) {
    const tieLength = tieLengthOf(key, order);
    if (tieLength !== undefined && tags.accepts(key)) return { key, tieLength };
  }
  return undefined;
}
