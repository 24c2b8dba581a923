import path from 'node:path';
import { MessageChannel, type MessagePort, type Worker } from 'node:worker_threads';

import { XbaseError } from '../../base/errors';
import { lossError } from '../client/transport';
import { post, sharedWords, startThread, takeMessage } from '../threads';
import { errorOf, type Failure, Kind, saysInTransaction, signalFrame } from '../wire/frames';
import type { BridgeOrder, Connected, Lost } from './contract';

/** Added to the time that connecting may take, for the bridge thread to start in. */
const START_MS = 30_000;

const bell = sharedWords(1);
/** One thread carries all of this thread's connections. */
let bridge: Worker | undefined;

/** A connection whose calls block the thread until they are answered. */
export class BlockingLine {
  readonly messageBytes: number;
  inTransaction = false;
  /** Why no more calls can be made. */
  lost: XbaseError | undefined;
  readonly #name: string;
  readonly #port: MessagePort;

  /** @throws {@link XbaseError} as `connect` does. */
  constructor(url: string, options: { connectTimeout?: number }) {
    const { port1, port2 } = new MessageChannel();
    bridge ??= startThread(path.join(__dirname, 'bridge.js'), bell);
    bridge.unref();
    bridge.postMessage({ port: port2, url, options } satisfies BridgeOrder, [port2]);
    const patience = START_MS + (Number(options.connectTimeout) || 0);
    const news = takeMessage(port1, bell, patience) as Connected | Failure | undefined;
    if (news === undefined || 'code' in news) {
      port1.close();
      throw news
        ? errorOf(news)
        : new XbaseError('CONNECTION', 'The connecting thread did not start.');
    }
    this.#port = port1;
    this.#name = news.name;
    this.messageBytes = news.messageBytes;
  }

  /**
   * Returns the answer's frame.
   *
   * @param commits - Whether the call may make a change last.
   */
  exchange(frame: Uint8Array, commits: boolean): Uint8Array {
    this.#check(takeMessage(this.#port, bell, 0), false);
    post(this.#port, frame);
    const answer = takeMessage(this.#port, bell);
    this.#check(answer, commits);
    this.inTransaction = saysInTransaction(answer as Uint8Array);
    return answer as Uint8Array;
  }

  /** Returns when the server has ended the session. */
  close(): void {
    if (this.lost !== undefined) return;
    post(this.#port, signalFrame(Kind.end));
    takeMessage(this.#port, bell);
    this.#port.close();
    this.lost = new XbaseError('CLOSED', `${this.#name}: the connection is closed.`);
  }

  #check(news: unknown, committing: boolean): void {
    if (this.lost !== undefined) throw this.lost;
    if (news === undefined || ArrayBuffer.isView(news)) return;
    const { why, orderly } = news as Lost;
    this.#port.close();
    this.lost = lossError(this.#name, why, this.inTransaction, false);
    throw committing && !orderly ? lossError(this.#name, why, false, true) : this.lost;
  }
}
