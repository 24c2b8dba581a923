// Telling the caller of duplicate keys, as the mode of their tag says.

import { hasCode } from '../base/errors';
import type { Node } from '../expression/term';
import { RelationSet } from '../planner/relation-set';
import type { Request } from '../planner/request';
import { Run } from '../planner/run';
import { r4candidate, r4success, r4unique, r4uniqueContinue } from './constants';
import type { Data4 } from './data';
import type { Tag4 } from './indexes';
import { refuse } from './refusal';

type Modes = readonly (readonly [name: string, mode: number])[];

/** The unique mode of each open tag, under each name that a message may use. */
export function openModes({ indexes }: Data4): Modes {
  return indexes.tags.flatMap((tag) =>
    [tag.name, tag.open.name].map((name) => [name, indexes.modeOf(tag)] as const),
  );
}

/** Runs `work`. If it meets a duplicate key, the call ends with the mode of that tag. */
export function refusingDuplicates(modes: () => Modes, work: () => unknown): void {
  try {
    work();
  } catch (error) {
    if (!hasCode(error, 'DUPLICATE_KEY')) throw error;
    const named = /, tag (.+?):/.exec(error.message)?.[1];
    const mode = modes().find(([name]) => name === named)?.[1] ?? r4unique;
    refuse(mode === r4candidate ? r4unique : mode, error.message);
  }
}

function leavesOut({ data, open }: Tag4): boolean {
  const count = (filter: Node | undefined, tag?: Request['tag']): number => {
    const conditions = filter === undefined ? [] : [{ text: open.filter, node: filter }];
    const set = RelationSet.of(data.view);
    return Run.once(
      { set, conditions, order: [], tag, includeDeleted: true, optimize: false },
      (run) => run.count(),
    );
  };
  return open.unique === 'first' && count(undefined, open) < count(open.plan?.filter?.node);
}

/** What a build of these tags gives: `r4uniqueContinue` if one of them had to leave a record out. */
export function buildResult(tags: readonly Tag4[]): number {
  return tags.some(leavesOut) ? r4uniqueContinue : r4success;
}
