import type { Conditions } from './shapes';

/** What `native/binding/queries.cc` exports. */
export interface QueryCalls {
  countMatches(table: number, conditions: Conditions): number;
}
