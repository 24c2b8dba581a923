// The commands that rewrite a table's files. Each needs the table to itself.

import { type Command, Option } from 'commander';

import { counted } from '../../base/wording';
import { define, wrongCall } from '../arguments';
import { ALONE, onTable, type TableFlags, withTable } from '../tables';
import { type TagFlags, tagsOf, withTagFlags } from '../tag-flags';
import { print, reporter } from '../terminal';

interface IndexFlags extends TableFlags, TagFlags {
  readonly file?: string;
  readonly force?: boolean;
  readonly drop?: string;
}

async function index(name: string, flags: IndexFlags): Promise<void> {
  const { drop, file, force: overwrite } = flags;
  const tags = tagsOf(flags);
  if (tags.length === 0 && drop === undefined)
    throw wrongCall('Give --tag NAME=EXPR, or --drop NAME.');
  const { stage } = await reporter();
  await withTable(name, flags, ALONE, (table) => {
    if (drop === undefined)
      table.createTags(tags, { file, overwrite, onProgress: stage('Indexing') });
    else table.dropTag(drop);
  });
  print(drop === undefined ? `Built ${counted(tags.length, 'tag')}.` : `Dropped tag ${drop}.`);
}

async function reindex(name: string, flags: TableFlags): Promise<void> {
  const { stage } = await reporter();
  const count = await withTable(name, flags, ALONE, (table) => {
    table.reindex({ onProgress: stage('Indexing') });
    return table.tags.length;
  });
  print(`Rebuilt ${counted(count, 'tag')}.`);
}

async function pack(name: string, flags: TableFlags & { memos?: boolean }): Promise<void> {
  const { stage } = await reporter();
  const [removed, left] = await withTable(name, flags, ALONE, (table) => {
    const count = table.pack({ onProgress: stage('Packing') });
    if (flags.memos === true) table.compressMemo({ onProgress: stage('Compressing memos') });
    return [count, table.recordCount] as const;
  });
  print(`Removed ${counted(removed, 'deleted record')}, and kept ${counted(left, 'record')}.`);
}

export function addIndex(program: Command): void {
  const examples = [
    "xbasedb index people.dbf --tag 'CB=CITY+DTOS(BORN)'",
    "xbasedb index people.dbf --tag ID=ID --for 'ID=.NOT. DELETED()' --force",
    'xbasedb index people.dbf --drop CB',
  ];
  const command = onTable(define(program, 'index', 'build tags, or drop one', examples))
    .option('--file <name>', 'the index file to put them in; default: the production index')
    .option('--force', 'replace tags of the same names')
    .addOption(new Option('--drop <name>', 'remove this tag').conflicts('tag'));
  withTagFlags(command).action(index);
}

export function addReindex(program: Command): void {
  const examples = ['xbasedb reindex people.dbf', 'xbasedb reindex stock.dbf --index partno.ntx'];
  onTable(define(program, 'reindex', 'rebuild every tag from the records', examples)).action(
    reindex,
  );
}

export function addPack(program: Command): void {
  const examples = ['xbasedb pack people.dbf', 'xbasedb pack stock.dbf --index partno.ntx --memos'];
  onTable(define(program, 'pack', 'remove deleted records for good', examples))
    .option('--memos', 'also free the space that old memos take')
    .action(pack);
}
