// A relation set: a tree of tables, with a query and a sort over its rows.

import { hasCode } from '../base/errors';
import { checkConditions, checkValue } from '../planner/expressions';
import type { Request } from '../planner/request';
import { RelationSet } from '../planner/relation-set';
import { Walk } from '../planner/walk';
import type { Code4 } from './code';
import * as constants from './constants';
import type { Data4 } from './data';
import { e4lookupErr, e4relate } from './error-codes';
import { classicRules, Expr4 } from './expression';
import { LocalHandle } from './handle';
import type { Tag4 } from './indexes';
import { arrive, arriveAtEnd, goOrEnd, leave } from './moving';
import { refuse } from './refusal';
import { findKey, planOf } from './seeking';
import type { RELATE4 } from './types';

const { r4bof, r4eof, r4success, r4terminate, relate4approx, relate4terminate } = constants;

export const TYPES = new Map<number, 'exact' | 'scan' | 'approximate'>([
  [constants.relate4exact, 'exact'],
  [constants.relate4scan, 'scan'],
  [relate4approx, 'approximate'],
]);
export const ACTIONS = new Map<number, 'blank' | 'skip' | 'error'>([
  [constants.relate4blank, 'blank'],
  [constants.relate4skipRec, 'skip'],
  [relate4terminate, 'error'],
]);

/** How a slave is found from its master. Without a tag, the expression gives a record number. */
export interface Link4 {
  readonly master: Relate4;
  readonly expression: Expr4;
  readonly tag: Tag4 | undefined;
}

/** One table of a set. */
export class Relate4 extends LocalHandle implements RELATE4 {
  readonly kind = 'RELATE4';
  readonly code: Code4;
  readonly tree: Tree;
  readonly slaves: Relate4[] = [];
  type: number = constants.relate4exact;
  action: number = constants.relate4blank;
  wantedLength = Infinity;

  constructor(
    readonly data: Data4,
    readonly from?: Link4,
  ) {
    super();
    this.code = data.code;
    this.tree = from?.master.tree ?? new Tree(this);
  }

  /** This and all that lie below it, depth first. */
  get family(): Relate4[] {
    return [this, ...this.slaves.flatMap((slave) => slave.family)];
  }

  /** How many characters are compared. */
  get matchLength(): number {
    if (this.from?.tag === undefined) return 0;
    const { term } = this.from.expression;
    const { open } = this.from.tag;
    if (term.type !== 'C') return open.stored.keyLength;
    return Math.min(this.wantedLength, term.length, planOf(this.from.tag).key.length);
  }
}

function failLookUp({ settings }: Code4, message: string): never {
  refuse(settings.errRelate === 0 ? r4terminate : e4lookupErr, message);
}

/** Positions a slave for its master's record buffer. Without a match it is left blank. */
export function lookUp(slave: Relate4): void {
  const { data, from, type } = slave;
  if (from === undefined) return;
  const { tag, master, expression } = from;
  leave(data);
  const value = master.data.eof ? null : expression.evaluate();
  let found = false;
  if (value !== null && tag === undefined) {
    found = goOrEnd(data, Math.trunc(Number(value))) === r4success;
  } else if (value !== null && tag !== undefined) {
    const recno = findKey(
      tag,
      typeof value === 'number'
        ? value
        : Buffer.from(
            value.toString('latin1').padEnd(slave.matchLength).slice(0, slave.matchLength),
            'latin1',
          ),
    );
    found = recno > 0 || (recno < 0 && type === relate4approx);
    if (found) arrive(data, Math.abs(recno), tag);
  }
  if (found) return;
  arriveAtEnd(data);
  if (slave.action === relate4terminate && type !== relate4approx && !master.data.eof)
    failLookUp(
      data.code,
      `${data.core.path}: no record matches record ${master.data.recno} of ${master.data.alias}.`,
    );
}

/** What the members of a set share. */
class Tree {
  query = '';
  sort = '';
  /** Whether `relate4skip` may go back. */
  reversible = false;
  readonly top: Relate4;
  #run: { readonly walk: Walk; readonly members: readonly Relate4[] } | undefined;

  constructor(top: Relate4) {
    this.top = top;
    top.data.dependants.add(this);
  }

  get eof(): boolean {
    return this.#started().walk.eof;
  }

  /** The set as the planner takes it. This checks every expression. */
  request(query = this.query, sort = this.sort): Request {
    const { data, code, family } = this.top;
    let set = RelationSet.of(data.view, { alias: data.alias, scope: classicRules(code) });
    for (const member of family.slice(1)) {
      const { master, expression, tag } = member.from!;
      if (tag?.closed === true)
        refuse(e4relate, `the tag of slave ${member.data.alias} is closed.`);
      set = set.join(member.data.view, {
        alias: member.data.alias,
        master: family.indexOf(master),
        on: master.data.text.toEngine(expression.source),
        tag: tag?.open,
        type: TYPES.get(member.type)!,
        missing: member.type === relate4approx ? 'blank' : ACTIONS.get(member.action)!,
        matchLength: expression.term.type === 'C' ? member.matchLength : undefined,
      });
    }
    return {
      set,
      conditions: query === '' ? [] : checkConditions(set, data.text.toEngine(query), []),
      order:
        sort === '' ? [] : [{ ...checkValue(set, data.text.toEngine(sort)), descending: false }],
      tag: data.indexes.selected?.open,
      includeDeleted: true,
      optimize: true,
    };
  }

  /** Drops what was computed, so that the next move must be to the top or the bottom. */
  reset(): void {
    this.#run?.walk.close();
    this.#run = undefined;
  }

  edge(last: boolean): number {
    const members = this.top.family;
    this.reset();
    for (const { data } of members) leave(data);
    this.#run = { walk: new Walk(this.request()), members };
    this.reversible ||= last;
    return this.#move((walk) => (last ? walk.bottom() : walk.top())) ? r4success : r4eof;
  }

  skip(steps: number): number {
    const { members } = this.#started();
    if (steps < 0 && !this.reversible)
      refuse(e4relate, 'call relate4bottom or relate4skipEnable before going back.');
    for (const { data } of members) leave(data);
    if (this.#move((walk) => walk.skip(steps))) return r4success;
    return steps < 0 ? r4bof : r4eof;
  }

  close(): void {
    this.reset();
    for (const member of this.top.family) {
      member.closed = true;
      member.from?.expression.close();
      member.data.dependants.delete(this);
    }
  }

  #started(): { readonly walk: Walk; readonly members: readonly Relate4[] } {
    return this.#run ?? refuse(e4relate, 'call relate4top or relate4bottom first.');
  }

  /** Moves the walk, and then every table to its record of the row. */
  #move(step: (walk: Walk) => boolean): boolean {
    const { walk, members } = this.#started();
    let arrived;
    try {
      arrived = step(walk);
    } catch (error) {
      if (!hasCode(error, 'NO_MATCH')) throw error;
      failLookUp(this.top.code, error.message);
    }
    for (const [i, { data }] of members.entries()) goOrEnd(data, walk.eof ? 0 : walk.recnos[i]!);
    return arrived;
  }
}

export function addSlave(
  master: Relate4,
  data: Data4,
  source: string,
  tag: Tag4 | undefined,
): Relate4 {
  const { tree } = master;
  if (tree.top.family.some((member) => member.data === data))
    refuse(
      e4relate,
      `${data.alias} is in the set already. Use d4openClone, and give the clone another alias.`,
    );
  const expression = new Expr4(master.data, source);
  const slave = new Relate4(data, { master, expression, tag });
  tree.reset();
  master.slaves.push(slave);
  try {
    tree.request('', '');
  } catch (error) {
    master.slaves.pop();
    expression.close();
    throw error;
  }
  data.dependants.add(tree);
  return slave;
}
