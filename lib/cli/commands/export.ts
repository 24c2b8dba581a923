import tty from 'node:tty';

import { type Command, Option } from 'commander';

import { viewOf } from '../../api/views';
import { either } from '../../base/wording';
import { extensionOf } from '../../files/folder';
import type { Selection } from '../../transfer/export/columns';
import { writeCsv } from '../../transfer/export/csv';
import type { CsvOptions } from '../../transfer/export/csv-cells';
import { writeJson, writeNdjson } from '../../transfer/export/json';
import { writeParquet } from '../../transfer/export/parquet';
import { assertApart, Output } from '../../transfer/output';
import { filesOf } from '../../transfer/table-files';
import { define, delimiter, wrongCall } from '../arguments';
import { type SelectionFlags, withSelection } from '../selection/flags';
import { select } from '../selection/select';
import { onTable, READING, withTable } from '../tables';
import { reporter } from '../terminal';

const FORMATS = ['csv', 'tsv', 'ndjson', 'json', 'parquet'] as const;
type Format = (typeof FORMATS)[number];
/** Names under which CSV would pass for something else. */
const NOT_WRITTEN = /^(xls[xmb]?|ods|xml|sql|sqlite|gz|bz2|xz|zst|zip)$/;

interface Flags extends SelectionFlags, Omit<CsvOptions, 'delimiter'> {
  readonly format?: Format;
  readonly out?: string;
  readonly delimiter?: string;
}

const EXAMPLES = [
  'xbasedb export people.dbf > people.csv',
  'xbasedb export people.dbf --out people.parquet',
  "xbasedb export people.dbf --format ndjson --where 'BORN >= {^2000-01-01}' --fields ID,NAME",
];

function formatOf(file: string | undefined): Format {
  const extension = extensionOf(file ?? '').replace('jsonl', 'ndjson');
  if (extension === 'dbf') throw wrongCall(`${file!}: to write a table, use "xbasedb convert".`);
  if (NOT_WRITTEN.test(extension))
    throw wrongCall(
      `${file!}: export writes no .${extension} files. Use ${either(FORMATS.map((format) => `.${format}`))}.`,
    );
  return FORMATS.find((format) => format === extension) ?? 'csv';
}

async function write(
  format: Format,
  selection: Selection,
  output: Output,
  flags: Flags,
  note: (message: string) => void,
): Promise<void> {
  if (format === 'parquet') await writeParquet(selection, output, note);
  else if (format === 'json') await writeJson(selection, output);
  else if (format === 'ndjson') await writeNdjson(selection, output);
  else
    await writeCsv(selection, output, { delimiter: format === 'tsv' ? '\t' : ',', ...flags }, note);
}

async function run(name: string, flags: Flags): Promise<void> {
  const out = flags.out === '-' ? undefined : flags.out;
  const format = flags.format ?? formatOf(out);
  const onScreen = out === undefined && tty.isatty(1);
  if (format === 'parquet' && onScreen)
    throw wrongCall('Parquet is not for a terminal. Give --out FILE.');
  const { note, stage } = await reporter(!onScreen);
  await withTable(name, flags, READING, async (table, database) => {
    const selection = select(database, table, flags, stage('Exporting'));
    if (out !== undefined) assertApart(out, viewOf(table).engine.cores.flatMap(filesOf));
    const output = new Output(out, { pauses: true });
    try {
      await write(format, selection, output, flags, note);
      output.commit();
    } finally {
      output.discard();
    }
  });
}

export function addExport(program: Command): void {
  const command = onTable(
    define(program, 'export', 'write rows as CSV, TSV, NDJSON, JSON or Parquet', EXAMPLES),
  )
    .addOption(
      new Option('--format <name>', 'default: by the name of --out, else csv').choices(FORMATS),
    )
    .option('--out <file>', 'write to this file, and not to standard output')
    .optionsGroup('CSV and TSV:')
    .option('--delimiter <char>', 'what separates values, such as ;', delimiter)
    .option('--no-header', "leave out the line of the fields' names")
    .option('--bom', 'start with a byte-order mark, by which Excel knows UTF-8')
    .option('--no-formula-guard', "put no ' before text that a spreadsheet would run");
  withSelection(command).action(run);
}
