import path from 'node:path';

import { type Command, InvalidArgumentError, Option } from 'commander';

import type { FieldInfo } from '../../api/types';
import { counted } from '../../base/wording';
import type { CopyOptions } from '../../convert/options';
import { define, dialectOption, largeFilesOption, wrongCall } from '../arguments';
import { summaryOf } from '../facts';
import { onTable, READING, type TableFlags, withDatabase, withTable } from '../tables';
import { print, reporter } from '../terminal';

interface Flags
  extends TableFlags, Pick<CopyOptions, 'dialect' | 'tags' | 'records' | 'unique' | 'largeFiles'> {
  readonly fieldsJson?: CopyOptions['fields'];
  readonly toEncoding?: string;
  readonly force?: boolean;
}

const EXAMPLES = [
  'xbasedb convert stock.dbf new/stock.dbf --dialect vfp --index partno.ntx',
  'xbasedb convert people.dbf utf8.dbf --encoding cp866 --to-encoding utf-8',
  `xbasedb convert people.dbf old.dbf --dialect dbase3 --fields-json '{"PHOTO":false}'`,
];

function json(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InvalidArgumentError(
      'It must be JSON, such as {"PHOTO":false,"CITY":{"length":40}}.',
    );
  }
}

function typeOf({ type, length, decimals }: FieldInfo): string {
  return 'CNFVQ'.includes(type) ? `${type}(${length}${decimals > 0 ? `,${decimals}` : ''})` : type;
}

async function run(name: string, target: string, flags: Flags): Promise<void> {
  if (/\.(csv|tsv|(nd)?json|jsonl|parquet|xlsx?)$/i.test(target))
    throw wrongCall(`${target}: convert writes tables. For other formats, use "xbasedb export".`);
  const { note, stage } = await reporter();
  const {
    dialect,
    tags,
    records,
    fieldsJson: fields,
    unique,
    largeFiles,
    toEncoding: encoding,
    force: overwrite,
  } = flags;
  const options = { dialect, tags, records, fields, unique, largeFiles, encoding, overwrite };
  await withTable(name, flags, READING, (source) =>
    withDatabase(target, (database) => {
      const copy = database.copyTable(source, path.basename(target), {
        ...options,
        onProgress: stage('Converting'),
      });
      const before = new Map(
        source.fields.map((field) => [field.name.toUpperCase(), typeOf(field)]),
      );
      for (const field of copy.fields) {
        const old = before.get(field.name) ?? typeOf(field);
        if (old !== typeOf(field)) note(`field ${field.name} was ${old}, and is ${typeOf(field)}.`);
      }
      print(`Wrote ${counted(copy.recordCount, 'record')} to ${target} (${summaryOf(copy)}).`);
    }),
  );
}

export function addConvert(program: Command): void {
  onTable(
    define(program, 'convert', 'copy a table, with memos and tags, to another dialect', EXAMPLES),
  )
    .argument('<new>', 'the table to write')
    .addOption(dialectOption("default: the table's own"))
    .option('--to-encoding <name>', "the copy's code page; default: the table's own")
    .option('--fields-json <json>', 'change fields by name, or leave one out with false', json)
    .addOption(
      new Option('--unique <how>', 'reject: let candidate tags become unique ones').choices([
        'first',
        'reject',
      ]),
    )
    .option('--no-tags', 'leave the tags out')
    .option('--no-records', 'copy the structure alone')
    .addOption(largeFilesOption())
    .option('--force', 'replace a table of that name')
    .action(run);
}
