import type { XbaseError } from '../../base/errors';
import {
  type Answer,
  decodeFrame,
  errorOf,
  type Failure,
  Kind,
  kindOf,
  type News,
  saysInTransaction,
  signalFrame,
} from '../wire/frames';
import { expectWellFormed } from '../wire/values';
import { aborted, whenAborted } from './abort';
import { lossError, type Transport, type TransportListener } from './transport';

export interface Request {
  readonly frame: Uint8Array;
  /** Asked when the call is sent: whether it would make a change last. */
  readonly commits: () => boolean;
  readonly signal?: AbortSignal;
  readonly onPart?: (part: unknown) => void;
  readonly onProgress?: (done: number) => void;
}

interface Pending extends Request {
  readonly resolve: (value: unknown) => void;
  readonly reject: (error: unknown) => void;
  readonly stopListening: () => void;
  /** What `onProgress` threw. */
  thrown?: { error: unknown };
}

/** Sends calls to a session one at a time, in order, and settles each with its answer. */
export class Line implements TransportListener {
  /** As of the last answer. */
  inTransaction = false;
  /** How many answers have come. */
  answers = 0;
  /** Settles when the session is over, with why no more calls can be made. */
  readonly ended: Promise<XbaseError>;
  readonly #transport: Transport;
  readonly #onNews: (news: News) => void;
  readonly #waiting = new Set<Pending>();
  #current: Pending | undefined;
  #committing = false;
  #end: XbaseError | undefined;
  #announceEnd!: (reason: XbaseError) => void;

  constructor(transport: Transport, onNews: (news: News) => void) {
    this.#transport = transport;
    this.#onNews = onNews;
    this.ended = new Promise((resolve) => (this.#announceEnd = resolve));
    transport.listen(this);
  }

  get busy(): boolean {
    return this.#current !== undefined;
  }

  /** A new error for each call that is refused, once the line is closed or lost. */
  get refusal(): XbaseError | undefined {
    return this.#end && errorOf(this.#end);
  }

  request(request: Request): Promise<unknown> {
    const { signal } = request;
    if (this.#end !== undefined) return Promise.reject(errorOf(this.#end));
    if (signal?.aborted === true) return Promise.reject(aborted(signal));
    return new Promise((resolve, reject) => {
      const stopListening = whenAborted(signal, (error) => {
        if (this.#waiting.delete(pending)) reject(error);
        else this.#transport.send(signalFrame(Kind.cancel));
      });
      const pending: Pending = { ...request, resolve, reject, stopListening };
      this.#waiting.add(pending);
      this.#sendNext();
    });
  }

  /** Ends the session, which rolls back. Later calls are refused with `reason`. */
  async close(reason: XbaseError): Promise<void> {
    if (this.#end === undefined) {
      this.#refuse(reason);
      this.#transport.setBusy(true);
      this.#transport.send(signalFrame(Kind.end));
    }
    await this.ended;
  }

  frame(frame: Uint8Array): void {
    const pending = this.#current;
    const kind = kindOf(frame);
    const body = decodeFrame(frame);
    expectWellFormed(pending !== undefined, 'it answers no call');
    if (kind === Kind.part) pending.onPart?.(body);
    else if (kind === Kind.progress) this.#progress(pending, body as number);
    else {
      const [value, news] = body as Answer;
      this.inTransaction = saysInTransaction(frame);
      this.answers++;
      this.#current = undefined;
      this.#settle(pending, kind === Kind.result, value, news);
      this.#sendNext();
    }
  }

  lost(why: string, orderly: boolean): void {
    const { name } = this.#transport;
    const pending = this.#current;
    const reason = this.#end ?? lossError(name, why, this.inTransaction, false);
    pending?.stopListening();
    pending?.reject(this.#committing && !orderly ? lossError(name, why, false, true) : reason);
    this.#current = undefined;
    this.inTransaction = false;
    this.#refuse(reason);
    this.#announceEnd(reason);
  }

  #refuse(reason: XbaseError): void {
    this.#end = reason;
    for (const pending of this.#waiting) {
      pending.stopListening();
      pending.reject(errorOf(reason));
    }
    this.#waiting.clear();
  }

  #sendNext(): void {
    if (this.#current !== undefined || this.#end !== undefined) return;
    const [next] = this.#waiting;
    this.#transport.setBusy(next !== undefined);
    if (next === undefined) return;
    this.#waiting.delete(next);
    this.#current = next;
    this.#committing = next.commits();
    this.#transport.send(next.frame);
  }

  #progress(pending: Pending, done: number): void {
    try {
      pending.onProgress?.(done);
    } catch (error) {
      pending.thrown = { error };
    }
    this.#transport.send(signalFrame(pending.thrown ? Kind.cancel : Kind.resume));
  }

  #settle(pending: Pending, succeeded: boolean, value: unknown, news: News): void {
    const { signal, thrown } = pending;
    pending.stopListening();
    try {
      this.#onNews(news);
    } catch (error) {
      // It comes from the caller's own onWarning.
      pending.reject(error);
    }
    if (succeeded) pending.resolve(value);
    else if (thrown !== undefined) pending.reject(thrown.error);
    else if (signal?.aborted === true && (value as Failure).code === 'ABORTED')
      pending.reject(aborted(signal));
    else pending.reject(errorOf(value as Failure));
  }
}
