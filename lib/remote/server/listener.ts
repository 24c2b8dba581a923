// The entry point of the thread that listens. It gives each connection a session in another thread.

import http from 'node:http';
import https from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import { parentPort, workerData } from 'node:worker_threads';

import { type WebSocket, WebSocketServer } from 'ws';

import { SessionThread } from '../session/thread';
import { type Failure, PROTOCOL } from '../wire/frames';
import { MESSAGE_BYTES_HEADER, SILENCE_HEADER } from '../wire/socket';
import { Admission, type Refusal } from './admission';
import type { ListenerData, ListenerNews } from './contract';
import { Relay } from './relay';

/** How long a socket has to show a token, and how many may be about to. */
const HANDSHAKE_MS = 5000;
const MOST_STRANGERS = 512;
/** Threads kept for later connections, which then start at once. */
const MOST_SPARE_THREADS = 4;

const port = parentPort!;
const { settings, stopped } = workerData as ListenerData;
const { dir, limits, database } = settings;

const admission = new Admission(settings);
const relays = new Set<Relay>();
const spares: SessionThread[] = [];
const sockets = new Set<Socket>();
let connections = 0;
let stopping = false;

const webSockets = new WebSocketServer({
  noServer: true,
  clientTracking: false,
  autoPong: false,
  maxPayload: limits.messageBytes,
  handleProtocols: () => PROTOCOL,
}).on('headers', (headers) => {
  headers.push(
    `${MESSAGE_BYTES_HEADER}: ${limits.messageBytes}`,
    `${SILENCE_HEADER}: ${limits.silence}`,
  );
});

function tell(news: ListenerNews): void {
  port.postMessage(news);
}

function peerOf({ remoteAddress = 'an unknown address', remotePort = 0 }: Socket): string {
  return `${remoteAddress} port ${remotePort}`;
}

function refuse(socket: Socket, { status, reason }: Refusal): void {
  tell({ log: `Refused ${peerOf(socket)}: ${reason}.` });
  const body = `Refused: ${reason}.\n`;
  socket.end(
    `HTTP/1.1 ${status} ${http.STATUS_CODES[status]!}\r\nConnection: close\r\n` +
      `Content-Type: text/plain\r\nContent-Length: ${body.length}\r\n\r\n${body}`,
    () => socket.destroy(),
  );
}

function takeThread(): SessionThread {
  const spare = spares.pop();
  if (spare === undefined) return new SessionThread();
  return spare.alive ? spare : takeThread();
}

function accept(webSocket: WebSocket, socket: Socket, readOnly: boolean): void {
  const name = `Connection ${++connections}`;
  const thread = takeThread();
  const relay = new Relay(webSocket, socket, thread, limits, (why, reusable) => {
    tell({ log: `${name} ended: ${why}.` });
    relays.delete(relay);
    if (reusable && !stopping && spares.length < MOST_SPARE_THREADS) spares.push(thread);
    else void thread.stop();
    finishStopping();
  });
  relays.add(relay);
  thread.begin({ dir, served: { readOnly, handles: limits.handles, database } }, relay);
  tell({ log: `${name} from ${peerOf(socket)}${readOnly ? ', read-only' : ''}.` });
}

function createServer(): http.Server {
  const { tls } = settings;
  const options = {
    headersTimeout: HANDSHAKE_MS,
    requestTimeout: HANDSHAKE_MS,
    connectionsCheckingInterval: HANDSHAKE_MS / 5,
  };
  if (tls === undefined) return http.createServer(options);
  const [key, cert] = [Buffer.from(tls.key), Buffer.from(tls.cert)];
  return https.createServer({ ...options, ...tls, key, cert, handshakeTimeout: HANDSHAKE_MS });
}

function finishStopping(): void {
  if (!stopping || relays.size > 0) return;
  Atomics.store(stopped, 0, 1);
  Atomics.notify(stopped, 0);
  // The thread ends when its sockets have closed. Those that never showed a token are not waited for.
  setTimeout(() => {
    for (const socket of sockets) socket.destroy();
  }, 200).unref();
}

function stop(server: http.Server): void {
  stopping = true;
  server.close();
  for (const thread of spares.splice(0)) void thread.stop();
  for (const relay of relays) relay.end('the server is shutting down');
  finishStopping();
}

function listen(server: http.Server): void {
  server.maxConnections = limits.connections + MOST_STRANGERS;
  server.timeout = HANDSHAKE_MS;
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  server.on('request', (_request, response) => {
    response.writeHead(426, { connection: 'close', upgrade: 'websocket' }).end();
  });
  server.on('upgrade', (request, _socket, head) => {
    const { socket } = request;
    socket.on('error', () => socket.destroy());
    const verdict = admission.judge(request.headers, relays.size);
    if (stopping) socket.destroy();
    else if ('status' in verdict) refuse(socket, verdict);
    else {
      webSockets.handleUpgrade(request, socket, head, (webSocket) => {
        accept(webSocket, socket, verdict.readOnly);
      });
    }
  });
  server.on('error', ({ message }) => {
    const failure: Failure = { code: 'CONNECTION', message: `The server cannot ${message}.` };
    tell(server.listening ? { log: failure.message } : { failure });
  });
  server.listen(settings.port, settings.host, () => {
    port.once('message', () => {
      stop(server);
    });
    tell({ port: (server.address() as AddressInfo).port });
  });
}

try {
  listen(createServer());
} catch (error) {
  const message = `The TLS key or certificate cannot be used: ${(error as Error).message}.`;
  tell({ failure: { code: 'INVALID_ARGUMENT', message } });
}
