// The log, and transactions.

import path from 'node:path';

import { isLogging, setLogging } from '../../journal/logging';
import { flag, optionalText } from '../arguments';
import { Code4, forAll } from '../code';
import {
  r4active,
  r4inactive,
  r4logOff,
  r4logOn,
  r4logOpen,
  r4noCreate,
  r4noOpen,
  r4success,
} from '../constants';
import { Data4 } from '../data';
import { entry } from '../entry';
import { e4commit, e4rollback, e4trans, e4transStatus } from '../error-codes';
import { DEFAULT_LOG, ensureLog } from '../log';
import { creating, opening } from '../opening';
import { Refusal, refuse, translating } from '../refusal';
import { save } from '../saving';

type Name = string | null;

function openLog(code: Code4, name: Name, user: Name, create: boolean): number {
  if (code.host.served === true) return r4success;
  if (code.database.logFile !== undefined) return r4logOpen;
  const given = optionalText("The log's name", name).trim() || DEFAULT_LOG;
  const wanted = code.resolve(path.extname(given) === '' ? `${given}.log` : given);
  const options = {
    create,
    overwrite: create && code.settings.safety === 0,
    user: optionalText('The user', user) || undefined,
  };
  try {
    (create ? creating : opening)(code, () => {
      code.database.openLog(code.engine.folder.find(wanted) ?? wanted, options);
    });
    return r4success;
  } catch (error) {
    if (error instanceof Refusal && (error.code === r4noOpen || error.code === r4noCreate))
      code.settings.errorCode = error.code;
    throw error;
  }
}

/** Creates a log and opens it. `''` means `C4.LOG`. */
export const code4logCreate = entry(
  'code4logCreate',
  Code4,
  -1,
  (code, name: Name = null, user: Name = null) => openLog(code, name, user, true),
);

/** Opens a log. `''` means `C4.LOG`. */
export const code4logOpen = entry(
  'code4logOpen',
  Code4,
  -1,
  (code, name: Name = null, user: Name = null) => openLog(code, name, user, false),
);

/** Keeps `C4.LOG` from being opened unasked. */
export const code4logOpenOff = entry('code4logOpenOff', Code4, undefined, (code) => {
  code.opensDefaultLog = false;
});

function isLogged({ code, core }: Data4): boolean {
  return code.database.logFile !== undefined && isLogging(core);
}

/** Switches the logging of changes outside transactions, unless `on` is negative. Returns the earlier state. */
export const d4log = entry('d4log', Data4, -1, (data, on: number | boolean) => {
  const before = isLogged(data) ? r4logOn : r4logOff;
  const wanted = flag('The flag', on);
  if (wanted < 0 || data.code.host.served === true || data.view.options.logging === 'always')
    return before;
  if (wanted > 0) ensureLog(data.code);
  save(data);
  setLogging(data.core, wanted > 0);
  return before;
});

/** 1 if changes outside transactions are logged. */
export const d4logStatus = entry('d4logStatus', Data4, -1, (data) => Number(isLogged(data)));

/** Starts a transaction. A log must be open. */
export const code4tranStart = entry('code4tranStart', Code4, -1, (code) => {
  if (code.inTransaction) refuse(e4trans, 'a transaction is active already.');
  if (!ensureLog(code))
    refuse(e4trans, 'no log is open. Call code4logCreate or code4logOpen first.');
  forAll(code.tables, save);
  code.engine.transactions.begin({ keepLocks: true });
  return r4success;
});

function requireActive(code: Code4): void {
  if (!code.inTransaction) refuse(e4transStatus, 'call code4tranStart first.');
}

/** Writes every changed buffer, and makes the transaction last. */
export const code4tranCommit = entry('code4tranCommit', Code4, -1, (code) => {
  requireActive(code);
  forAll(code.tables, save);
  try {
    translating({ IO: e4commit, DISK_FULL: e4commit }, () => {
      code.engine.transactions.commit();
    });
  } catch (error) {
    // A commit that fails has rolled back.
    for (const data of code.tables) data.forget();
    throw error;
  }
  return r4success;
});

/** Undoes the transaction, also after an error. Afterwards no table has a current record. */
export const code4tranRollback = entry(
  'code4tranRollback',
  Code4,
  -1,
  (code) => {
    requireActive(code);
    translating({ IO: e4rollback, DISK_FULL: e4rollback }, () => {
      code.rollBack();
    });
    return r4success;
  },
  'run',
);

/** `r4active` or `r4inactive`. */
export const code4tranStatus = entry(
  'code4tranStatus',
  Code4,
  -1,
  (code): number => (code.inTransaction ? r4active : r4inactive),
  'run',
);
