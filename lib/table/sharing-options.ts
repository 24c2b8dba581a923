// The options that say how a table is shared with other users, and cached.

import type { Caching, LockProtocol, TableOptions } from '../../types/shapes';
import {
  anyOf,
  BOOLEAN,
  checkOptions,
  integer,
  OBJECT,
  oneOf,
  type Rules,
} from '../base/arguments';

export interface CacheModes {
  /** `'exclusive'` caches only what no other user can change. `'always'` may return stale records. */
  read?: Caching;
  /** `'exclusive'` holds writes back in a table open exclusively, and `'always'` also in a locked one. */
  write?: Caching;
}

export interface CacheOptions extends CacheModes {
  /** The most bytes that a database's page cache takes. Default 128 MiB. */
  memory?: number;
}

/** Which earlier locks a new explicit lock releases first: none, its table's, or the database's. */
export type AutoUnlock = 'off' | 'table' | 'all';

/** The options that can be changed while a table is open. */
export interface SharingSettings {
  /** How long to wait for a lock, in milliseconds. Default 5000. */
  lockTimeout?: number;
  /** A cursor holds the lock of the record that it is on. */
  lockOnRead?: boolean;
  /** Changing a record that is not locked throws `NOT_LOCKED`. */
  enforceLocks?: boolean;
  /** Default `'off'`. */
  autoUnlock?: AutoUnlock;
  /** One mode for reads and writes, or each apart. Default `'exclusive'`. */
  cache?: Caching | CacheModes;
}

export interface SharingOptions extends SharingSettings {
  readOnly?: boolean;
  /** What other users may do meanwhile. Default `'shared'`. */
  access?: 'shared' | 'deny-write' | 'exclusive';
  /** Which bytes stand for which locks. The default follows the dialect. */
  lockProtocol?: LockProtocol;
  /** One mode for reads and writes, or each apart with a memory budget. Default `'exclusive'`. */
  cache?: Caching | CacheOptions;
}

const DEFAULT_TIMEOUT = 5000;
const CACHING = oneOf('off', 'exclusive', 'always');
const MODE_RULES: Rules<CacheModes> = { read: CACHING, write: CACHING };
const CACHE_RULES: Rules<CacheOptions> = { ...MODE_RULES, memory: integer(0, 2 ** 46) };

export const SETTING_RULES: Rules<SharingSettings> = {
  lockTimeout: anyOf(integer(0, 2 ** 31 - 1), oneOf(Infinity)),
  lockOnRead: BOOLEAN,
  enforceLocks: BOOLEAN,
  autoUnlock: oneOf('off', 'table', 'all'),
  cache: anyOf(CACHING, OBJECT),
};

export const SHARING_RULES: Rules<SharingOptions> = {
  ...SETTING_RULES,
  readOnly: BOOLEAN,
  access: oneOf('shared', 'deny-write', 'exclusive'),
  lockProtocol: oneOf(
    'foxpro',
    'vfp',
    'dbase',
    'dbase4',
    'dbase-signed',
    'clipper',
    'clipper-ntxlock2',
    'harbour64',
  ),
};

function readCache<Options extends CacheModes>(
  cache: Caching | Options | undefined,
  rules: Rules<Options>,
): CacheModes | Options {
  return typeof cache === 'string'
    ? { read: cache, write: cache }
    : checkOptions('cache', cache, rules);
}

/** Only the modes that `settings` names. */
export function cacheModesOf({ cache }: SharingSettings): CacheModes {
  return readCache(cache, MODE_RULES);
}

export function cacheOptionsOf({ cache }: SharingOptions): Required<CacheOptions> {
  const given = readCache(cache, CACHE_RULES);
  return { read: 'exclusive', write: 'exclusive', memory: 128 * 2 ** 20, ...given };
}

export function nativeTimeout({ lockTimeout = DEFAULT_TIMEOUT }: SharingSettings): number {
  return lockTimeout === Infinity ? -1 : lockTimeout;
}

export function nativeSharing(options: SharingOptions): Omit<TableOptions, 'largeFiles'> {
  const { readOnly = false, access = 'shared' } = options;
  const { read, write } = cacheOptionsOf(options);
  return {
    readOnly,
    access,
    lockTimeout: nativeTimeout(options),
    cacheReads: read,
    cacheWrites: write,
  };
}
