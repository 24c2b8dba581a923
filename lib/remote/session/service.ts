import { XbaseError } from '../../base/errors';
import { show } from '../../base/wording';
import type { Call, News } from '../wire/frames';
import type { Identify } from '../wire/values';

/** What a call that is under way can do with its client. */
export interface Caller {
  sendPart(part: unknown): void;
  /** Waits until the client has heard. @throws {@link XbaseError} `ABORTED` */
  report(done: number): void;
  /** @throws {@link XbaseError} `ABORTED` if the client has cancelled or gone. */
  checkInterrupt(): void;
  /** Answers with `value`, and serves calls until the client leaves. Throws if its work failed. */
  serveScope(value: unknown): void;
}

/** One API, as offered to one client. */
export interface Service {
  readonly inTransaction: boolean;
  /** For handles among the results. */
  readonly identify?: Identify;
  /** For handles among the arguments. */
  resolve(id: number): unknown;
  run(call: Call, frame: Uint8Array): unknown;
  /** What has changed since this was last asked. */
  takeNews(): News;
  /** Rolls back, and closes every file. */
  close(): void;
}

export function unlisted(method: unknown): XbaseError {
  return new XbaseError('UNSUPPORTED', `${show(method)} is not a method that a client can call.`);
}

export function forbiddenToReaders(what: string): XbaseError {
  return new XbaseError(
    'READ_ONLY',
    `The token is read-only, which rules out ${what}. Connect with one that may write.`,
  );
}

export function tooManyHandles(most: number): XbaseError {
  return new XbaseError(
    'LIMIT',
    `A connection may have ${most} handles open, such as tables, cursors and iterators. Close some, or raise the server's limits.handles.`,
  );
}
