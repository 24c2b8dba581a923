import { whole } from '../arguments';
import { Code4 } from '../code';
import { r4check } from '../constants';
import { entry } from '../entry';
import { errorText } from '../error-text';
import type { CODE4 } from '../types';
import { code4errorCode } from './settings';

type Note = string | null;

function raise(
  code: Code4,
  error: number,
  extra: number | undefined,
  notes: readonly unknown[],
): number {
  const words = notes.filter((note) => typeof note === 'string' && note !== '');
  if (typeof extra === 'number' && extra !== 0) words.push(`(${extra})`);
  return code.fail(whole('The error code', error), words.join(' '));
}

/** Raises an error of the caller's own, and returns its code. */
export const error4 = entry(
  'error4',
  Code4,
  -1,
  (code, error: number, extra?: number) => raise(code, error, extra, []),
  'run',
);

/** As `error4`, with up to three texts for the message. */
export const error4describe = entry(
  'error4describe',
  Code4,
  -1,
  (code, error: number, extra?: number, first?: Note, second?: Note, third?: Note) =>
    raise(code, error, extra, [first, second, third]),
  'run',
);

/** Stores a code without showing it, and returns the one before. */
export const error4set = entry(
  'error4set',
  Code4,
  -1,
  ({ settings }, error: number) => {
    const before = settings.errorCode;
    settings.errorCode = whole('The error code', error);
    return before;
  },
  'run',
);

/** What an error code means. */
export function error4text(cb: CODE4 | null, code: number): string;
export function error4text(_: unknown, code: number): string {
  return errorText(code);
}

/** Ends the program with status 1 if `errorCode` is negative. */
export function error4exitTest(cb: CODE4 | null): void {
  if (code4errorCode(cb, r4check) < 0) process.exit(1);
}
