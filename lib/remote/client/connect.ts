import type { CommonOptions } from '../../table/options';
import type { Abortable } from './abort';
import { AsyncDatabase, type CallerOptions, splitStartOptions } from './database';
import { dial, type DialOptions, splitDialOptions } from './dial';

/** How to reach the server, and defaults for the tables that the connection opens. */
export interface ConnectOptions
  extends DialOptions, Omit<CommonOptions, 'logging'>, CallerOptions, Abortable {
  /** Who the server's log says made the changes. */
  user?: string;
}

/**
 * Connects to a server, as one more user of its folder.
 *
 * @throws {@link XbaseError} `ACCESS_DENIED` for a wrong token, or `CONNECTION`.
 * @example
 * const db = await connect('ws://127.0.0.1:7464', { token });
 */
export async function connect(url: string, options?: ConnectOptions): Promise<AsyncDatabase> {
  const split = splitStartOptions('connect()', options);
  const [dialling, sent] = splitDialOptions('connect()', split.sent);
  return AsyncDatabase.start(await dial(url, dialling, split.signal), { ...split, sent });
}
