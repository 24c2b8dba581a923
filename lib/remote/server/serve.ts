import { isIPv6 } from 'node:net';
import path from 'node:path';

import { closeAtExit, forgetAtExit } from '../../api/exit';
import { XbaseError } from '../../base/errors';
import { sharedWords, startThread } from '../threads';
import { errorOf } from '../wire/frames';
import { type ListenerData, type ListenerNews, STOP } from './contract';
import { checkServeOptions, type ServeOptions } from './options';

/** How long an exiting process waits for the sessions to close their files. */
const EXIT_PATIENCE_MS = 10_000;

export interface Server extends AsyncDisposable {
  /** What to give `connect`. It holds no token. */
  readonly url: string;
  /** The token that may write. Printing the server does not show it. */
  readonly token: string;
  /** Settles when the server has stopped, and rejects if it failed. */
  readonly closed: Promise<void>;
  /** Stops listening, rolls back open transactions, and closes every file. It may be called again. */
  close(): Promise<void>;
}

const running = new Set<Server>();

/** A program that handles SIGTERM itself closes its servers when it sees fit. */
function onTerminate(): void {
  if (process.listenerCount('SIGTERM') > 1) return;
  void Promise.allSettled([...running].map((server) => server.close())).then(() => {
    process.kill(process.pid, 'SIGTERM');
  });
}

function closeOnTerminate(server: Server): void {
  const forget = (): void => {
    running.delete(server);
    if (running.size === 0) process.off('SIGTERM', onTerminate);
  };
  // It goes first, since a listener added with `once` is gone by the time it has run.
  if (running.size === 0) process.prependListener('SIGTERM', onTerminate);
  running.add(server);
  server.closed.then(forget, forget);
}

/**
 * Serves a folder of tables. The server has threads of its own, so it goes on answering while this
 * one is busy, or is blocked as its classic client.
 *
 * @example
 * const server = await serve({ dir: './data', port: 7464, token });
 */
export async function serve(options: ServeOptions): Promise<Server> {
  const [settings, onLog] = checkServeOptions(options);
  const { host, token, tls } = settings;
  const stopped = sharedWords(1);
  const thread = startThread(path.join(__dirname, 'listener.js'), {
    settings,
    stopped,
  } satisfies ListenerData);
  const atExit = {
    close() {
      thread.postMessage(STOP);
      Atomics.wait(stopped, 0, 0, EXIT_PATIENCE_MS);
    },
  };
  closeAtExit(atExit);

  let failure: XbaseError | undefined;
  const closed = new Promise<void>((resolve, reject) => {
    thread.on('error', (cause) => {
      failure = new XbaseError('INTERNAL', `The server failed: ${cause.message}`, { cause });
    });
    thread.on('exit', () => {
      forgetAtExit(atExit);
      if (failure === undefined) resolve();
      else reject(failure);
    });
  });
  const port = await new Promise<number>((resolve, reject) => {
    closed.catch(reject);
    thread.on('message', (news: ListenerNews) => {
      if ('port' in news) resolve(news.port);
      else if ('log' in news) onLog?.(news.log);
      else failure = errorOf(news.failure);
    });
  });

  const close = (): Promise<void> => {
    thread.postMessage(STOP);
    return closed;
  };
  const url = `${tls ? 'wss' : 'ws'}://${isIPv6(host) ? `[${host}]` : host}:${port}`;
  const server: Server = {
    url,
    get token() {
      return token;
    },
    closed,
    close,
    [Symbol.asyncDispose]: close,
  };
  Object.defineProperty(server, 'token', { enumerable: false });
  closeOnTerminate(server);
  return server;
}
