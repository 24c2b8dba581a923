// Chooses the tags that find a formula's records.

import type { Range } from '../../types/queries';
import { native } from '../native';
import type { TableCore } from '../table/core';
import { type Bounds, boundsOf, type Formula } from './formula';
import { matchTag, rangesOf, type TagMatch } from './tag-keys';
import type { UsableTags } from './usable-tags';

/** The engine takes it as a `Narrowing`. */
export type TagTree =
  | {
      readonly kind: 'tag';
      readonly tag: number;
      readonly ranges: Range[];
      readonly match: TagMatch;
      readonly entries?: number;
    }
  | { readonly kind: 'all' | 'any'; readonly parts: readonly TagTree[] };

/** So few records are worth picking out of a table of any size. */
const FEW_RECORDS = 32;

function matchAll(bounds: readonly Bounds[], tags: UsableTags): TagTree[] {
  const matches = [];
  for (const key of tags.keysFor(bounds)) {
    const match = matchTag(key, bounds);
    if (match !== undefined) matches.push(match);
  }
  matches.sort(
    (a, b) =>
      b.bounds.length - a.bounds.length ||
      Number(b.complete) - Number(a.complete) ||
      a.key.room - b.key.room,
  );
  const unserved = new Set(bounds);
  const trees: TagTree[] = [];
  for (const match of matches) {
    let serves = false;
    for (const one of match.bounds) serves ||= unserved.has(one);
    if (!serves || !tags.accepts(match.key)) continue;
    for (const one of match.bounds) unserved.delete(one);
    const { key, intervals } = match;
    trees.push({ kind: 'tag', tag: key.tag.id, ranges: rangesOf(key, intervals), match });
  }
  return trees;
}

function join(kind: 'all' | 'any', parts: readonly TagTree[]): TagTree | undefined {
  if (parts.length === 1) return parts[0];
  return kind === 'all' && parts.length === 0 ? undefined : { kind, parts };
}

/** Undefined if no tag can rule a record out. */
export function chooseTags(formula: Formula, tags: UsableTags): TagTree | undefined {
  if (formula.kind === 'bounds') return join('all', matchAll([formula], tags));
  if (formula.kind === 'any') {
    const parts = formula.parts.map((part) => chooseTags(part, tags));
    return parts.every((part) => part !== undefined) ? join('any', parts) : undefined;
  }
  const nested = formula.parts.filter(({ kind }) => kind !== 'bounds');
  return join('all', [
    ...matchAll(boundsOf(formula), tags),
    ...nested.flatMap((part) => chooseTags(part, tags) ?? []),
  ]);
}

export function leavesOf(tree: TagTree | undefined): (TagTree & { kind: 'tag' })[] {
  if (tree === undefined) return [];
  return tree.kind === 'tag' ? [tree] : tree.parts.flatMap(leavesOf);
}

/** The part of `tree` that was read. It takes its tags' counts off the front of `counts`. */
function prune(tree: TagTree, counts: number[]): TagTree | undefined {
  if (tree.kind === 'tag') {
    const entries = counts.shift()!;
    return entries < 0 ? undefined : { ...tree, entries };
  }
  const parts = tree.parts.flatMap((part) => prune(part, counts) ?? []);
  return tree.kind === 'any' && parts.length < tree.parts.length
    ? undefined
    : join(tree.kind, parts);
}

export interface Narrowed {
  readonly tree: TagTree;
  /** How many entries each tag of the tree gave, or -1 if it was not read. */
  readonly counts: readonly number[];
  readonly recnos: Uint32Array;
}

/** The tags that were read, each with its `entries`. */
export function treeRead({ tree, counts }: Narrowed): TagTree {
  return prune(tree, [...counts])!;
}

/** Reads the tags. Undefined if they leave most of the table, which a scan reads sooner. */
export function narrow({ handle }: TableCore, tree: TagTree): Narrowed | undefined {
  const most = Math.max(Math.floor(native.recordCount(handle) / 2), FEW_RECORDS);
  const found = native.queryNarrow(handle, tree, most);
  return found && { tree, counts: found.counts, recnos: found.recnos };
}
