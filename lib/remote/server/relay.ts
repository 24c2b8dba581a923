import type { Socket } from 'node:net';

import type { WebSocket } from 'ws';

import type { Ended } from '../session/contract';
import type { SessionListener, SessionThread } from '../session/thread';
import { encodeFrame, isAnswer, Kind, kindOf, saysInTransaction } from '../wire/frames';
import { keepPulse } from '../wire/socket';
import type { ServerSettings } from './options';

/** A client reads each answer before its next call, so only the news of its sending can lag. */
const MOST_UNSENT_ANSWERS = 4;
/** How long a client has to take the last messages. */
const FAREWELL_MS = 2000;

const SIGNALS: readonly number[] = [Kind.cancel, Kind.resume, Kind.end];

/** Carries frames between a socket and its session, and ends the session if the client misbehaves or goes. */
export class Relay implements SessionListener {
  readonly #socket: WebSocket;
  readonly #thread: SessionThread;
  readonly #idleLimit: number;
  readonly #onEnded: (why: string, reusable: boolean) => void;
  #calling = false;
  #unsent = 0;
  #idle: NodeJS.Timeout | undefined;
  /** Set once the session has been told to end. From then on the thread may be someone else's. */
  #why: string | undefined;

  constructor(
    socket: WebSocket,
    raw: Socket,
    thread: SessionThread,
    { silence, idleTransaction, messageBytes }: ServerSettings['limits'],
    onEnded: (why: string, reusable: boolean) => void,
  ) {
    this.#socket = socket;
    this.#thread = thread;
    this.#idleLimit = idleTransaction;
    this.#onEnded = onEnded;
    keepPulse(socket, raw, silence, () => {
      this.end(`the client was silent for ${silence} ms`);
    });
    socket.on('message', (frame: Buffer, binary) => {
      if (this.#why === undefined) this.#receive(frame, binary);
    });
    socket.on('error', ({ code }: NodeJS.ErrnoException) => {
      this.end(
        code === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH'
          ? `a message was over the limit of ${messageBytes} bytes`
          : 'a message was malformed: it breaks the WebSocket protocol',
      );
    });
    socket.on('close', () => {
      this.end('the client went away');
    });
  }

  end(why: string): void {
    if (this.#why !== undefined) return;
    this.#why = why;
    clearTimeout(this.#idle);
    this.#thread.end();
  }

  frame(frame: Uint8Array): void {
    const answer = isAnswer(frame);
    clearTimeout(this.#idle);
    // A call that was cut short by the end of the session did nothing, as the farewell will say.
    if (this.#why !== undefined && answer && kindOf(frame) === Kind.failure) return;
    if (answer) {
      this.#calling = false;
      this.#unsent++;
    }
    // Work that waits for its progress to be heard holds its locks, as a transaction does.
    if (this.#why === undefined && (saysInTransaction(frame) || kindOf(frame) === Kind.progress)) {
      this.#idle = setTimeout(() => {
        this.end(`a transaction was idle for ${this.#idleLimit} ms, the server's limit`);
      }, this.#idleLimit);
    }
    this.#socket.send(frame, () => {
      if (answer) this.#unsent--;
    });
  }

  ended(outcome: Ended | Error): void {
    const socket = this.#socket;
    clearTimeout(this.#idle);
    if (!('clean' in outcome)) {
      this.#why = `its thread died: ${outcome.message}`;
      socket.terminate();
      this.#onEnded(this.#why, false);
      return;
    }
    const why = (this.#why ??= `a message was malformed: ${outcome.fault ?? ''}`);
    socket.send(encodeFrame(Kind.farewell, why));
    socket.close(outcome.fault === undefined ? 1000 : 1002);
    setTimeout(() => {
      socket.terminate();
    }, FAREWELL_MS).unref();
    this.#onEnded(why, outcome.clean);
  }

  #receive(frame: Buffer, binary: boolean): void {
    const kind = binary ? frame[0] : undefined;
    if (kind === Kind.call) {
      if (this.#calling || this.#unsent > MOST_UNSENT_ANSWERS) {
        this.end('a call came before the last answer had been read');
        return;
      }
      this.#calling = true;
    } else if (frame.length !== 1 || !SIGNALS.includes(kind ?? 0)) {
      this.end('a message was malformed: it is of no known kind');
      return;
    }
    if (this.#calling) clearTimeout(this.#idle);
    if (kind === Kind.end) this.end('it was closed');
    else this.#thread.send(frame);
  }
}
