import type { StoredField } from './shapes';

export interface Recovered {
  /** There had been a crash. */
  found: boolean;
  undone: number;
  rebuilt: string[];
  /** Index files that this user cannot rebuild. */
  torn: string[];
  /** Index files that the dead writer had open, and this user has not. */
  unchecked: string[];
}

export interface LoggedTable {
  name: string;
  settings: string;
  version: number;
  recordLength: number;
  fields: Omit<StoredField, 'nextValue' | 'step'>[];
}

interface LoggedHead {
  group: number;
  inTransaction: boolean;
  /** Milliseconds since 1970. */
  time: number;
  user: string;
  tableId: string;
  /** Given with the first entry that has this `tableId`. */
  table?: LoggedTable;
}

export interface LoggedMemo {
  row: number;
  field: number;
  before: Buffer;
  after: Buffer;
}

/** One record updated or, if `before` is empty, some appended. */
export interface LoggedRecords extends LoggedHead {
  kind: 'records';
  recno: number;
  before: Buffer;
  after: Buffer;
  memos: LoggedMemo[];
}

export type Logged = LoggedRecords | (LoggedHead & { kind: 'pack' | 'zap' });

/** What `native/binding/transactions.cc` exports. */
export interface TransactionCalls {
  tableSync(table: number): void;
  /** The sync that `tableClose` would make, but it throws if that fails. It does so only once. */
  tableSyncToClose(table: number): void;

  transactionConfigure(database: number, durable: boolean, user: string): void;
  transactionBegin(database: number, keepLocks: boolean): void;
  transactionActive(database: number): boolean;
  transactionCommit(database: number): void;
  transactionRollback(database: number): void;
  savepointMake(database: number): number;
  savepointRollback(database: number, savepoint: number): void;
  /** Whether the transaction has locked or changed the table. If so, it must not be in use. */
  tableInTransaction(table: number): boolean;

  /** Has the table's writes marked and journaled from now on, and recovers it from any crash. */
  tableGuard(
    table: number,
    name: string,
    settings: string,
    trustTags: boolean,
    force: boolean,
  ): Recovered;
  /** Undefined unless the table has a writer that died. */
  tableCrashSettings(path: string): string | undefined;
  /** Returns whether a replacement of the table's files had been cut short. */
  tableFinishMoves(path: string, writable: boolean): boolean;
  /** With `force` it also removes one that cannot be read. */
  journalSweep(path: string, force: boolean): void;
  /** Keeps a file open exclusively until the result is called. */
  fileHold(path: string, create: boolean): () => void;

  /** Returns whether changes outside transactions now go to a log. */
  tableLogging(table: number, on?: boolean): boolean;
  logOpen(database: number, path: string, how: 'existing' | 'new' | 'replace' | 'either'): void;
  logClose(database: number): void;
  /** The result gives the next entry, or closes the file. */
  logRead(path: string): (close: boolean) => Logged | undefined;
  logFindPlace(table: number, log: string, name: string, force: boolean): number;
  logRollForward(table: number, log: string, name: string, place: number, force: boolean): number;
}
