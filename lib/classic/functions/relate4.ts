// Relations and queries.

import { show } from '../../base/wording';
import { flag, handleOf, optionalText, text, whole } from '../arguments';
import { forAll } from '../code';
import { r4success } from '../constants';
import { Data4 } from '../data';
import { entry } from '../entry';
import { e4parm } from '../error-codes';
import { tagOf } from '../indexes';
import { isOptimizable } from '../optimizable';
import { refuse } from '../refusal';
import { ACTIONS, addSlave, lookUp, Relate4, TYPES } from '../relation';
import type { DATA4, RELATE4, TAG4 } from '../types';

/** A new set with this table on top. */
export const relate4init = entry('relate4init', Data4, null, (data): RELATE4 => new Relate4(data));

/** Adds a table in whose `tag` the master's `expression` is sought. Without a tag that is a record number. */
export const relate4createSlave = entry(
  'relate4createSlave',
  Relate4,
  null,
  (master, table: DATA4 | null, expression: string, tag: TAG4 | null = null): RELATE4 => {
    const data = handleOf('The slave table', table, Data4, master);
    return addSlave(
      master,
      data,
      text('The expression', expression),
      tag === null ? undefined : tagOf(data, tag),
    );
  },
);

function change(member: Relate4, what: 'type' | 'action', value: number): number {
  const before = member[what];
  if (!(what === 'type' ? TYPES : ACTIONS).has(value))
    refuse(e4parm, `${show(value)} is not a relation's ${what}.`);
  member[what] = value;
  if (value !== before) member.tree.reset();
  return before;
}

/** Sets `relate4exact`, `relate4scan` or `relate4approx`, and returns the type before. */
export const relate4type = entry('relate4type', Relate4, -1, (member, type: number) =>
  change(member, 'type', type),
);

/** Sets what a missing match does, and returns the action before. */
export const relate4errorAction = entry(
  'relate4errorAction',
  Relate4,
  -1,
  (member, action: number) => change(member, 'action', action),
);

/** Sets how many characters are compared, and returns the length in force. */
export const relate4matchLen = entry('relate4matchLen', Relate4, -1, (member, length: number) => {
  member.wantedLength = whole('The length', length) > 0 ? length : Infinity;
  member.tree.reset();
  return member.matchLength;
});

function setText({ tree }: Relate4, what: 'query' | 'sort', given: string | null): number {
  const wanted = { query: '', sort: '', [what]: optionalText('The expression', given).trim() };
  tree.request(wanted.query, wanted.sort);
  tree[what] = wanted[what];
  tree.reset();
  return r4success;
}

/** Keeps only the rows for which `query` is true. `''` keeps all. */
export const relate4querySet = entry(
  'relate4querySet',
  Relate4,
  -1,
  (member, query: string | null) => setText(member, 'query', query),
);

/** Orders the rows by `sort`. `''` leaves them in the top table's order. */
export const relate4sortSet = entry('relate4sortSet', Relate4, -1, (member, sort: string | null) =>
  setText(member, 'sort', sort),
);

/** Moves every table to the first row. `r4eof` if there is none. */
export const relate4top = entry('relate4top', Relate4, -1, ({ tree }) => tree.edge(false));

/** Moves every table to the last row. `r4eof` if there is none. */
export const relate4bottom = entry('relate4bottom', Relate4, -1, ({ tree }) => tree.edge(true));

/** Going back needs `relate4bottom` or `relate4skipEnable` first. */
export const relate4skip = entry('relate4skip', Relate4, -1, ({ tree }, steps: number) =>
  tree.skip(whole('The number of steps', steps)),
);

export const relate4skipEnable = entry(
  'relate4skipEnable',
  Relate4,
  -1,
  ({ tree }, enable: number | boolean) => {
    tree.reversible = flag('The flag', enable) !== 0;
    return r4success;
  },
);

export const relate4eof = entry('relate4eof', Relate4, -1, ({ tree }) => Number(tree.eof));

/** Looks up every slave below this table, for its current record. */
export const relate4doAll = entry('relate4doAll', Relate4, -1, ({ family }) => {
  for (const slave of family.slice(1)) lookUp(slave);
  return r4success;
});

/** Looks up this slave, for its master's current record. */
export const relate4doOne = entry('relate4doOne', Relate4, -1, (slave) => {
  lookUp(slave);
  return r4success;
});

/** The next member of the set, depth first, or `null`. */
export const relate4next = entry('relate4next', Relate4, null, (member): RELATE4 | null => {
  const { family } = member.tree.top;
  return family[family.indexOf(member) + 1] ?? null;
});

export const relate4data = entry('relate4data', Relate4, null, ({ data }): DATA4 => data);

export const relate4dataTag = entry(
  'relate4dataTag',
  Relate4,
  null,
  ({ from }): TAG4 | null => from?.tag ?? null,
);

export const relate4master = entry(
  'relate4master',
  Relate4,
  null,
  ({ from }): RELATE4 | null => from?.master ?? null,
);

export const relate4masterExpr = entry(
  'relate4masterExpr',
  Relate4,
  '',
  ({ from }) => from?.expression.source ?? '',
);

/** Drops what was computed. The next move must be to the top or the bottom. */
export const relate4changed = entry('relate4changed', Relate4, undefined, ({ tree }) => {
  tree.reset();
});

/** 1 if a tag can narrow the query. */
export const relate4optimizeable = entry('relate4optimizeable', Relate4, -1, ({ tree }) =>
  Number(isOptimizable(tree.top.data, tree.query)),
);

/** Ends the whole set, and closes its tables if asked. */
export const relate4free = entry(
  'relate4free',
  Relate4,
  -1,
  ({ tree }, closeTables: number | boolean = 0) => {
    const doomed = flag('The flag', closeTables) === 0 ? [] : tree.top.family;
    tree.close();
    forAll(doomed, ({ data }) => {
      data.close();
    });
    return r4success;
  },
  'run',
);
