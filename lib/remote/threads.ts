import { type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';

/** Memory that threads share: one word for each of `slots`. */
export function sharedWords(slots: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * slots));
}

export function startThread(file: string, workerData: unknown, ports: MessagePort[] = []): Worker {
  // Some of the flags that a program is started with, such as --input-type, stop a worker.
  return new Worker(file, { workerData, execArgv: [], transferList: ports });
}

/** Sends a message, and wakes a {@link takeMessage} that waits on the first word of `bell`. */
export function postAndRing(port: MessagePort | Worker, bell: Int32Array, message: unknown): void {
  post(port, message);
  Atomics.add(bell, 0, 1);
  Atomics.notify(bell, 0);
}

/** A large frame that has its memory to itself is moved, and cannot be used afterwards. */
export function post(port: MessagePort | Worker, message: unknown): void {
  if (!ArrayBuffer.isView(message) || message.buffer instanceof SharedArrayBuffer) {
    port.postMessage(message);
    return;
  }
  const view = message as Uint8Array<ArrayBuffer>;
  const frame = view.length === view.buffer.byteLength ? view : new Uint8Array(view);
  port.postMessage(frame, frame.length > 2 ** 16 ? [frame.buffer] : undefined);
}

/** Blocks the thread until a message comes. Undefined if none does within `timeout` ms. */
export function takeMessage(port: MessagePort, bell: Int32Array, timeout = Infinity): unknown {
  for (;;) {
    const rung = Atomics.load(bell, 0);
    const received = receiveMessageOnPort(port);
    if (received !== undefined) return received.message;
    if (Atomics.wait(bell, 0, rung, timeout) === 'timed-out') return undefined;
  }
}
