import type { IncomingMessage } from 'node:http';

import { WebSocket } from 'ws';

import {
  BOOLEAN,
  checkArgument,
  checkOptions,
  integer,
  NAME,
  OBJECT,
  type Rules,
  STRING,
} from '../../base/arguments';
import { type ErrorCode, XbaseError } from '../../base/errors';
import { show } from '../../base/wording';
import { decodeFrame, Kind, kindOf, PROTOCOL } from '../wire/frames';
import {
  authorization,
  isLoopback,
  keepPulse,
  MESSAGE_BYTES_HEADER,
  PEM,
  SILENCE_HEADER,
} from '../wire/socket';
import { aborted, whenAborted } from './abort';
import type { Transport, TransportListener } from './transport';

export interface DialOptions {
  /** One of the server's tokens. */
  token?: string;
  /** For `wss:`, the certificates to trust in place of the usual ones, in PEM form. */
  ca?: string | Uint8Array;
  /** Allow `ws:` to another machine, which sends the token and the data unencrypted. */
  insecure?: boolean;
  /** How long to wait for the server to accept, in milliseconds. Default 10,000. */
  connectTimeout?: number;
}

const RULES: Rules<DialOptions> = {
  token: STRING,
  ca: PEM,
  insecure: BOOLEAN,
  connectTimeout: integer(1, 2 ** 31 - 1),
};

const REFUSALS = new Map<number | undefined, [ErrorCode, string]>([
  [401, ['ACCESS_DENIED', "the token is missing or wrong. Give one of the server's tokens."]],
  [426, ['UNSUPPORTED', `the server does not speak protocol ${PROTOCOL}. Upgrade the older side.`]],
  [
    503,
    [
      'LIMIT',
      'the server has all the connections it allows. Try later, or raise its limits.connections.',
    ],
  ],
]);

/** Checks the options that say how to connect, and returns them apart from the rest. */
export function splitDialOptions(owner: string, given: unknown = {}): [DialOptions, object] {
  // The message does not show the value, which may be the token itself.
  if (!OBJECT.accepts(given))
    throw new XbaseError(
      'INVALID_ARGUMENT',
      `${owner} takes an object of options, such as { token }.`,
    );
  const { token, ca, insecure, connectTimeout, ...rest } = given as DialOptions;
  return [checkOptions(owner, { token, ca, insecure, connectTimeout }, RULES), rest];
}

/** The address without anything that could be secret. */
function addressOf(given: string, insecure: boolean): string {
  checkArgument('The URL', given, NAME);
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (url?.protocol !== 'ws:' && url?.protocol !== 'wss:')
    throw new XbaseError(
      'INVALID_ARGUMENT',
      'The URL must be like ws://127.0.0.1:7464, or wss://.',
    );
  if (url.protocol === 'ws:' && !insecure && !isLoopback(url.hostname.replace(/^\[|\]$/g, ''))) {
    throw new XbaseError(
      'INVALID_ARGUMENT',
      `${show(url.origin)} is another machine, and ws: would send it the token unencrypted. Use wss:, or give insecure: true.`,
    );
  }
  return url.pathname === '/' ? url.origin : url.origin + url.pathname;
}

function transportOf(name: string, socket: WebSocket, response: IncomingMessage): Transport {
  let listener: TransportListener | undefined;
  let why: string | undefined;
  let orderly = false;
  const giveUp = (reason: string): void => {
    why ??= reason;
    socket.terminate();
  };
  keepPulse(socket, response.socket, Number(response.headers[SILENCE_HEADER]) || 60_000, () => {
    giveUp('the server fell silent');
  });
  socket.on('message', (frame: Buffer) => {
    try {
      if (kindOf(frame) !== Kind.farewell) listener?.frame(frame);
      else [why, orderly] = [String(decodeFrame(frame)), true];
    } catch (error) {
      giveUp(`the server sent a malformed message (${(error as Error).message})`);
    }
  });
  socket.on('error', (error) => {
    giveUp(error.message);
  });
  const closed = new Promise((resolve) => socket.once('close', resolve));
  return {
    name,
    messageBytes: Number(response.headers[MESSAGE_BYTES_HEADER]) || Infinity,
    listen(given) {
      listener = given;
      void closed.then(() => {
        given.lost(why ?? 'the server went away', orderly);
      });
    },
    send(frame) {
      socket.send(frame);
    },
    // An open socket keeps the process running, busy or not.
    setBusy: () => undefined,
  };
}

/** Connects to a server, which gives the connection a session. */
export function dial(url: string, options: DialOptions, signal?: AbortSignal): Promise<Transport> {
  const { token, ca, insecure = false, connectTimeout = 10_000 } = options;
  return new Promise((resolve, reject) => {
    const address = addressOf(url, insecure);
    if (signal?.aborted === true) throw aborted(signal);
    const socket = new WebSocket(address, PROTOCOL, {
      headers: token === undefined ? {} : { authorization: authorization(token) },
      ca: typeof ca === 'object' ? Buffer.from(ca) : ca,
      handshakeTimeout: connectTimeout,
      maxPayload: 2 ** 31 - 1,
      perMessageDeflate: false,
      // Masking guards proxies against scripts in a browser, and would cost a pass over every byte.
      generateMask: (mask: Buffer) => mask.fill(0),
    });
    const fail = (error: XbaseError): void => {
      stopListening();
      reject(error);
      socket.terminate();
    };
    const stopListening = whenAborted(signal, fail);
    const failToConnect = (cause: NodeJS.ErrnoException): void => {
      const reason = cause.message === '' ? String(cause.code) : cause.message;
      fail(new XbaseError('CONNECTION', `${address}: cannot connect: ${reason}.`, { cause }));
    };
    socket.on('error', failToConnect);
    socket.once('unexpected-response', (_request, { statusCode }) => {
      const [code, reason] = REFUSALS.get(statusCode) ?? [
        'CONNECTION',
        `this is not an xbasedb server: it answered with HTTP status ${String(statusCode)}.`,
      ];
      fail(new XbaseError(code, `${address}: ${reason}`));
    });
    socket.once('upgrade', (response) => {
      socket.once('open', () => {
        stopListening();
        socket.off('error', failToConnect);
        resolve(transportOf(address, socket, response));
      });
    });
  });
}
