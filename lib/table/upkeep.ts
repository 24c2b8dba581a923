// Rewriting a table's files, and checking them.

import type { Progress } from '../../types/shapes';
import { native } from '../native';
import type { TableCore } from './core';

export interface CheckResult {
  ok: boolean;
  /** Each names a file and a place in it. */
  problems: string[];
}

/** Runs a change that may give the records new numbers. It returns how many it removed. */
function renumber(core: TableCore, change: () => number): number {
  core.flushPending();
  core.beforeWrite();
  const removed = change();
  if (removed > 0) core.generation++;
  return removed;
}

export function pack(core: TableCore, onProgress: Progress): number {
  return renumber(core, () => native.tablePack(core.handle, onProgress));
}

export function zap(core: TableCore, first: number, last: number, onProgress: Progress): number {
  return renumber(core, () => native.tableZap(core.handle, first, last, onProgress));
}

export function reindex(core: TableCore, onProgress: Progress): void {
  core.flushPending();
  core.beforeWrite();
  native.tableReindex(core.handle, undefined, onProgress);
}

export function compressMemo(core: TableCore, onProgress: Progress): void {
  core.assertChangeable();
  core.flushPending();
  core.version++;
  native.memoCompress(core.handle, onProgress);
}

export function check(core: TableCore, onProgress: Progress): CheckResult {
  core.flushPending();
  const lacks =
    core.facts.options.autoOpen === false ? [] : core.tags.faults.map(({ message }) => message);
  if (core.schema.hasMemos && core.facts.memo === undefined)
    lacks.push('its memo file is missing or damaged');
  const problems = [
    ...lacks.map((lack) => `${core.path}: ${lack}`),
    ...native.tableCheck(core.handle, onProgress),
  ];
  return { ok: problems.length === 0, problems };
}
