import path from 'node:path';
import type { Worker } from 'node:worker_threads';

import { postAndRing, sharedWords, startThread } from '../threads';
import { Kind, kindOf } from '../wire/frames';
import { END, type Ended, type SessionSettings, Slot } from './contract';

export interface SessionListener {
  frame(frame: Uint8Array): void;
  /** The last that is heard. `outcome` is an error if the thread died. */
  ended(outcome: Ended | Error): void;
}

/** A worker thread that runs one session after another, as seen from outside. */
export class SessionThread {
  readonly #words = sharedWords(Object.keys(Slot).length);
  readonly #worker: Worker;
  #listener: SessionListener | undefined;
  #ending = false;
  #alive = true;

  constructor() {
    let cause = new Error('it was stopped');
    this.#worker = startThread(path.join(__dirname, 'worker.js'), this.#words)
      .on('message', (message: Uint8Array | Ended) => {
        if ('clean' in message) this.#finish(message);
        else this.#listener?.frame(message);
      })
      .on('error', (error) => (cause = error))
      .on('exit', () => {
        this.#alive = false;
        this.#finish(cause);
      });
  }

  get alive(): boolean {
    return this.#alive;
  }

  begin(settings: SessionSettings, listener: SessionListener): void {
    this.#listener = listener;
    this.#ending = false;
    Atomics.store(this.#words, Slot.running, 1);
    postAndRing(this.#worker, this.#words, settings);
  }

  /** Takes any frame from the client. Signals act at once, since the session may be blocked. */
  send(frame: Uint8Array): void {
    if (this.#ending) return;
    const kind = kindOf(frame);
    if (kind === Kind.end) this.end();
    else if (kind === Kind.cancel) this.#interrupt();
    else if (kind === Kind.resume) this.#resume();
    else {
      Atomics.store(this.#words, Slot.interrupt, 0);
      postAndRing(this.#worker, this.#words, frame);
    }
  }

  /** Has the session give up its call, roll back and close its files. */
  end(): void {
    if (this.#ending || this.#listener === undefined) return;
    this.#ending = true;
    this.#interrupt();
    postAndRing(this.#worker, this.#words, END);
  }

  /** {@link end}, for a process that is exiting and so can hear no more. */
  endAndWait(timeout: number): void {
    this.end();
    if (this.#alive) Atomics.wait(this.#words, Slot.running, 1, timeout);
  }

  /** Whether the thread keeps the process running. */
  setBusy(busy: boolean): void {
    if (busy) this.#worker.ref();
    else this.#worker.unref();
  }

  async stop(): Promise<void> {
    await this.#worker.terminate();
  }

  #interrupt(): void {
    Atomics.store(this.#words, Slot.interrupt, 1);
    this.#resume();
  }

  #resume(): void {
    Atomics.store(this.#words, Slot.resumed, 1);
    Atomics.notify(this.#words, Slot.resumed);
  }

  #finish(outcome: Ended | Error): void {
    const listener = this.#listener;
    this.#listener = undefined;
    listener?.ended(outcome);
  }
}
