// What the two ends of a socket agree on, besides frames.

import { BlockList, isIP, type Socket } from 'node:net';

import type { WebSocket } from 'ws';

import { anyOf, NAME } from '../../base/arguments';

/** Headers in which the server states its limits as it accepts a connection. */
export const MESSAGE_BYTES_HEADER = 'xbasedb-message-bytes';
export const SILENCE_HEADER = 'xbasedb-silence';

export const PEM = anyOf(NAME, {
  expected: 'a Buffer',
  accepts: (value) => ArrayBuffer.isView(value),
});

const BEATS = 4;

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  const family = isIP(host);
  if (family === 0) return host.toLowerCase() === 'localhost';
  return LOOPBACK.check(host, family === 4 ? 'ipv4' : 'ipv6');
}

/** The `Authorization` header for a token, which may hold any character. */
export function authorization(token: string): string {
  return `Bearer ${encodeURIComponent(Buffer.from(token).toString())}`;
}

/**
 * Shows the other end that this one is alive, and calls `onSilence` if nothing comes from it for
 * `silence` ms. It counts beats, so that this end's own stall is not taken for the other's.
 */
export function keepPulse(
  webSocket: WebSocket,
  socket: Socket,
  silence: number,
  onSilence: () => void,
): void {
  let bytesRead = socket.bytesRead;
  let missed = 0;
  const timer = setInterval(() => {
    missed = socket.bytesRead === bytesRead ? missed + 1 : 0;
    bytesRead = socket.bytesRead;
    if (missed >= BEATS) onSilence();
    else if (webSocket.bufferedAmount === 0) webSocket.pong();
  }, silence / BEATS).unref();
  webSocket.once('close', () => {
    clearInterval(timer);
  });
}
