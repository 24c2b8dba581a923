import {
  LOCK4ALL,
  LOG4TRANS,
  OPEN4DENY_NONE,
  OPT4EXCLUSIVE,
  r4uniqueContinue,
  WAIT4EVER,
} from './constants';

/** Each is 1 or 0. */
const FLAGS = {
  autoOpen: 1,
  createTemp: 0,
  errCreate: 1,
  errExpr: 1,
  errFieldName: 1,
  errGo: 1,
  errOff: 0,
  errOpen: 1,
  errRelate: 1,
  errSkip: 1,
  errTagName: 1,
  fileFlush: 0,
  lockEnforce: 0,
  readLock: 0,
  readOnly: 0,
  safety: 1,
  singleOpen: 1,
  useCodePage: 0,
};

/** The sizes of CodeBase's memory pools. They are stored, and change nothing. */
const HINTS = {
  memExpandBlock: 10,
  memExpandData: 5,
  memExpandIndex: 5,
  memExpandLock: 10,
  memExpandTag: 5,
  memSizeBlock: 1024,
  memSizeBuffer: 32_768,
  memSizeSortBuffer: 4096,
  memSizeSortPool: 61_440,
  memStartBlock: 10,
  memStartBuffer: 4,
  memStartData: 10,
  memStartIndex: 10,
  memStartLock: 5,
  memStartTag: 10,
};

const NUMBERS = {
  accessMode: OPEN4DENY_NONE,
  compatibility: 25,
  /** 0 for the current century. */
  epoch: 0,
  errDefaultUnique: r4uniqueContinue,
  errorCode: 0,
  lockAttempts: WAIT4EVER,
  lockAttemptsSingle: 1,
  lockDelay: 100,
  log: LOG4TRANS,
  memSizeMemo: 512,
  memSizeMemoExpr: 1024,
  memStartMax: 128 * 2 ** 20,
  optimize: OPT4EXCLUSIVE,
  optimizeWrite: OPT4EXCLUSIVE,
  unlockAuto: LOCK4ALL,
};

export type SettingName = keyof typeof FLAGS | keyof typeof HINTS | keyof typeof NUMBERS;

export type Settings = Record<SettingName, number> & { dateFormat: string };

export function defaultSettings(): Settings {
  return { ...NUMBERS, ...FLAGS, ...HINTS, dateFormat: 'MM/DD/YY' };
}

/** The first of the hundred years that a two-digit year can mean. */
export function epochOf(setting: number): number {
  return setting === 0 ? Math.floor(new Date().getFullYear() / 100) * 100 : setting;
}
