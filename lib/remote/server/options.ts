import { randomBytes } from 'node:crypto';

import { Database, type DatabaseOptions } from '../../api/database';
import {
  ANYTHING,
  BOOLEAN,
  checkOptions,
  FUNCTION,
  integer,
  NAME,
  OBJECT,
  type Rules,
} from '../../base/arguments';
import { XbaseError } from '../../base/errors';
import { show } from '../../base/wording';
import { isLoopback, PEM } from '../wire/socket';

/** What a server refuses to go past. */
export interface ServerLimits {
  /** Clients at once. Each has a thread. Default 128. */
  connections?: number;
  /** The size of one message from a client, and so of one row with its memos. Default 64 MiB. */
  messageBytes?: number;
  /** Tables, cursors and iterators that one connection has open. Default 1024. */
  handles?: number;
  /** Milliseconds that a transaction may wait for its client's next call. Default 60,000. */
  idleTransaction?: number;
  /** Milliseconds without a sign of life, after which each end gives the other up. Default 60,000. */
  silence?: number;
}

export interface TlsOptions {
  /** The private key, in PEM form. */
  key: string | Uint8Array;
  /** The certificate and its chain, in PEM form. */
  cert: string | Uint8Array;
  passphrase?: string;
}

export interface ServeOptions {
  /** The folder to serve. No client can reach a file outside it. */
  dir: string;
  /** Default 0, for any free port. */
  port?: number;
  /** Default `'127.0.0.1'`. An address that is not loopback needs `tls` or `insecure`. */
  host?: string;
  /** Lets a client read and write. Default: a random one, which the result has. */
  token?: string;
  /** Let a client read, but neither change nor lock anything. */
  readOnlyTokens?: readonly string[];
  tls?: TlsOptions;
  /** Listen on another address without TLS. */
  insecure?: boolean;
  limits?: ServerLimits;
  /** Options for each connection's `Database`, such as `encoding`, `lockProtocol` and `log`. */
  database?: Omit<DatabaseOptions, 'confine' | 'onWarning'>;
  /** Hears one line for each connection that is accepted, refused or ended. */
  onLog?: (line: string) => void;
}

/** The options once checked, in a form that can pass to another thread. */
export interface ServerSettings {
  readonly dir: string;
  readonly port: number;
  readonly host: string;
  readonly token: string;
  readonly readOnlyTokens: readonly string[];
  readonly tls: TlsOptions | undefined;
  readonly limits: Required<ServerLimits>;
  readonly database: DatabaseOptions;
}

const RULES: Rules<ServeOptions> = {
  dir: NAME,
  port: integer(0, 65_535),
  host: NAME,
  // These are checked apart, so that no message shows a secret.
  token: ANYTHING,
  readOnlyTokens: ANYTHING,
  tls: OBJECT,
  insecure: BOOLEAN,
  limits: OBJECT,
  database: OBJECT,
  onLog: FUNCTION,
};

const LONGEST_TIMER = 2 ** 31 - 1;
const LIMIT_RULES: Rules<ServerLimits> = {
  connections: integer(1),
  messageBytes: integer(1024, 2 ** 30),
  handles: integer(1),
  idleTransaction: integer(1, LONGEST_TIMER),
  silence: integer(100, LONGEST_TIMER),
};
const DEFAULT_LIMITS: Required<ServerLimits> = {
  connections: 128,
  messageBytes: 64 * 2 ** 20,
  handles: 1024,
  idleTransaction: 60_000,
  silence: 60_000,
};

const LONGEST_TOKEN = 1024;

function invalid(message: string): XbaseError {
  return new XbaseError('INVALID_ARGUMENT', message);
}

function checkTokens(token: string, readOnlyTokens: readonly string[]): void {
  const isToken = (value: unknown): boolean =>
    typeof value === 'string' && value !== '' && value.length <= LONGEST_TOKEN;
  if (!Array.isArray(readOnlyTokens))
    throw invalid('Option readOnlyTokens of serve() must be an array.');
  if (!isToken(token) || !readOnlyTokens.every(isToken))
    throw invalid(`A token must be a string of 1 to ${LONGEST_TOKEN} characters.`);
  if (readOnlyTokens.includes(token))
    throw invalid('A read-only token is the same as the token that may write. Make them differ.');
}

export function checkServeOptions(given: ServeOptions): [ServerSettings, ServeOptions['onLog']] {
  const {
    dir,
    port = 0,
    host = '127.0.0.1',
    token = randomBytes(32).toString('hex'),
    readOnlyTokens = [],
    tls,
    insecure = false,
    limits,
    database = {},
    onLog,
  } = checkOptions('serve()', given, RULES, 'dir');
  checkTokens(token, readOnlyTokens);
  if (tls === undefined && !insecure && !isLoopback(host)) {
    throw invalid(
      `${show(host)} is not a loopback address, so tokens and data would cross the network unencrypted. ` +
        'Give the tls option (--tls-cert and --tls-key), or insecure: true (--insecure).',
    );
  }
  if ('confine' in database || 'onWarning' in database)
    throw invalid('Option database of serve() takes neither confine nor onWarning.');
  // A wrong folder or option is found now, and not by the first client.
  const trial = new Database(dir, { ...database, confine: true });
  trial.close();
  const settings = {
    dir: trial.dir,
    port,
    host,
    token,
    readOnlyTokens,
    tls: tls && checkOptions('tls', tls, { key: PEM, cert: PEM, passphrase: NAME }, 'key', 'cert'),
    limits: { ...DEFAULT_LIMITS, ...checkOptions('limits', limits, LIMIT_RULES) },
    database,
  };
  return [settings, onLog];
}
