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

export interface CacheOptions {
  /** `'exclusive'` caches only what no other user can change. `'always'` may return stale records. */
  read?: Caching;
  /** Whether writes may be held back while no other user can see them. */
  write?: Caching;
  /** The most bytes that a database's page cache takes. Default 128 MiB. */
  memory?: number;
}

export interface SharingOptions {
  readOnly?: boolean;
  /** What other users may do meanwhile. Default `'shared'`. */
  access?: 'shared' | 'deny-write' | 'exclusive';
  /** How long to wait for a lock, in milliseconds. Default 5000. */
  lockTimeout?: number;
  /** Which bytes stand for which locks. The default follows the dialect. */
  lockProtocol?: LockProtocol;
  /** One mode for reads and writes, or each apart. Default `'exclusive'`. */
  cache?: Caching | CacheOptions;
}

const CACHING = oneOf('off', 'exclusive', 'always');
const CACHE_RULES: Rules<CacheOptions> = {
  read: CACHING,
  write: CACHING,
  memory: integer(0, 2 ** 46),
};

export const SHARING_RULES: Rules<SharingOptions> = {
  readOnly: BOOLEAN,
  access: oneOf('shared', 'deny-write', 'exclusive'),
  lockTimeout: anyOf(integer(0, 2 ** 31 - 1), oneOf(Infinity)),
  lockProtocol: oneOf(
    'foxpro',
    'dbase',
    'dbase-signed',
    'clipper',
    'clipper-ntxlock2',
    'harbour64',
  ),
  cache: anyOf(CACHING, OBJECT),
};

export function cacheOptionsOf({ cache }: SharingOptions): Required<CacheOptions> {
  const given =
    typeof cache === 'string'
      ? { read: cache, write: cache }
      : checkOptions('cache', cache, CACHE_RULES);
  return { read: 'exclusive', write: 'exclusive', memory: 128 * 2 ** 20, ...given };
}

export function nativeSharing(options: SharingOptions): Omit<TableOptions, 'largeFiles'> {
  const { readOnly = false, access = 'shared', lockTimeout = 5000 } = options;
  const { read, write } = cacheOptionsOf(options);
  return {
    readOnly,
    access,
    lockTimeout: lockTimeout === Infinity ? -1 : lockTimeout,
    cacheReads: read,
    cacheWrites: write,
  };
}
