import { createRequire } from 'node:module';
import type { MessagePort } from 'node:worker_threads';

import { hasCode, XbaseError } from '../../base/errors';
import { post, takeMessage } from '../threads';
import {
  type Call,
  decodeCall,
  encodeFrame,
  failureOf,
  IN_TRANSACTION,
  Kind,
} from '../wire/frames';
import { expectWellFormed, Malformed } from '../wire/values';
import { ApiService } from './api-service';
import { Arena } from './arena';
import type * as Classic from './classic-service';
import { END, type Ended, type SessionSettings, Slot } from './contract';
import type { Caller, Service } from './service';

const DEEPEST_SCOPE = 100;

/** Unwinds a scope whose work failed on the client, or whose session is ending. */
class Abandoned extends Error {}

/** One client's conversation with the engine. It runs each call to its end, blocking as it must. */
export class Session implements Caller {
  readonly #settings: SessionSettings;
  readonly #port: MessagePort;
  readonly #words: Int32Array;
  /** A client in this process keeps the parts themselves, so it gets none. */
  readonly #arena: Arena | undefined;
  #service: Service | undefined;
  #depth = 0;
  #ending = false;
  #fault: string | undefined;

  constructor(settings: SessionSettings, port: MessagePort, words: Int32Array) {
    this.#settings = settings;
    this.#port = port;
    this.#words = words;
    this.#arena = settings.served && new Arena();
  }

  /** Returns whether the session goes on. */
  receive(message: Uint8Array | typeof END): boolean {
    this.#serve(message);
    if (this.#ending) this.#close();
    return !this.#ending;
  }

  sendPart(part: unknown): void {
    post(this.#port, encodeFrame(Kind.part, part, undefined, this.#arena?.allocate));
  }

  report(done: number): void {
    Atomics.store(this.#words, Slot.resumed, 0);
    this.checkInterrupt();
    post(this.#port, encodeFrame(Kind.progress, done));
    Atomics.wait(this.#words, Slot.resumed, 0);
    this.checkInterrupt();
  }

  checkInterrupt(): void {
    if (this.#interrupted) throw new XbaseError('ABORTED', 'The call was aborted.');
  }

  serveScope(value: unknown): void {
    if (this.#depth === DEEPEST_SCOPE)
      throw new XbaseError(
        'LIMIT',
        `Transactions and withLock() nest at most ${DEEPEST_SCOPE} deep.`,
      );
    this.#answer(Kind.result, value);
    this.#depth++;
    let keep;
    while (keep === undefined && !this.#ending)
      keep = this.#serve(takeMessage(this.#port, this.#words) as Uint8Array | typeof END);
    this.#depth--;
    if (keep !== true) throw new Abandoned();
  }

  get #interrupted(): boolean {
    return Atomics.load(this.#words, Slot.interrupt) !== 0;
  }

  /** If the message leaves a scope, this returns whether the scope's work is to be kept. */
  #serve(message: Uint8Array | typeof END): boolean | undefined {
    if (message === END) {
      this.#beginEnding(undefined);
      return undefined;
    }
    this.#arena?.reset();
    try {
      const call = decodeCall(message, (id) => this.#service?.resolve(id));
      if (call[0] === 'db.leave') {
        expectWellFormed(this.#depth > 0, 'it leaves a scope that was not entered');
        return call[3][0] === true;
      }
      this.#answer(Kind.result, this.#serviceFor(call).run(call, message));
    } catch (error) {
      if (error instanceof Malformed) this.#beginEnding(error.message);
      else if (error instanceof Abandoned) this.#answer(Kind.result, undefined);
      else if (this.#interrupted && hasCode(error, 'LOCKED', 'BUSY'))
        this.#answer(Kind.failure, { code: 'ABORTED', message: 'The call was aborted.' });
      else this.#answer(Kind.failure, failureOf(error));
    }
    return undefined;
  }

  #serviceFor([method, , , args]: Call): Service {
    if (this.#service !== undefined) return this.#service;
    if (method === 'classic.start') {
      // Most threads never need it, and start sooner without.
      const { ClassicService } = createRequire(__filename)('./classic-service') as typeof Classic;
      return (this.#service = new ClassicService(this.#settings, args));
    }
    expectWellFormed(method === 'db.start', 'the session has not been started');
    return (this.#service = new ApiService(this.#settings, this));
  }

  #answer(kind: number, value: unknown): void {
    if (this.#ending) return;
    const service = this.#service;
    const flags = service?.inTransaction === true ? IN_TRANSACTION : 0;
    post(
      this.#port,
      encodeFrame(kind | flags, [value, service?.takeNews() ?? []], service?.identify),
    );
  }

  #beginEnding(fault: string | undefined): void {
    this.#ending = true;
    this.#fault = fault;
    // Rolling back may itself have to wait for a lock.
    Atomics.store(this.#words, Slot.interrupt, 0);
  }

  #close(): void {
    let clean = true;
    try {
      this.#service?.close();
    } catch {
      clean = false;
    }
    Atomics.store(this.#words, Slot.running, 0);
    Atomics.notify(this.#words, Slot.running);
    post(this.#port, { fault: this.#fault, clean } satisfies Ended);
  }
}
