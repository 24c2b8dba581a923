import type { JoinType, Missing } from '../../types/queries';
import { located, XbaseError } from '../base/errors';
import { show } from '../base/wording';
import { foldName } from '../codec/schema';
import { slice } from '../expression/functions/text';
import type { Scope } from '../expression/scope';
import { convert } from '../expression/site';
import { type Node, TYPE_NAMES } from '../expression/term';
import type { TableView } from '../table/view';
import type { OpenTag } from '../tags/tag-set';
import { checkValue, type Expression, type Tables } from './expressions';
import { sourcesOf, uses } from './graph';
import { recode } from './recode';

export interface RelationOptions {
  readonly on: string;
  /** Undefined if `on` gives a record number. */
  readonly tag: OpenTag | undefined;
  readonly type: JoinType;
  readonly missing: Missing;
  /** The master's place among the members. */
  readonly master: number;
  readonly alias?: string;
  readonly matchLength?: number;
}

export interface Relation extends RelationOptions {
  /** What is sought, in the slave's code page. */
  readonly key: Node;
  /** How many bytes of a text key must match. 0 for other keys. */
  readonly matchLength: number;
}

export interface Member {
  readonly view: TableView;
  readonly alias: string;
  /** Undefined for the top table. */
  readonly relation: Relation | undefined;
}

function refuse(view: TableView, reason: string): never {
  throw new XbaseError('INVALID_ARGUMENT', `${view.core.path}: ${reason}`);
}

function keyFor(
  view: TableView,
  { tag, matchLength = Infinity }: RelationOptions,
  { term, text, encoding }: Expression,
): Pick<Relation, 'key' | 'matchLength'> {
  const { path, tags } = view.core;
  if (tag !== undefined && tag.plan === undefined) tags.keyValue(tag, null);
  const wanted = tag?.plan?.key;
  const value = convert(term, wanted?.type ?? 'N');
  if (value === undefined) {
    const due =
      tag === undefined
        ? 'a join without a tag looks for a record number. Name the tag to search.'
        : `the key of tag ${tag.name}, ${tag.expression}, is ${TYPE_NAMES[wanted!.type]}. Convert with STR, VAL, DTOS or STOD.`;
    throw new XbaseError(
      'EXPRESSION',
      `${path}: the join is on ${show(text)}, which is ${TYPE_NAMES[term.type]}, but ${due}`,
    );
  }
  if (wanted?.type !== 'C') return { key: value.node, matchLength: 0 };
  const length = Math.min(matchLength, value.length, wanted.length, tag!.stored.keyLength);
  const cut = (node: Node): Node => slice(node, 1, length);
  const binary = term.field?.binary === true || uses(value.node, 'sortableBytes');
  const target = binary ? encoding : view.core.encoding;
  if (target !== encoding && encoding.characters === undefined)
    return { key: cut(recode(value.node, encoding, target)), matchLength: length };
  const whole = value.length > length ? cut(value.node) : value.node;
  return { key: recode(whole, encoding, target), matchLength: length };
}

const plainSets = new WeakMap<TableView, RelationSet>();

/** A top table, and the tables that are joined to it or to each other. It never changes. */
export class RelationSet implements Tables {
  /** In the order in which they were joined. A table's place is its source in expressions. */
  readonly members: readonly Member[];
  readonly scopes: readonly Scope[];
  /** Whether a missing match can be an error. */
  readonly canFail: boolean;
  readonly #rules: Partial<Scope>;

  private constructor(members: readonly Member[], rules: Partial<Scope>) {
    this.members = members;
    this.canFail = members.some(({ relation }) => relation?.missing === 'error');
    this.#rules = rules;
    this.scopes = members.map(({ view: { core }, alias }) => ({
      ...core.scope,
      ...rules,
      tables: [{ alias, schema: core.schema }],
    }));
  }

  /**
   * Without options, it gives the same set each time.
   *
   * @param options.scope - Laid over the scope of each table.
   */
  static of(view: TableView, options?: { alias?: string; scope?: Partial<Scope> }): RelationSet {
    const known = options === undefined ? plainSets.get(view) : undefined;
    if (known !== undefined) return known;
    const alias = foldName(options?.alias ?? view.table.alias);
    const set = new RelationSet([{ view, alias, relation: undefined }], options?.scope ?? {});
    if (options === undefined) plainSets.set(view, set);
    return set;
  }

  get top(): TableView {
    return this.members[0]!.view;
  }

  /** Runs a check of an expression, and names the top table in its error. */
  checked<T>(check: () => T): T {
    const { path } = this.top.core;
    try {
      return check();
    } catch (error) {
      throw located(error, path);
    }
  }

  /** @throws {@link ExpressionError} for a fault in `on`. */
  join(view: TableView, options: RelationOptions): RelationSet {
    const alias = foldName(options.alias ?? view.table.alias);
    if (this.members.some((member) => member.alias === alias))
      refuse(view, `the query has a table ${alias} already. Give this one an alias.`);
    const on = checkValue(this, options.on, options.master);
    const line = this.#lineOf(options.master);
    for (const source of sourcesOf(on.term.node)) {
      if (line.includes(source)) continue;
      const other = this.members[source]!.alias;
      refuse(
        view,
        `the join is on ${show(on.text)}, but its master is ${this.members[options.master]!.alias}. Give master: ${show(other)}.`,
      );
    }
    const relation = { ...options, ...keyFor(view, options, on) };
    return new RelationSet([...this.members, { view, alias, relation }], this.#rules);
  }

  /** The places of a table and of its slaves, each before its own. */
  depthFirst(place = 0): number[] {
    const slaves = this.members.flatMap(({ relation }, i) => (relation?.master === place ? i : []));
    return [place, ...slaves.flatMap((slave) => this.depthFirst(slave))];
  }

  /** A table and the masters above it. */
  #lineOf(place: number): number[] {
    const { relation } = this.members[place]!;
    return relation === undefined ? [place] : [place, ...this.#lineOf(relation.master)];
  }
}
