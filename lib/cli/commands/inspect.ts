// The commands that look at a table as a whole.

import type { Command } from 'commander';

import { viewOf } from '../../api/views';
import { XbaseError } from '../../base/errors';
import { counted } from '../../base/wording';
import { filesOf } from '../../transfer/table-files';
import { define } from '../arguments';
import { fieldLines, tagLines } from '../facts';
import { onTable, READING, type TableFlags, withTable } from '../tables';
import { harmless, print, reporter } from '../terminal';

interface Flags extends TableFlags {
  readonly json?: boolean;
}

function info(name: string, flags: Flags): Promise<void> {
  return withTable(name, flags, READING, (table) => {
    const { path, dialect, encoding, recordCount, fields, tags, warnings } = table;
    const files = filesOf(viewOf(table).core);
    if (flags.json === true) {
      print(
        JSON.stringify(
          { path, dialect, encoding, recordCount, fields, tags, files, warnings },
          null,
          2,
        ),
      );
      return;
    }
    print(
      ...files.map((file, i) => `${i === 0 ? 'Files   ' : '        '}  ${harmless(file)}`),
      `Dialect   ${dialect}`,
      `Encoding  ${encoding}`,
      `Records   ${recordCount}`,
      '',
      ...fieldLines(table),
      ...(tags.length > 0 ? ['', ...tagLines(table)] : []),
    );
  });
}

async function check(name: string, flags: Flags): Promise<void> {
  const { stage } = await reporter();
  await withTable(name, flags, READING, (table) => {
    const { ok, problems } = table.check({ onProgress: stage('Checking') });
    const size = `${counted(table.recordCount, 'record')}, ${counted(table.tags.length, 'tag')}`;
    if (flags.json === true) print(JSON.stringify({ ok, problems }, null, 2));
    else print(...(ok ? [`${name}: ok (${size}).`] : problems.map(harmless)));
    if (ok) return;
    throw new XbaseError(
      'CORRUPT',
      `${name}: the check found ${counted(problems.length, 'problem')}. Those in a tag go with "xbasedb reindex".`,
    );
  });
}

export function addInfo(program: Command): void {
  const examples = ['xbasedb info people.dbf', 'xbasedb info people.dbf --json > schema.json'];
  onTable(define(program, 'info', "print a table's fields, tags and size", examples))
    .option('--json', 'print JSON, which "import --schema" takes')
    .action(info);
}

export function addCheck(program: Command): void {
  const examples = ['xbasedb check people.dbf', 'xbasedb check stock.dbf --index partno.ntx'];
  onTable(define(program, 'check', 'check a table, its memos and every tag', examples))
    .option('--json', 'print the result as JSON')
    .action(check);
}
