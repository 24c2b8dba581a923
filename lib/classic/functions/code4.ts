// Starting and stopping, caching, and named expressions.

import { foldName } from '../../codec/schema';
import { native } from '../../native';
import { handleOf, text } from '../arguments';
import { applyCaching } from '../caching';
import { Code4, forAll, INDEX_EXTENSIONS } from '../code';
import { OPT4ALL, r4success } from '../constants';
import { entry } from '../entry';
import { e4parm } from '../error-codes';
import { Expr4 } from '../expression';
import { refuse } from '../refusal';
import { save } from '../saving';
import type { CODE4, DATA4, EXPR4, Flavour } from '../types';

/** A new engine instance: one user, whose locks keep out every other. `null` for an unknown flavour. */
export function code4init(flavour?: Flavour): CODE4;
export function code4init(flavour: string): CODE4 | null;
export function code4init(flavour: unknown = 'fox'): CODE4 | null {
  const known = typeof flavour === 'string' && Object.hasOwn(INDEX_EXTENSIONS, flavour);
  return known ? new Code4(flavour as Flavour) : null;
}

/** Rolls back any transaction, closes everything and ends the instance. */
export const code4initUndo = entry(
  'code4initUndo',
  Code4,
  -1,
  (code) => {
    code.close();
    return r4success;
  },
  'run',
);

/** Closes every table. */
export const code4close = entry(
  'code4close',
  Code4,
  -1,
  (code) => {
    code.closeTables();
    return r4success;
  },
  'run',
);

/** Calls `d4flush` on every table. */
export const code4flush = entry('code4flush', Code4, -1, (code) => {
  forAll(code.tables, (data) => {
    save(data);
    native.tableSync(data.core.handle);
  });
  return r4success;
});

/** The open table with that alias, or `null`. */
export const code4data = entry('code4data', Code4, null, (code, alias: string): DATA4 | null => {
  const wanted = foldName(text('The alias', alias).trim());
  return [...code.tables].find((data) => foldName(data.alias) === wanted) ?? null;
});

export const code4indexExtension = entry(
  'code4indexExtension',
  Code4,
  '',
  (code): string => INDEX_EXTENSIONS[code.flavour],
  'run',
);

function setCaching(code: Code4, caching: Code4['caching']): number {
  code.caching = caching;
  forAll(code.tables, applyCaching);
  return r4success;
}

/** Caches each table as its `optimize` and `optimizeWrite` modes say. */
export const code4optStart = entry('code4optStart', Code4, -1, (code) =>
  setCaching(code, 'started'),
);

/** Writes what the cache holds back, and caches nothing until `code4optStart`. */
export const code4optSuspend = entry('code4optSuspend', Code4, -1, (code) =>
  setCaching(code, 'suspended'),
);

/** Locks every open table, and caches it fully. */
export const code4optAll = entry('code4optAll', Code4, -1, (code) => {
  code.locks.takeAll([...code.tables].map((data) => [data, 'file']));
  for (const { optimize } of code.tables) optimize.read = optimize.write = OPT4ALL;
  return setCaching(code, 'started');
});

/** Lets expressions and queries call `expression` as `name()`. */
export const code4calcCreate = entry(
  'code4calcCreate',
  Code4,
  -1,
  (code, expression: EXPR4 | null, name: string) => {
    const { data, source } = handleOf('The expression', expression, Expr4, code);
    const key = foldName(text('The name', name).trim());
    if (!/^[A-Z_]\w*$/.test(key))
      refuse(e4parm, 'a name has letters, digits and underscores, and starts with no digit.');
    code.calculations.set(key, { data, source: data.text.toEngine(source) });
    return r4success;
  },
);

/** Forgets every name that `code4calcCreate` made. */
export const code4calcReset = entry('code4calcReset', Code4, -1, (code) => {
  code.calculations.clear();
  return r4success;
});

/** Does nothing: JavaScript manages memory. */
export function u4allocFree(cb: CODE4 | null, size: number): number;
export function u4allocFree(): number {
  return r4success;
}

/** Does nothing: JavaScript manages memory. */
export function u4free(memory: unknown): number;
export function u4free(): number {
  return r4success;
}
