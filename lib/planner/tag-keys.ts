// What a tag's keys say of the values in a record.

import type { Range } from '../../types/queries';
import type { Node } from '../expression/term';
import type { KeyPlan } from '../tags/key-plan';
import type { OpenTag } from '../tags/tag-set';
import type { Bounds } from './formula';
import { fold, isField, operandsOf, signatureOf, uses } from './graph';
import {
  calendarDays,
  type Cut,
  daysToTexts,
  type Interval,
  type Intervals,
  union,
} from './intervals';
import { originOf, type Size, sizeOf } from './text-shape';

/** One of the texts that a key is strung together from. */
export interface KeyPart extends Size {
  readonly signature: string;
  /** Of the text that it is the start of, or of the date that it spells. */
  readonly subject: string;
  readonly isDate: boolean;
}

export interface TagKey {
  readonly tag: OpenTag;
  readonly plan: KeyPlan;
  readonly signature: string;
  /** None unless the key is text. */
  readonly parts: readonly KeyPart[];
  /** How many bytes of text a key holds. */
  readonly room: number;
}

/** The part of a tag that holds the records of some bounds. */
export interface TagMatch {
  readonly key: TagKey;
  readonly intervals: Intervals;
  readonly bounds: readonly Bounds[];
  /** The keys are long enough to tell those records from all others. */
  readonly complete: boolean;
}

const MOST_COMBINATIONS = 1000;
const EXACT_DIGITS = 15;
const NO_TEXT = Buffer.alloc(0);
/** How far a key of each numeric kind may lie from its value. */
const SLACKS: Partial<Record<KeyPlan['kind'], number>> = {
  double: 0,
  decimal: 0,
  numberText: 0,
  currency: 1e-4,
  integer: 1,
  dateTime: 1000,
};

export function partsOf(text: Node): KeyPart[] {
  return operandsOf(text, 'concat').map((node) => {
    const origin = originOf(node);
    const isDate = origin.op === 'dateToText' && isField(origin.args[0]!, 'fieldDate');
    const subject = signatureOf(isDate ? origin.args[0]! : origin);
    return { ...sizeOf(node), signature: signatureOf(node), subject, isDate };
  });
}

function isSteady({ key, filter }: KeyPlan): boolean {
  return [key, filter].every((term) => !term || !uses(term.node, 'now', 'recordCount'));
}

const keys = new WeakMap<OpenTag, TagKey | undefined>();

/** Undefined if its keys do not follow from the record, or are not in the order of their values. */
export function keyOf(tag: OpenTag): TagKey | undefined {
  if (keys.has(tag)) return keys.get(tag);
  const { plan, stored } = tag;
  let key;
  const justAField = plan?.key.field !== undefined && plan.filter === undefined;
  if (plan !== undefined && plan.kind !== 'general' && (justAField || isSteady(plan))) {
    const node = fold(plan.key.node);
    const parts = plan.kind === 'text' ? partsOf(node) : [];
    const room = stored.keyLength - Number(stored.nullable);
    key = { tag, plan, signature: signatureOf(node), parts, room };
  }
  keys.set(tag, key);
  return key;
}

/** Whether the key is a field whose values all have keys of their own, in the same order. */
export function isFaithful({ tag, plan: { key, kind } }: TagKey): boolean {
  const { field } = key;
  if (field === undefined || kind === 'dateTime' || field.storage === 'currency') return false;
  if (kind === 'integer') return field.storage === 'integer';
  if (
    kind === 'numberText' &&
    (tag.stored.keyLength < field.length || tag.stored.decimals < field.decimals)
  )
    return false;
  return kind === 'double' || field.length <= EXACT_DIGITS;
}

function mapCuts(set: Intervals, change: (cut: Cut, high: boolean) => Cut | undefined): Intervals {
  return union(
    set.map(({ low, high }) => ({
      low: low && change(low, false),
      high: high && change(high, true),
    })),
  );
}

/** Keys are rounded, and engines differ in a last bit, so only whole numbers are taken at their word. */
function isExact(kind: KeyPlan['kind'], cut: Cut | undefined): boolean {
  if (cut === undefined || kind === 'integer') return true;
  return Number.isInteger(cut.value) && Math.abs(cut.value as number) < 1e15;
}

function widen(key: TagKey, set: Intervals, slack: number): Intervals {
  const { kind } = key.plan;
  const most = kind === 'integer' ? 2 ** 31 - 2 : kind === 'currency' ? 9e14 : 1e60;
  const faithful = isFaithful(key);
  return mapCuts(set, (cut, high) => {
    if (faithful && isExact(kind, cut)) return cut;
    const value = cut.value as number;
    const outward = high ? 1 : -1;
    if (value * outward > most) return undefined;
    const held = Math.min(Math.max(value, -most), most);
    return { value: held + outward * (slack + Math.abs(held) * 1e-13), after: high };
  });
}

function numberIntervals(key: TagKey, set: Intervals): Intervals | undefined {
  const { kind } = key.plan;
  if (kind === 'logical') return set;
  if (kind === 'dateText' || kind === 'dateBlankLast')
    return isFaithful(key) ? calendarDays(set) : undefined;
  const slack = SLACKS[kind];
  if (slack === undefined) return undefined;
  let exact = isFaithful(key);
  for (const { low, high } of set) exact &&= isExact(kind, low) && isExact(kind, high);
  return exact ? set : widen(key, set, slack);
}

function isWhole({ low, high }: Interval, length: number): boolean {
  if (low === undefined || high === undefined || low.after || !high.after) return false;
  const text = low.value as Buffer;
  return text.length === length && text.equals(high.value as Buffer);
}

function behind(prefix: Buffer, { low, high }: Interval): Interval {
  const move = (cut: Cut | undefined, after: boolean): Cut | undefined =>
    cut === undefined && prefix.length === 0
      ? undefined
      : {
          value: Buffer.concat([prefix, (cut?.value ?? NO_TEXT) as Buffer]),
          after: cut?.after ?? after,
        };
  return { low: move(low, false), high: move(high, true) };
}

/** Bounds on the first part, and on each next one as long as those before it are pinned down. */
function matchParts({ parts }: TagKey, all: readonly Bounds[]): [Intervals, Bounds[], number] {
  let intervals: Intervals = [];
  let prefixes: Buffer[] = [NO_TEXT];
  let reach = 0;
  const used: Bounds[] = [];
  for (const part of parts) {
    const bounds = all.find(({ subject }) => signatureOf(subject) === part.subject);
    if (bounds === undefined || (!part.fixed && part !== parts.at(-1))) break;
    const own = part.isDate ? daysToTexts(bounds.intervals) : bounds.intervals;
    if (used.length > 0 && own.length * prefixes.length > MOST_COMBINATIONS) break;
    intervals = prefixes.flatMap((prefix) => own.map((interval) => behind(prefix, interval)));
    used.push(bounds);
    reach += part.most;
    if (!own.every((interval) => isWhole(interval, part.most))) break;
    prefixes = intervals.map(({ low }) => low!.value as Buffer);
  }
  return [intervals, used, reach];
}

function isStartOf({ parts, signature }: TagKey, { subject }: Bounds): boolean {
  if (subject.op !== 'concat') return false;
  return (
    signatureOf(subject) === signature ||
    partsOf(subject).every((part, i) => part.fixed && part.signature === parts[i]?.signature)
  );
}

function matchText(key: TagKey, all: readonly Bounds[]): TagMatch | undefined {
  const start = all.find((bounds) => isStartOf(key, bounds));
  const [texts, bounds, reach] = start
    ? [start.intervals, [start], Infinity]
    : matchParts(key, all);
  if (bounds.length === 0) return undefined;
  const room = Math.min(key.room, reach);
  let complete = true;
  const intervals = mapCuts(texts, (cut, high) => {
    const text = cut.value as Buffer;
    if (text.length <= room) return cut;
    complete = false;
    return { value: text.subarray(0, room), after: high };
  });
  return { key, intervals, bounds, complete };
}

/** @param all - Bounds that all hold. */
export function matchTag(key: TagKey, all: readonly Bounds[]): TagMatch | undefined {
  if (key.plan.kind === 'text') {
    // Without room for NULL, there is no telling where the owner put a key that is partly NULL.
    const hidden = key.plan.key.nullable && !key.tag.stored.nullable && key.parts.length > 1;
    return hidden && !key.tag.stored.candidate ? undefined : matchText(key, all);
  }
  for (const bounds of all) {
    if (signatureOf(bounds.subject) !== key.signature) continue;
    const intervals = numberIntervals(key, bounds.intervals);
    return intervals && { key, intervals, bounds: [bounds], complete: true };
  }
  return undefined;
}

/** The ranges of keys for `intervals`, in the order of their values. */
export function rangesOf(key: TagKey, intervals: Intervals): Range[] {
  const ranges: Range[] = [];
  for (const { low, high } of intervals) {
    ranges.push({
      low: low && { value: low.value, inclusive: !low.after },
      high: high && { value: high.value, inclusive: high.after },
    });
  }
  // One NULL part makes the whole key NULL, whatever the others hold.
  const { tag, parts } = key;
  const NULL = { value: null, inclusive: true };
  return tag.stored.nullable && parts.length > 1 ? [{ low: NULL, high: NULL }, ...ranges] : ranges;
}

/** Intervals that take in every key, in the order of their values. */
export function allKeys({ plan }: TagKey): Intervals {
  const open = { low: undefined, high: undefined };
  return plan.kind === 'dateBlankLast' ? calendarDays([open]) : [open];
}
