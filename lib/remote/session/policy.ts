// Which options are a client's to choose.

import type { DatabaseOptions } from '../../api/database';
import { checkOptions, OBJECT, type Rules, STRING } from '../../base/arguments';
import { XbaseError } from '../../base/errors';
import { COMMON_RULES, type CommonOptions } from '../../table/options';
import { cacheOptionsOf } from '../../table/sharing-options';
import type { SessionSettings } from './contract';
import { forbiddenToReaders } from './service';

type ClientOptions = CommonOptions & Pick<DatabaseOptions, 'user'>;

const CLIENT_RULES: Rules<ClientOptions> = { ...COMMON_RULES, user: STRING };

export function serverOwnsLog(): XbaseError {
  return new XbaseError(
    'ACCESS_DENIED',
    "The server owns the log, so a client cannot say what goes into it. Use the server's options.",
  );
}

/**
 * A client's options for a table, as they are to be used. What is not an object is left for the
 * method to refuse.
 */
export function permitted(served: SessionSettings['served'], options: unknown = {}): unknown {
  if (served === undefined || !OBJECT.accepts(options)) return options;
  const { access, lockOnRead, logging } = options as CommonOptions;
  if (logging !== undefined) throw serverOwnsLog();
  if (served.readOnly && (access === 'exclusive' || access === 'deny-write'))
    throw forbiddenToReaders(`${access} access`);
  if (served.readOnly && lockOnRead === true) throw forbiddenToReaders('lockOnRead');
  // An option that is present and undefined leaves the database's default in force.
  return served.readOnly && 'readOnly' in (options as object)
    ? { ...(options as object), readOnly: undefined }
    : options;
}

/** A server keeps to itself the options that say where files go and how much memory is used. */
export function databaseOptions({ served }: SessionSettings, given: unknown): DatabaseOptions {
  if (served === undefined) return given as DatabaseOptions;
  const chosen = checkOptions('connect()', permitted(served, given) as ClientOptions, CLIENT_RULES);
  const options = { ...served.database, ...chosen, confine: true };
  const memory = Math.min(cacheOptionsOf(served.database).memory, cacheOptionsOf(options).memory);
  return {
    ...options,
    cache: { ...cacheOptionsOf(options), memory },
    ...(served.readOnly && { readOnly: true, access: 'shared', lockOnRead: false }),
  };
}
