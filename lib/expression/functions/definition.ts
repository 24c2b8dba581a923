import type { Site } from '../site';
import { type Term, UNBOUNDED } from '../term';

export interface Definition {
  /**
   * A type letter for each argument, or `x` for any type. Those after a `?` may be left out, and a
   * final `*` repeats the one before it.
   */
  readonly takes: string;
  /** The arguments have the types in `takes`. */
  readonly build: (site: Site, ...args: Term[]) => Term;
}

export type Definitions = Readonly<Record<string, Definition>>;

export function define(takes: string, build: Definition['build']): Definition {
  return { takes, build };
}

/** The most characters that `count` can ask for. */
export function mostOf(count: Term, limit = UNBOUNDED): number {
  return Math.max(Math.min(Math.trunc(count.literal ?? limit), limit), 0);
}
