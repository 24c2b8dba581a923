import { createRequire } from 'node:module';

import { Command } from 'commander';

import { addConvert } from './commands/convert';
import { addExport } from './commands/export';
import { addImport } from './commands/import';
import { addCheck, addInfo } from './commands/inspect';
import { addLog, addRecover } from './commands/journal';
import { addServe } from './commands/serve';
import { addShow } from './commands/show';
import { addTypes } from './commands/types';
import { addIndex, addPack, addReindex } from './commands/upkeep';
import { print, tell } from './terminal';

const COMMANDS = [
  addImport,
  addExport,
  addShow,
  addInfo,
  addCheck,
  addIndex,
  addReindex,
  addPack,
  addConvert,
  addTypes,
  addLog,
  addRecover,
  addServe,
];

const EPILOGUE = `
Examples:
  xbasedb import people.csv people.dbf --tag 'NAME=UPPER(NAME)'
  xbasedb show people.dbf --tag NAME --seek ADA
  xbasedb export people.dbf --where 'AMOUNT > 100' --out rich.parquet

Exit status: 0 done, 1 a fault in the data, 2 a wrong call.`;

export function buildProgram(): Command {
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
