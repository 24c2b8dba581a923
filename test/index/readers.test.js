// Other people's programs read what xbasedb writes.
'use strict';

const { execFileSync } = require('node:child_process');
const path = require('node:path');

const { describeWith } = require('../support/outside');
const { FIELDS, people, recnosOf } = require('../support/people');
const { editAtRandom } = require('./edits');
const { FORMATS, createTable, fileOf } = require('./formats');
const { depthOf } = require('./stored-entries');

const TAGS = [
  { name: 'ID', expression: 'ID' },
  { name: 'NAME', expression: 'UPPER(NAME)+CITY' },
  { name: 'AMOUNT', expression: 'AMOUNT' },
  { name: 'CITY', expression: 'CITY', unique: 'first' },
  { name: 'LIVE', expression: 'NAME', filter: '.NOT. DELETED()' },
];

/** Built in bulk, and then edited one record at a time. */
function edited(dialect, tags) {
  const { table } = createTable({ dialect, fields: FIELDS, tags, rows: people(700) });
  editAtRandom(table, 600);
  return table;
}

const run = (program, flag, script, ...args) =>
  execFileSync(program, [flag, script, ...args], { encoding: 'latin1' });
const perl = (script, ...args) =>
  run('perl', '-e', `use XBase; use XBase::Index; ${script}`, ...args);

const LIST_TAG = `
  my ($file, $tag, $type) = @ARGV;
  my $index = XBase::Index->new($file, tag => $tag, type => $type) or die XBase::Index->errstr;
  $index->prepare_select;
  while (my ($key, $recno) = $index->fetch) { print "$recno ", unpack('H*', $key), "\\n" }`;

const LIST_MEMOS = `
  my $table = XBase->new($ARGV[0]) or die XBase->errstr;
  print unpack('H*', ($table->get_record($_, 'NOTES'))[1] // ''), "\\n" for 0 .. $table->last_record;`;

const WRITE_IDX = `XBase::idx->create(XBase->new($ARGV[0]), $ARGV[1], 'NAME') or die XBase::idx->errstr;`;

const linesOf = (text) => text.split('\n').slice(0, -1);
const fromHex = (hex) => Buffer.from(hex, 'hex').toString('latin1');

describeWith(['perl', '-MXBase', '-e', '1'], 'Perl XBase', () => {
  test.each(FORMATS)('lists the tags of a $format in the same order', ({ dialect }) => {
    // It refuses every NTX that has a filter, by its signature.
    const table = edited(
      dialect,
      TAGS.map((tag) => (dialect === 'clipper' ? { ...tag, filter: '' } : tag)),
    );
    expect(depthOf(fileOf(table, 'NAME'), 'NAME')).toBeGreaterThanOrEqual(3);
    const list = (name, type) =>
      linesOf(perl(LIST_TAG, fileOf(table, name), name, type)).map((line) => line.split(' '));
    for (const { name } of TAGS) {
      const listed = list(name, ['ID', 'AMOUNT'].includes(name) ? 'N' : 'C');
      expect(listed.map(([recno]) => Number(recno))).toEqual(recnosOf(table, name));
    }
    expect(list('LIVE', 'C').map(([, key]) => fromHex(key).trimEnd())).toEqual(
      Array.from(table.rows({ tag: 'LIVE', includeDeleted: true }), ({ NAME }) => NAME),
    );
  });

  test.each(['foxpro', 'dbase3', 'dbase4', 'clipper'])(
    'reads the memos of a %s table',
    (dialect) => {
      const table = edited(dialect, []);
      expect(linesOf(perl(LIST_MEMOS, table.path)).map(fromHex)).toEqual(
        Array.from(table.rows({ includeDeleted: true }), ({ NOTES }) => NOTES ?? ''),
      );
    },
  );

  test('writes an IDX that is not compact, which can be walked and searched', () => {
    // It gives up after five pages.
    const { dir, table } = createTable({
      dialect: 'foxpro',
      fields: FIELDS,
      tags: TAGS.slice(-1),
      rows: people(50),
    });
    perl(WRITE_IDX, table.path, path.join(dir, 'old.idx'));
    table.openIndex('old.idx');
    expect(recnosOf(table, 'OLD')).toEqual(recnosOf(table, 'LIVE'));
    for (const { NAME } of table.rows()) expect(table.find('OLD', NAME).NAME).toBe(NAME);
  });
});

const LIST_ROWS = `
import dbfread, json, sys
print(json.dumps(list(dbfread.DBF(sys.argv[1], encoding='latin1')), default=str))`;

describeWith(['/usr/bin/python3', '-c', 'import dbfread'], 'dbfread', () => {
  test.each(['foxpro', 'vfp', 'dbase3', 'dbase4', 'clipper'])(
    'reads the values of a %s table',
    (dialect) => {
      const table = edited(dialect, TAGS.slice(0, 1));
      // It reads up to eight bytes past the end of a dBASE IV memo.
      const loosely = (row) => ({
        ...row,
        NOTES: row.NOTES && expect.stringMatching(`^${row.NOTES}[^]{0,8}$`),
      });
      expect(JSON.parse(run('/usr/bin/python3', '-c', LIST_ROWS, table.path))).toEqual(
        Array.from(table.rows(), dialect === 'dbase4' ? loosely : undefined),
      );
    },
  );
});
