// The entry point of the thread that keeps a classic client's sockets, since the client's own thread
// is blocked while it waits for an answer.

import { parentPort, workerData } from 'node:worker_threads';

import { checkOptions } from '../../base/arguments';
import { dial, splitDialOptions } from '../client/dial';
import { postAndRing } from '../threads';
import { failureOf, Kind, signalFrame } from '../wire/frames';
import type { BridgeNews, BridgeOrder } from './contract';

const bell = workerData as Int32Array;

async function carry({ port, url, options }: BridgeOrder): Promise<void> {
  const tell = (news: BridgeNews): void => {
    postAndRing(port, bell, news);
  };
  try {
    const [dialling, rest] = splitDialOptions('code4connect()', options);
    checkOptions('code4connect()', rest, {});
    const transport = await dial(url, dialling);
    const { name, messageBytes } = transport;
    transport.listen({
      frame: tell,
      lost(why, orderly) {
        tell({ why, orderly });
      },
    });
    port.on('message', (frame: Uint8Array) => {
      transport.send(frame);
    });
    port.on('close', () => {
      transport.send(signalFrame(Kind.end));
    });
    tell({ name, messageBytes });
  } catch (error) {
    tell(failureOf(error));
  }
}

parentPort!.on('message', (order: BridgeOrder) => void carry(order));
