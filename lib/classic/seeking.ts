// Searching a tag.

import type { KeyValue } from '../../types/shapes';
import { storedToJulian } from '../date/stored';
import { compile } from '../expression/compiler';
import { native } from '../native';
import type { KeyPlan } from '../tags/key-plan';
import { r4after, r4entry, r4noTag, r4success } from './constants';
import { leadingNumber, readDateTime } from './conversions';
import type { Data4 } from './data';
import { e4seek, e4tagExpr } from './error-codes';
import { heldRecord } from './expression';
import type { Tag4 } from './indexes';
import { arrive, arriveAtEnd, leave, placedCursor } from './moving';
import { refuse } from './refusal';

export function planOf({ open }: Tag4): KeyPlan {
  return (
    open.plan ?? refuse(e4tagExpr, `${open.file.path}, tag ${open.name}: ${open.hindrance ?? ''}`)
  );
}

function keyOf(tag: Tag4, sought: string | number): number | Buffer {
  const { type, length } = planOf(tag).key;
  if (typeof sought === 'number') {
    if (type !== 'C') return sought;
    refuse(e4seek, `tag ${tag.name} has character keys, so seek it with d4seek.`);
  }
  if (type === 'C') return tag.data.text.encode(sought).subarray(0, length);
  if (type === 'N') return leadingNumber(sought);
  if (type === 'L') return Number(/^[TY]/i.test(sought));
  return type === 'D' ? Math.max(storedToJulian(sought), 0) : readDateTime(sought);
}

/** The record that `key` leads to, read into `incoming`: negative if it only follows, 0 at the end. */
export function findKey(tag: Tag4, key: KeyValue, next = false): number {
  const { data } = tag;
  const cursor = next ? placedCursor(data, tag) : tag.cursor;
  data.placed = undefined;
  return native.cursorSeek(data.core.handle, cursor, data.buffer.incoming, key, false, next);
}

/** Whether the current record's key matches, whether or not the tag holds the record. */
function currentMatches(tag: Tag4, key: number | Buffer): boolean {
  const own = native.expressionRun(compile(planOf(tag).key.node), [heldRecord(tag.data)]);
  if (typeof key === 'number' || !Buffer.isBuffer(own)) return own === key;
  return own.toString('latin1').padEnd(key.length).startsWith(key.toString('latin1'));
}

/** @param next - If the current key matches, take one step instead. */
export function seek(data: Data4, sought: string | number, next: boolean): number {
  const tag = data.indexes.default;
  if (tag === undefined) return r4noTag;
  const key = keyOf(tag, sought);
  leave(data);
  const onward = next && data.onRecord;
  const found = findKey(tag, key, onward);
  if (found === 0) return arriveAtEnd(data);
  const stepped = found < 0 && onward && currentMatches(tag, key);
  arrive(data, Math.abs(found), tag);
  // A collation can match other bytes. Then the miss was a step if the tag has a match at all.
  const collated = found < 0 && onward && planOf(tag).kind === 'general' && findKey(tag, key) > 0;
  return found > 0 ? r4success : stepped || collated ? r4entry : r4after;
}
