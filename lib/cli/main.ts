import { createRequire } from 'node:module';

import { Command, CommanderError } from 'commander';

import { type ErrorCode, hasCode } from '../base/errors';
import { isClosedPipe } from '../transfer/output';
import { addExport } from './commands/export';
import { addImport } from './commands/import';
import { addCheck, addInfo } from './commands/inspect';
import { addShow } from './commands/show';
import { addTypes } from './commands/types';
import { addIndex, addPack, addReindex } from './commands/upkeep';
import { endProgress, print, tell } from './terminal';

const COMMANDS = [
  addImport,
  addExport,
  addShow,
  addInfo,
  addCheck,
  addIndex,
  addReindex,
  addPack,
  addTypes,
];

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

const EPILOGUE = `
Examples:
  xbasedb import people.csv people.dbf --tag 'NAME=UPPER(NAME)'
  xbasedb show people.dbf --tag NAME --seek ADA
  xbasedb export people.dbf --where 'AMOUNT > 100' --out rich.parquet

Exit status: 0 done, 1 a fault in the data, 2 a wrong call.`;

function buildProgram(): Command {
  const { version } = createRequire(__filename)('../../package.json') as { version: string };
  const program = new Command('xbasedb')
    .description('Reads and writes FoxPro, dBASE and Clipper tables.')
    .version(version)
    .enablePositionalOptions()
    .exitOverride()
    .showHelpAfterError('Add --help for the flags and examples.')
    .configureOutput({
      writeOut: (text) => {
        print(text.replace(/\n$/, ''));
      },
      writeErr: (text) => {
        tell(text.replace(/\n$/, ''));
      },
      getOutHasColors: () => false,
      getErrHasColors: () => false,
    })
    .addHelpText('after', EPILOGUE);
  for (const add of COMMANDS) add(program);
  return program;
}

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
    return hasCode(error, ...WRONG_CALLS) ? WRONG_CALL : DATA_FAULT;
  } finally {
    endProgress();
  }
}
