/** The kinds of failure. A code's meaning never changes; `docs/api.md` explains each. */
export type ErrorCode =
  | 'ABORTED'
  | 'ACCESS_DENIED'
  | 'BUSY'
  | 'CLOSED'
  | 'CONNECTION'
  | 'CORRUPT'
  | 'DISK_FULL'
  | 'DUPLICATE_KEY'
  | 'ENCODING'
  | 'EXPRESSION'
  | 'FILE_EXISTS'
  | 'FILE_NOT_FOUND'
  | 'INTERNAL'
  | 'INVALID_ARGUMENT'
  | 'INVALID_VALUE'
  | 'IO'
  | 'LIMIT'
  | 'LOCKED'
  | 'NEEDS_RECOVERY'
  | 'NO_MATCH'
  | 'NO_RECORD'
  | 'NOT_LOCKED'
  | 'OUTCOME_UNKNOWN'
  | 'READ_ONLY'
  | 'STALE_INDEX'
  | 'TAG_EXISTS'
  | 'TRANSACTION'
  | 'UNKNOWN_FIELD'
  | 'UNKNOWN_TAG'
  | 'UNSUPPORTED'
  | 'VALUE_TOO_LONG';

/** Every failure of xbasedb. The message says where it happened and what to do. */
export class XbaseError extends Error {
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
XbaseError.prototype.name = 'XbaseError';

/** Whether `error` is an XbaseError with one of `codes`, or with any code if none is given. */
export function hasCode(error: unknown, ...codes: ErrorCode[]): error is XbaseError {
  return error instanceof XbaseError && (codes.length === 0 || codes.includes(error.code));
}

/** Puts `place` in front of an XbaseError's message. Other errors pass unchanged. */
export function located(error: unknown, place: string): unknown {
  return error instanceof XbaseError
    ? new XbaseError(error.code, `${place}: ${error.message}`)
    : error;
}

const SYSTEM_CODES = new Map<unknown, ErrorCode>([
  ['ENOENT', 'FILE_NOT_FOUND'],
  ['ENOTDIR', 'FILE_NOT_FOUND'],
  ['EEXIST', 'FILE_EXISTS'],
  ['EACCES', 'ACCESS_DENIED'],
  ['EPERM', 'ACCESS_DENIED'],
  ['EROFS', 'ACCESS_DENIED'],
  ['ENOSPC', 'DISK_FULL'],
  ['EDQUOT', 'DISK_FULL'],
  ['EFBIG', 'DISK_FULL'],
]);

/** Runs a call to `node:fs`, and turns its failure into an XbaseError about `path`. */
export function withFile<T>(path: string, action: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    if (error instanceof XbaseError) throw error;
    const { code, message } = error as NodeJS.ErrnoException;
    const reason = /^\w+: ([^,]+)/.exec(message)?.[1] ?? message;
    throw new XbaseError(SYSTEM_CODES.get(code) ?? 'IO', `${path}: cannot ${action}: ${reason}.`, {
      cause: error,
    });
  }
}
