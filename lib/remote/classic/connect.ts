import { isIPv6 } from 'node:net';

import { hasCode } from '../../base/errors';
import { Code4 } from '../../classic/code';
import { r4connected, r4success } from '../../classic/constants';
import { FUNCTIONS } from '../../classic/entry';
import { e4authorize, e4connect, e4parm, e4parmNull, e4struct } from '../../classic/error-codes';
import { defaultSettings, type Settings } from '../../classic/settings';
import type { CODE4 } from '../../classic/types';
import type { DialOptions } from '../client/dial';
import { DEFAULT_PORT } from '../wire/port';
import { BlockingLine } from './blocking-line';
import { ServerLink } from './link';

const DEFAULT_HOST = '127.0.0.1';

export interface Code4ConnectOptions extends DialOptions {
  /** The name that the server's log gives this client's changes. */
  user?: string;
}

type Text = string | null | undefined;

/** C programs give NULL or `""` for an argument that they leave out. */
function given<T>(value: T | '' | null | undefined): T | undefined {
  return value === '' || value === null ? undefined : value;
}

function readArguments(
  server: Text,
  third: Code4ConnectOptions | Text | number,
  user: Text,
  password: Text,
): [url: string, options: Code4ConnectOptions] {
  const host = given(server) ?? DEFAULT_HOST;
  const isUrl = host.includes('://');
  const options = typeof third === 'object' ? third : undefined;
  const text = typeof third === 'object' ? undefined : given(third);
  const token = given(password) ?? (isUrl && typeof text === 'string' ? text : undefined);
  const url = isUrl ? host : `ws://${isIPv6(host) ? `[${host}]` : host}:${text ?? DEFAULT_PORT}`;
  return [url, { token, user: given(user), ...options }];
}

/** The server's instance starts with the settings that were made before connecting. */
function copySettings(code: Code4, link: ServerLink): void {
  const defaults = defaultSettings();
  for (const [name, value] of Object.entries(code.settings)) {
    if (value === defaults[name as keyof Settings]) continue;
    const setter = FUNCTIONS.has(`code4${name}Set`) ? `code4${name}Set` : `code4${name}`;
    link.call(setter, [code, value], -1);
  }
  if (code.caching !== 'safe')
    link.call(code.caching === 'started' ? 'code4optStart' : 'code4optSuspend', [code], -1);
}

/**
 * Makes `cb` a client of a server: from now on its calls run there, and file names are relative to
 * the served folder. Call it before opening any table.
 *
 * @returns `r4success`, `r4connected` if it is a client already, `e4authorize` or `e4connect`.
 * @example
 * code4connect(cb, 'ws://127.0.0.1:7464', token);
 */
export function code4connect(cb: CODE4, url: string, token: string | Code4ConnectOptions): number;
/** As CodeBase has it: a host, a port, the name for the log, and the token. `protocol` is ignored. */
export function code4connect(
  cb: CODE4,
  serverId: Text,
  processId: Text | number,
  userName: Text,
  password: Text,
  protocol?: Text,
): number;
export function code4connect(
  cb: CODE4 | null | undefined,
  server: Text,
  third: Code4ConnectOptions | Text | number,
  userName?: Text,
  password?: Text,
): number {
  if (!(cb instanceof Code4)) return cb === null || cb === undefined ? e4parmNull : e4parm;
  if (cb.closed) return e4struct;
  if (cb.link !== undefined) return r4connected;
  if (cb.settings.errorCode < 0) return -1;
  if (cb.tables.size > 0 || cb.inTransaction)
    return cb.fail(e4connect, 'code4connect: tables are open. Connect before opening any.');
  let line;
  try {
    const [url, { user, ...options }] = readArguments(server, third, userName, password);
    line = new BlockingLine(url, options);
    const link = new ServerLink(cb, line, user);
    cb.link = link;
    copySettings(cb, link);
    return r4success;
  } catch (error) {
    line?.close();
    const wrongCall = !hasCode(error) || error.code === 'INVALID_ARGUMENT';
    const code = hasCode(error, 'ACCESS_DENIED') ? e4authorize : wrongCall ? e4parm : e4connect;
    return cb.fail(code, `code4connect: ${(error as Error).message}`);
  }
}
