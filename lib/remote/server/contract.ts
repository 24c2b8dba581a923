// What passes between `serve()` and the thread that listens.

import type { Failure } from '../wire/frames';
import type { ServerSettings } from './options';

export interface ListenerData {
  readonly settings: ServerSettings;
  /** Its word is set to 1 when every session has closed its files. */
  readonly stopped: Int32Array;
}

export type ListenerNews = { port: number } | { failure: Failure } | { log: string };

/** The one message that the listener takes. */
export const STOP = 'stop';
