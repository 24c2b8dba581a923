import { CommanderError } from 'commander';

import { type ErrorCode, hasCode } from '../base/errors';
import { isClosedPipe } from '../transfer/output';
import { buildProgram } from './program';
import { endProgress, tell } from './terminal';

const DONE = 0;
const DATA_FAULT = 1;
const WRONG_CALL = 2;

/** The failures that other arguments would avoid. */
const WRONG_CALLS: ErrorCode[] = [
  'EXPRESSION',
  'FILE_EXISTS',
  'FILE_NOT_FOUND',
  'INVALID_ARGUMENT',
  'TAG_EXISTS',
  'UNKNOWN_FIELD',
  'UNKNOWN_TAG',
];

/** Runs a command line, and returns its exit status. */
export async function main(argv: readonly string[]): Promise<number> {
  try {
    await buildProgram().parseAsync(argv);
    return DONE;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? DONE : WRONG_CALL;
    if (isClosedPipe(error)) return DONE;
    if (!hasCode(error)) throw error;
    endProgress();
    tell(`error: ${error.message}`);
    if (error.code === 'STALE_INDEX')
      tell(
        'note: "xbasedb index" makes tags again (--tag NAME=EXPR --force) or drops one (--drop NAME).',
      );
    return hasCode(error, ...WRONG_CALLS) ? WRONG_CALL : DATA_FAULT;
  } finally {
    endProgress();
  }
}
