// A table that names no code page warns once, and from then on is like one that names the guess.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { native } = require('../../dist/native');
const { run } = require('../cli/support');
const { database, poke, scratchDir } = require('../support/scratch');

const LANGUAGE_AT = 29;
const COUNT = 30_000;
/** The index of the first row that is not ASCII. */
const FIRST = 9001;
const FIELDS = [
  { name: 'ID', type: 'N', length: 9 },
  { name: 'NAME', type: 'C', length: 250 },
  { name: 'NOTES', type: 'M' },
];
const ROWS = Array.from({ length: COUNT }, (_, i) => ({
  ID: i,
  NAME: i < FIRST ? `plain ${i}` : `€ Müller ${i}`,
  NOTES: `${i <= FIRST || i % 3 === 0 ? 'size' : 'Größe'} ${i} `.repeat(1 + (i % 9)),
}));

function open({ guessed = true, rows = [], ...options } = {}) {
  const db = database(scratchDir(), { access: 'exclusive' });
  const created = db.create('t', { fields: FIELDS, encoding: 'cp1252', rows });
  created.close();
  if (guessed) poke(created.path, LANGUAGE_AT, [0]);
  return db.open('t', options);
}

/** Its records and memos, once it is closed. */
function stored(table) {
  table.close();
  const memos = fs.readFileSync(table.path.replace(/dbf$/, 'fpt'), 'latin1');
  return fs.readFileSync(table.path, 'latin1').slice(LANGUAGE_AT + 1) + memos;
}

test('an append stores the same bytes, and goes back to two threads after the warning', () => {
  const [table, named] = [open(), open({ guessed: false })];
  named.appendMany(ROWS);
  const alone = jest.spyOn(native, 'bulkAdd');
  expect(table.appendMany(ROWS)).toBe(COUNT);
  expect(alone.mock.calls.reduce((sum, [, , count]) => sum + count, 0)).toBeLessThan(COUNT / 4);
  alone.mockRestore();
  expect(table.warnings).toEqual([expect.stringContaining('names no code page')]);
  expect(stored(table) === stored(named)).toBe(true);
});

test.each([FIRST + 1, COUNT - 1])('a bad row at index %d, after the warning, is named', (index) => {
  const table = open();
  expect(() => table.appendMany(ROWS.with(index, { NAME: 'Ж' }))).toThrow(`row ${index + 1} of`);
  expect(table.recordCount).toBe(0);
});

test.each([
  ['a scan', (table) => table.rows()],
  ['a query', (table) => table.query().where('ID >= 0').rows()],
  [
    'get',
    function* (table) {
      for (let recno = 1; recno <= COUNT; recno++) yield table.get(recno);
    },
  ],
])('%s warns at the very row that needs it, and reads on', (_, rowsOf) => {
  const seen = [];
  const warnedAt = [];
  const table = open({ rows: ROWS, onWarning: () => warnedAt.push(seen.length) });
  for (const row of rowsOf(table)) seen.push(row);
  expect(warnedAt).toEqual([FIRST]);
  expect(JSON.stringify(seen) === JSON.stringify(ROWS)).toBe(true);
});

test('an export and an import warn, and give what they do with the code page named', () => {
  const [guessed, named] = [true, false].map((guessed) => {
    const table = open({ guessed, rows: ROWS });
    table.close();
    const dir = path.dirname(table.path);
    const out = run(['export', 't.dbf', '--out', 'out.csv'], { cwd: dir });
    const back = run(['import', 'out.csv', 't.dbf', '--append'], { cwd: dir });
    return {
      warned: [out, back].map(({ stderr }) => stderr.split('names no code page').length - 1),
      bytes: fs.readFileSync(path.join(dir, 'out.csv'), 'latin1') + stored(table),
      count: fs.readFileSync(table.path).readUInt32LE(4),
    };
  });
  expect([guessed.warned, named.warned]).toEqual([
    [1, 1],
    [0, 0],
  ]);
  expect(guessed.count).toBe(2 * COUNT);
  expect(guessed.bytes === named.bytes).toBe(true);
});
