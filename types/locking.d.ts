import type { LockProtocol } from './shapes';

/** What `native/binding/locking.cc` exports. */
export interface LockingCalls {
  lockSetProtocol(table: number, protocol: LockProtocol): void;
  /** False if the lock was held already. */
  lockRecord(table: number, recno: number): boolean;
  lockFile(table: number): void;
  unlockRecord(table: number, recno: number): void;
  unlockAll(table: number): void;
  tableRefresh(table: number): void;
}
