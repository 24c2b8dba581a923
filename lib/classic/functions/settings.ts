// The settings. Each function stores a value and returns the one before. `r4check` only reads.

import { checkArgument, integer, oneOf, type Rule } from '../../base/arguments';
import { flag, text, whole } from '../arguments';
import { Code4 } from '../code';
import { LOCK4DATA, LOCK4OFF, r4check, r4success, WAIT4EVER } from '../constants';
import { UNIQUE_MODES } from '../definitions';
import { entry } from '../entry';
import type { SettingName } from '../settings';
import type { CODE4 } from '../types';

const ANY = integer(-Number.MAX_SAFE_INTEGER);
const ATTEMPTS = integer(WAIT4EVER);

/** @param rule - What the value must be. Without one, the setting is 1 or 0. */
function setting(
  name: SettingName,
  rule?: Rule,
): (cb: CODE4 | null, value?: number | boolean) => number {
  const change = (code: Code4, given: number | boolean = r4check): number => {
    const before = code.settings[name];
    const value = flag('The value', given);
    if (value === r4check) return before;
    if (rule !== undefined) checkArgument('The value', value, rule);
    code.settings[name] = rule === undefined ? Number(value !== 0) : value;
    if (name === 'lockAttempts' || name === 'lockDelay') code.locks.applyTimeout();
    return before;
  };
  return entry(`code4${name}`, Code4, -1, change, 'run');
}

/** What other users are denied on files that are opened or created. */
export const code4accessMode = setting('accessMode', oneOf(0, 1, 2));
/** Whether `d4open` also opens the production index or the group file. */
export const code4autoOpen = setting('autoOpen');
/** 25 or 26 makes FoxPro 2 tables, and 30 Visual FoxPro ones. */
export const code4compatibility = setting('compatibility', oneOf(25, 26, 30));
/** Whether tables that are created vanish when they are closed. */
export const code4createTemp = setting('createTemp');
/** The first of the hundred years that a two-digit year can mean, or 0 for the current century. */
export const code4epoch = setting('epoch', integer(0, 9900));
/** 0: a refused create leaves `r4noCreate` and is no error. */
export const code4errCreate = setting('errCreate');
/** The mode that unique tags get when they are opened. */
export const code4errDefaultUnique = setting('errDefaultUnique', oneOf(...UNIQUE_MODES));
/** 0: a bad expression gives `null` and is no error. */
export const code4errExpr = setting('errExpr');
/** 0: an unknown field name gives `null` and is no error. */
export const code4errFieldName = setting('errFieldName');
/** 0: `d4go` to a missing record gives `r4entry` and is no error. */
export const code4errGo = setting('errGo');
/** 1: errors are not written to standard error. */
export const code4errOff = setting('errOff');
/** 0: a file that cannot be opened leaves `r4noOpen` and is no error. */
export const code4errOpen = setting('errOpen');
/** 0: `relate4terminate` gives `r4terminate` and is no error. */
export const code4errRelate = setting('errRelate');
/** 0: `d4skip` without a current record stays out of `errorCode`. */
export const code4errSkip = setting('errSkip');
/** 0: an unknown tag name gives `null` and is no error. */
export const code4errTagName = setting('errTagName');
/** The sticky error. `code4errorCode(cb, 0)` returns it and clears it. */
export const code4errorCode = setting('errorCode', ANY);
/** Whether each write is synced to disk. */
export const code4fileFlush = setting('fileFlush');
/** How often a lock is tried before `r4locked`, or `WAIT4EVER`. */
export const code4lockAttempts = setting('lockAttempts', ATTEMPTS);
/** How often each lock of a group is tried in one attempt. */
export const code4lockAttemptsSingle = setting('lockAttemptsSingle', ATTEMPTS);
/** Hundredths of a second between attempts. */
export const code4lockDelay = setting('lockDelay', integer(0));
/** 1: changing a record that is not locked is the error `e4lock`. */
export const code4lockEnforce = setting('lockEnforce');
/** Whether changes outside transactions are logged, for tables that are opened afterwards. */
export const code4log = setting('log', oneOf(0, 1, 2));
/** The block size of new memo files, in bytes. */
export const code4memSizeMemo = setting('memSizeMemo', integer(1, 32_768));
/** The length of a memo inside an expression. */
export const code4memSizeMemoExpr = setting('memSizeMemoExpr', integer(0, 65_535));
/** The most bytes that the cache takes. */
export const code4memStartMax = setting('memStartMax', integer(0, 2 ** 46));
/** Which tables that are opened afterwards have their reads cached. */
export const code4optimize = setting('optimize', oneOf(-1, 0, 1));
/** Which tables that are opened afterwards have their writes cached. */
export const code4optimizeWrite = setting('optimizeWrite', oneOf(-1, 0, 1));
/** 1: a move locks the record first. */
export const code4readLock = setting('readLock');
/** 1: tables are opened without write access. */
export const code4readOnly = setting('readOnly');
/** 1: creating never overwrites. */
export const code4safety = setting('safety');
/** 1: a second `d4open` of an open table is the error `e4instance`. */
export const code4singleOpen = setting('singleOpen');
/** 1: strings follow each table's code page, and are not latin1. */
export const code4useCodePage = setting('useCodePage');

// The sizes of CodeBase's memory pools. They change nothing.
export const code4memExpandBlock = setting('memExpandBlock', ANY);
export const code4memExpandData = setting('memExpandData', ANY);
export const code4memExpandIndex = setting('memExpandIndex', ANY);
export const code4memExpandLock = setting('memExpandLock', ANY);
export const code4memExpandTag = setting('memExpandTag', ANY);
export const code4memSizeBlock = setting('memSizeBlock', ANY);
export const code4memSizeBuffer = setting('memSizeBuffer', ANY);
export const code4memSizeSortBuffer = setting('memSizeSortBuffer', ANY);
export const code4memSizeSortPool = setting('memSizeSortPool', ANY);
export const code4memStartBlock = setting('memStartBlock', ANY);
export const code4memStartBuffer = setting('memStartBuffer', ANY);
export const code4memStartData = setting('memStartData', ANY);
export const code4memStartIndex = setting('memStartIndex', ANY);
export const code4memStartLock = setting('memStartLock', ANY);
export const code4memStartTag = setting('memStartTag', ANY);

/** The picture that `DTOC` and `CTOD` use. */
export const code4dateFormat = entry(
  'code4dateFormat',
  Code4,
  '',
  (code) => code.settings.dateFormat,
  'run',
);

export const code4dateFormatSet = entry(
  'code4dateFormatSet',
  Code4,
  -1,
  (code, picture: string) => {
    code.settings.dateFormat = text('The picture', picture);
    return r4success;
  },
  'run',
);

/** Which earlier locks a new one releases: `LOCK4ALL`, `LOCK4DATA` or `LOCK4OFF`. */
export const code4unlockAuto = entry(
  'code4unlockAuto',
  Code4,
  -1,
  (code) => code.settings.unlockAuto,
  'run',
);

export const code4unlockAutoSet = entry(
  'code4unlockAutoSet',
  Code4,
  -1,
  (code, mode: number) => {
    code.settings.unlockAuto = whole('The mode', mode, LOCK4OFF, LOCK4DATA);
    return r4success;
  },
  'run',
);
