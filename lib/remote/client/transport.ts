import { XbaseError } from '../../base/errors';

export interface TransportListener {
  /** If this throws, the transport is given up. */
  frame(frame: Uint8Array): void;
  /**
   * The last that is heard.
   *
   * @param orderly - The session is known to have run no call that it did not answer.
   */
  lost(why: string, orderly: boolean): void;
}

/** A way to a session: a thread or a socket. */
export interface Transport {
  /** For messages. */
  readonly name: string;
  /** The largest frame that it takes. */
  readonly messageBytes: number;
  /** Call this once, before the first `send`. */
  listen(listener: TransportListener): void;
  send(frame: Uint8Array): void;
  /** Says whether an answer is awaited. */
  setBusy(busy: boolean): void;
}

export function lossError(
  name: string,
  why: string,
  inTransaction: boolean,
  committing: boolean,
): XbaseError {
  const lost = `${name}: the connection has ended: ${why}.`;
  if (committing) {
    return new XbaseError(
      'OUTCOME_UNKNOWN',
      `${lost} The outcome of the change under way is unknown: it may or may not have been committed. Connect again and look before repeating it.`,
    );
  }
  return new XbaseError(
    'CONNECTION',
    `${lost} ${inTransaction ? 'Its transaction is rolled back. ' : ''}Connect again.`,
  );
}
