// Which tags hold every record that a query can give.

import { DELETED_MARK } from '../codec/row-reader';
import { compile } from '../expression/compiler';
import { type Node, op, opWith } from '../expression/term';
import { native } from '../native';
import type { TableCore } from '../table/core';
import type { OpenTag } from '../tags/tag-set';
import { type Bounds, boundsOf, readAll, readCondition } from './formula';
import { fold, offsetsRead, operandsOf, signatureOf } from './graph';
import { includes } from './intervals';
import { keyOf, type TagKey } from './tag-keys';

export const NOT_DELETED = op('not', opWith('fieldByteIs', [0, 0, 1, DELETED_MARK]));

export class UsableTags {
  /** Why each tag that would have been of use was passed over. */
  readonly refusals = new Map<OpenTag, string>();
  readonly #core: TableCore;
  readonly #conditions: readonly Node[];
  #known: readonly Bounds[] | undefined;
  readonly #accepted = new Set<OpenTag>();

  /** @param conditions - What is true of every record that is wanted. */
  constructor(core: TableCore, conditions: readonly Node[]) {
    this.#core = core;
    this.#conditions = conditions;
  }

  get keys(): TagKey[] {
    return this.#core.tags.all.flatMap((tag) => keyOf(tag) ?? []);
  }

  /** Those that share a field with one of `bounds`. The rest are not worth analysing. */
  keysFor(bounds: readonly Bounds[]): TagKey[] {
    const bounded = new Set<number>();
    for (const { subject } of bounds)
      for (const offset of offsetsRead(subject)) bounded.add(offset);
    const keys = [];
    for (const tag of this.#core.tags.all) {
      let shares = false;
      for (const offset of tag.plan ? offsetsRead(tag.plan.key.node) : [])
        shares ||= bounded.has(offset);
      const key = shares ? keyOf(tag) : undefined;
      if (key !== undefined) keys.push(key);
    }
    return keys;
  }

  accepts(key: TagKey): boolean {
    const { tag, plan } = key;
    if (this.#accepted.has(tag)) return true;
    if (this.refusals.has(tag)) return false;
    let fault;
    if (tag.hindrance !== undefined) fault = 'it cannot be kept current';
    else if (tag.unique === 'first') fault = 'it holds only the first record of each key';
    else if (plan.filter !== undefined && !this.#implies(fold(plan.filter.node)))
      fault = `the query does not imply its filter, ${tag.filter}`;
    else if (
      !native.tagHoldsSample(this.#core.handle, tag.id) ||
      (tag.unique !== false && !this.#lacksNoDuplicates(key))
    )
      fault = 'it lacks records of the table, or is not in byte order';
    if (fault === undefined) this.#accepted.add(tag);
    else this.refusals.set(tag, fault);
    return fault === undefined;
  }

  #implies(filter: Node): boolean {
    const signature = signatureOf(filter);
    if (this.#conditions.some((condition) => signatureOf(condition) === signature)) return true;
    if (filter.op === 'and') return operandsOf(filter, 'and').every((part) => this.#implies(part));
    if (filter.op === 'or' && operandsOf(filter, 'or').some((part) => this.#implies(part)))
      return true;
    const { formula, exactly } = readCondition(filter);
    if (formula.kind !== 'bounds' || exactly === undefined) return false;
    this.#known ??= boundsOf(readAll(this.#conditions));
    return this.#known.some(
      ({ subject, intervals }) =>
        signatureOf(subject) === signatureOf(formula.subject) &&
        includes(formula.intervals, intervals),
    );
  }

  /**
   * The file does not say whether a unique tag has always refused duplicates, and another user may
   * leave one out at any time. So its keys are counted, and only once if nobody else can write.
   */
  #lacksNoDuplicates({ tag, plan }: TagKey): boolean {
    if (tag.stored.candidate || tag.complete === true) return true;
    const { handle, alone } = this.#core;
    const programs = plan.filter === undefined ? [] : [compile(plan.filter.node)];
    const due = native.countMatches(handle, { includeDeleted: true, programs });
    const complete = native.tagEntryCount(handle, tag.id) === due;
    // A rollback can bring a duplicate back.
    tag.complete = complete && alone && !native.tableInTransaction(handle);
    return complete;
  }
}
