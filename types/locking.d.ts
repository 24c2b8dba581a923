import type { LockProtocol } from './shapes';

type MemoPlace = [
  table: number,
  recno: number,
  records: Uint8Array,
  at: number,
  fieldOffset: number,
  fieldLength: number,
];

/** What `native/binding/locking.cc` exports. A target is a record number, 0 for appending, or -1 for the file. */
export interface LockingCalls {
  lockSetProtocol(table: number, protocol: LockProtocol): void;
  /** How the header's count and the file's size disagreed under the header lock, since the last call. */
  takeDiscrepancy(table: number): string | undefined;
  /** @param timeout - Milliseconds, or -1 for no limit. */
  lockConfigure(table: number, timeout: number, enforced: boolean): void;
  /** Takes each table's target, or none of them. A record need not exist. */
  lockTake(tables: Uint32Array, targets: number[]): void;
  /** Without a target it releases all that the table keeps. */
  lockRelease(table: number, target: number | undefined): void;
  /** Whether `lockTake` would add nothing. */
  lockIsKept(table: number, target: number): boolean;
  /** Also true for what a transaction holds, and when no other user can write. */
  lockIsHeld(table: number, target: number): boolean;
  lockIsBlocked(table: number, target: number): boolean;
  tableRefresh(table: number): void;
  /** A memo of record `recno`, which lies at `at` in `records`. It is never one half rewritten. */
  recordMemo(...where: MemoPlace): Buffer | null;
  /** A memo that is smaller than `room` is put there, and its size is returned. */
  recordMemo(...where: [...MemoPlace, room: Uint8Array | undefined]): Buffer | number | null;
  /**
   * While these four aligned bytes of a SharedArrayBuffer are not all 0, this thread's lock waits
   * end at once. Keep them alive for as long as the thread runs.
   */
  setInterruptFlag(flag: Uint8Array): void;
}
