// Dates that a spreadsheet saved as counts of days.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { run, succeed } = require('../cli/support');
const { scratchDir } = require('../support/scratch');
const { column, imported } = require('./support');

const SERIALS = { serialDates: ['x'] };

test.each([
  [['45322', '', '61', '2958465'], {}, 'D', ['2024-01-31', null, '1900-03-01', '9999-12-31']],
  [['45322.0', '45,323'], {}, 'D', ['2024-01-31', '2024-02-01']],
  [['45322', '13/02/2024', '20240214'], {}, 'D', ['2024-01-31', '2024-02-13', '2024-02-14']],
  [['43860', '0'], { dateSystem: '1904' }, 'D', ['2024-01-31', '1904-01-01']],
  [['45322.999999'], {}, 'D', ['2024-02-01']],
  [[''], {}, 'D', [null]],
  [['45322', '45322.43056'], {}, 'T', ['2024-01-31T00:00:00.000', '2024-01-31T10:20:00.000']],
  [['45322.5000014236'], {}, 'T', ['2024-01-31T12:00:00.123']],
  [['45322,75'], { delimiter: ';' }, 'T', ['2024-01-31T18:00:00.000']],
])('%j with %j is %s', (given, options, type, values) => {
  expect(column(given, { ...SERIALS, ...options })).toMatchObject({ type, values });
});

test('JSON may have them as numbers or as strings', () => {
  const { table } = imported('[{"n":1},{"x":45322},{"x":"45322.5"}]', SERIALS);
  expect(table.rows.map((row) => row.X)).toEqual([
    null,
    '2024-01-31T00:00:00.000',
    '2024-01-31T12:00:00.000',
  ]);
});

test.each(['60', '0', '-1', '2958466', 'soon'])('%s is a bad row', (value) => {
  expect(() => column(['45322', value], SERIALS)).toFailWith(
    'INVALID_VALUE',
    `line 3, column 'x': '${value}' is not the serial number of a date`,
  );
});

test('a time is never dropped, and a flag is never ignored', () => {
  expect(() => column(['45322.5'], { ...SERIALS, table: { dialect: 'clipper' } })).toFailWith(
    'INVALID_VALUE',
    "'45322.5' on line 2 has a time",
  );
  expect(() => column(['45322'], { ...SERIALS, text: ['x'] })).toFailWith(
    'INVALID_ARGUMENT',
    'type C holds no dates',
  );
  expect(() => column(['45322'], { dateSystem: '1904' })).toFailWith(
    'INVALID_ARGUMENT',
    '--serial-dates',
  );
});

test.each([
  ['Added', ['44592', '43607'], 'N5', true],
  ['Seen', ['44592.4375'], 'N10.4', true],
  ['Date of birth', ['18264', '32874'], 'N5', true],
  ['Paid', ['2024-01-31', '45323', '2024-02-02'], 'C10', true],
  ['Zip', ['18264', '44592'], 'N5', false],
  ['Price', ['44592.50'], 'N8.2', false],
  ['Date', ['44592', '7'], 'N5', false],
  ['Date', ['20240131'], 'N8', false],
])('without the flag, %s with %j stays %s', (header, values, type, noted) => {
  const { table, notes } = imported([header, ...values].join('\n'));
  expect(Object.values(table.types)).toEqual([type]);
  expect(notes.includes(`give --serial-dates '${header}'.`)).toBe(noted);
});

test('only a number is taken for a sign of them', () => {
  const { dir } = imported('x\n2024-01-31');
  const rejects = path.join(dir, 'bad.csv');
  const { notes } = imported('x\nsoon\n45322', { dir, append: true, rejects });
  expect(notes.split('\n').map((note) => note.includes('--serial-dates'))).toEqual([false, true]);
});

test.each([[['--append']], [['--force', '--schema', 'schema.json']]])(
  'with %j, a date field names the flag and then takes them',
  (flags) => {
    const cwd = scratchDir();
    fs.writeFileSync(path.join(cwd, 'schema.json'), '[{"name":"DUE","type":"D"}]');
    succeed(['import', '-', 't', '--schema', 'schema.json'], { cwd, input: 'Due\n' });
    const place = { cwd, input: 'Due\n45322\n' };
    expect(run(['import', '-', 't', ...flags], place)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("give --serial-dates 'Due'."),
    });
    expect(run(['import', '-', 't', ...flags, '--serial-dates', 'due'], place)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("'45322' on line 2 are read as 2024-01-31."),
    });
    expect(succeed(['export', 't', '--format', 'ndjson'], place)).toBe('{"DUE":"2024-01-31"}\n');
  },
);
