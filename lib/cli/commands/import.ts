import { type Command, InvalidArgumentError, Option } from 'commander';

import { counted } from '../../base/wording';
import { DEFAULT_EPOCH } from '../../date/calendar';
import type { Dialect } from '../../files/dialect';
import type { ImportOptions } from '../../transfer/import/import';
import {
  define,
  delimiter,
  dialectOption,
  largeFilesOption,
  lockProtocolOption,
  pairs,
  repeated,
  wholeNumber,
} from '../arguments';
import { fieldLines, summaryOf } from '../facts';
import { READING, type TableFlags, withTable } from '../tables';
import { type TagFlags, tagsOf, withTagFlags } from '../tag-flags';
import { print, reporter, warn } from '../terminal';

interface Flags
  extends Omit<ImportOptions, 'table' | 'tags'>, Omit<TableFlags, 'encoding'>, TagFlags {
  readonly dialect?: Dialect;
  readonly toEncoding?: string;
  readonly largeFiles?: boolean;
}

const EXAMPLES = [
  "xbasedb import people.csv people.dbf --tag ID=ID --tag 'NAME=UPPER(NAME)'",
  'xbasedb import more.csv people.dbf --append --date-order dmy --rejects bad.csv',
  'gzip -dc events.ndjson.gz | xbasedb import - events.dbf --dialect vfp',
];

function year(text: string): number {
  if (/^[1-8]\d{3}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a year of four digits.');
}

async function run(file: string, name: string, flags: Flags): Promise<void> {
  const { importFile } = await import('../../transfer/import/import.js');
  const { dialect, toEncoding: encoding, index: indexes, largeFiles, lockProtocol } = flags;
  const table = { dialect, encoding, indexes, largeFiles, lockProtocol, onWarning: warn };
  const told = await reporter();
  const { path, rows, rejected } = importFile(
    file,
    name,
    { ...flags, table, tags: tagsOf(flags) },
    told,
  );
  if (rejected > 0) told.note(`set ${counted(rejected, 'bad row')} aside in ${flags.rejects!}.`);
  if (flags.append === true) print(`Appended ${counted(rows, 'row')} to ${name}.`);
  else
    await withTable(path, {}, READING, (made) => {
      print(
        ...fieldLines(made),
        '',
        `Imported ${counted(rows, 'row')} into ${name} (${summaryOf(made)}).`,
      );
    });
}

export function addImport(program: Command): void {
  const command = define(
    program,
    'import',
    'make a table from CSV, TSV, JSON or NDJSON, or add to one',
    EXAMPLES,
  )
    .argument('<file>', 'the file to read, or - for standard input')
    .argument('<table>', 'the table to write')
    .addOption(
      new Option('--append', 'add to a table, matching columns to fields by name').conflicts([
        'force',
        'schema',
        'tag',
      ]),
    )
    .option('--force', 'replace a table of that name')
    .option('--rejects <file>', 'set bad rows aside in this file, and import the rest')
    .optionsGroup('The table:')
    .addOption(dialectOption('default: foxpro, or vfp if the data needs it'))
    .option('--schema <file>', 'fields as JSON, in the form that "info --json" prints')
    .option('--to-encoding <name>', 'default: a code page that holds the text, else utf-8')
    .option('--index <file>', 'with --append, keep this index current too (repeatable)', repeated)
    .addOption(largeFilesOption())
    .addOption(lockProtocolOption())
    .optionsGroup('The file (each is detected if left out):')
    .addOption(
      new Option('--format <name>', 'its format').choices(['csv', 'tsv', 'json', 'ndjson']),
    )
    .option('--encoding <name>', 'its encoding, such as cp1252, gbk or utf-16le')
    .option('--delimiter <char>', 'what separates values, such as ; or tab', delimiter)
    .option('--array <key>', 'the array of rows in a JSON object, such as data or result.items')
    .option('--skip <lines>', 'how many lines are above the header', wholeNumber)
    .addOption(new Option('--decimal <mark>', 'the decimal mark').choices(['.', ',']))
    .addOption(
      new Option('--date-order <order>', 'how to read 03/04/2020').choices(['dmy', 'mdy', 'ymd']),
    )
    .optionsGroup('Columns and values:')
    .option('--no-header', 'the first row is data')
    .option('--no-trim', 'keep blanks before text that has no quotes')
    .option('--epoch <year>', 'the first year that two digits can mean', year, DEFAULT_EPOCH)
    .option('--null <text>', 'read this value as a blank (repeatable)', repeated)
    .option('--text <column>', 'keep this column as text (repeatable)', repeated)
    .option(
      '--serial-dates <column>',
      'read 45322 in this column as 2024-01-31 (repeatable)',
      repeated,
    )
    .addOption(
      new Option(
        '--date-system <year>',
        'the year that such numbers count from; default: 1900',
      ).choices(['1900', '1904']),
    )
    .option('--rename <column=field>', "name this column's field (repeatable)", pairs)
    .option('--ignore <column>', 'leave this column out (repeatable)', repeated);
  withTagFlags(command).action(run);
}
