// The entry point of a session's thread.

import { parentPort, workerData } from 'node:worker_threads';

import { native } from '../../native';
import { END, type SessionSettings, Slot } from './contract';
import { Session } from './session';

const port = parentPort!;
const words = workerData as Int32Array;
let session: Session | undefined;

native.setInterruptFlag(new Uint8Array(words.buffer, 4 * Slot.interrupt, 4));

port.on('message', (message: SessionSettings | Uint8Array | typeof END) => {
  if (message !== END && 'dir' in message) session = new Session(message, port, words);
  else if (session?.receive(message) === false) session = undefined;
});
