// Every method that a client can call, by the kind of handle that it is called on.

export type HandleKind = 'db' | 'table' | 'cursor' | 'scan' | 'spool';

export interface Traits {
  /** It may change files. */
  readonly writes?: true;
  /** It writes what a cursor was given, if anything. */
  readonly saves?: true;
  /** It takes locks, which keep writers out. */
  readonly locks?: true;
  /** It says what is logged, which a server decides for itself. */
  readonly logs?: true;
  /** Which of its arguments is the options that take `onProgress`. */
  readonly progressAt?: number;
  /** It may change the state of other handles of this kind. */
  readonly ripples?: 'table' | 'cursor';
}

const PLAIN: Traits = {};
const WRITES: Traits = { writes: true };
const SAVES: Traits = { saves: true };
const LOGS: Traits = { logs: true };
const LOCKS: Traits = { locks: true, ripples: 'cursor' };
const REREADS: Traits = { ripples: 'cursor' };
const REWRITES: Traits = { writes: true, progressAt: 0, ripples: 'cursor' };

export const METHODS = {
  'db.start': PLAIN,
  'db.release': PLAIN,
  'db.open': { ripples: 'table' },
  'db.create': { writes: true, progressAt: 1 },
  'db.copyTable': { writes: true, progressAt: 2 },
  'db.spool': WRITES,
  'db.transaction': REREADS,
  /** Ends the innermost `db.transaction` or `table.withLock`, whose answer it gets. */
  'db.leave': PLAIN,
  'db.begin': PLAIN,
  'db.commit': REREADS,
  'db.rollback': REREADS,
  'db.lock': LOCKS,
  'db.unlock': SAVES,
  'db.logFile': PLAIN,
  'db.openLog': LOGS,
  'db.closeLog': LOGS,
  'db.suspendCache': PLAIN,
  'db.resumeCache': PLAIN,
  'db.close': SAVES,

  'table.recordCount': PLAIN,
  'table.logging': PLAIN,
  'table.setLogging': LOGS,
  'table.get': PLAIN,
  'table.find': PLAIN,
  'table.rows': PLAIN,
  'table.cursor': PLAIN,
  'table.queryRows': PLAIN,
  'table.queryCursor': PLAIN,
  'table.queryResult': PLAIN,
  'table.append': WRITES,
  'table.appendMany': { writes: true, progressAt: 0 },
  'table.update': WRITES,
  'table.delete': { writes: true, ripples: 'cursor' },
  'table.recall': { writes: true, ripples: 'cursor' },
  'table.flush': SAVES,
  'table.refresh': REREADS,
  'table.configure': PLAIN,
  'table.lock': LOCKS,
  'table.lockAppend': LOCKS,
  'table.lockFile': LOCKS,
  'table.withLock': LOCKS,
  'table.unlock': SAVES,
  'table.holdsLock': PLAIN,
  'table.isLockedElsewhere': PLAIN,
  'table.createTags': { writes: true, progressAt: 1, ripples: 'table' },
  'table.dropTag': { writes: true, ripples: 'table' },
  'table.openIndex': { ripples: 'table' },
  'table.reindex': { writes: true, progressAt: 0, ripples: 'table' },
  'table.pack': REWRITES,
  'table.zap': REWRITES,
  'table.compressMemo': REWRITES,
  'table.check': { progressAt: 0 },
  'table.close': SAVES,

  'cursor.top': SAVES,
  'cursor.bottom': SAVES,
  'cursor.skip': SAVES,
  'cursor.go': SAVES,
  'cursor.seek': SAVES,
  'cursor.seekNext': SAVES,
  'cursor.get': PLAIN,
  'cursor.row': PLAIN,
  'cursor.set': WRITES,
  'cursor.flush': SAVES,
  'cursor.discard': PLAIN,
  'cursor.close': SAVES,

  'scan.next': PLAIN,
  'scan.more': PLAIN,
  'spool.add': PLAIN,
} as const satisfies Record<`${HandleKind}.${string}`, Traits>;

export type Method = keyof typeof METHODS;

/** The methods of a query that give another query, and those that give plain data. */
export const QUERY_STEPS = ['join', 'where', 'orderBy', 'select', 'limit', 'offset'] as const;
export const QUERY_RESULTS = [
  'relations',
  'first',
  'count',
  'summarize',
  'lookup',
  'explain',
  'lock',
  'unlock',
] as const;

export function traitsOf(method: Method): Traits {
  return METHODS[method];
}
