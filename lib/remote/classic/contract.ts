// What passes between a classic client and its bridge thread.

import type { MessagePort } from 'node:worker_threads';

import type { Failure } from '../wire/frames';

/** Asks for a connection, whose frames then go through `port`. */
export interface BridgeOrder {
  readonly port: MessagePort;
  readonly url: string;
  readonly options: object;
}

export interface Connected {
  readonly name: string;
  readonly messageBytes: number;
}

export interface Lost {
  readonly why: string;
  readonly orderly: boolean;
}

/** First `Connected` or a `Failure`, then frames, and last `Lost`. */
export type BridgeNews = Connected | Failure | Uint8Array | Lost;
