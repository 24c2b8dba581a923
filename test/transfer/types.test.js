// Which type a column gets. No value may change its meaning.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { column, imported } = require('./support');

test.each([
  [['1', '-20', ''], 'N3', ['1', '-20', null]],
  [['1.5', '100', '-0.25', '.5'], 'N6.2', ['1.50', '100.00', '-0.25', '0.50']],
  [['+1.5', '-2'], 'N4.1', ['1.5', '-2.0']],
  [['1e-3', '2.5E2'], 'N7.3', ['0.001', '250.000']],
  [['1,234', '12'], 'N4', ['1234', '12']],
  [['9007199254740991'], 'N16', ['9007199254740991']],
  [['0.30000000000000004'], 'N19.17', ['0.30000000000000004']],
  [['1.5e-30', '', '1e+30'], 'B', ['1.5e-30', null, '1e+30']],
  [['0', '1'], 'N1', ['0', '1']],
  [['20240131'], 'N8', ['20240131']],
  [['2024-02-29', ''], 'D', ['2024-02-29', null]],
  [['01/01/2020', '2/2/2021'], 'D', ['2020-01-01', '2021-02-02']],
  [['31/12/49', '1/2/50'], 'D', ['2049-12-31', '1950-02-01']],
  [['Wednesday, January 31st, 2024', '1. Sept. 2020'], 'D', ['2024-01-31', '2020-09-01']],
  [['2024-01-31 10:30', '2024-02-01'], 'T', ['2024-01-31T10:30:00.000', '2024-02-01T00:00:00.000']],
  [
    ['1/31/2024 12:05:09 AM', '2/1/2024 12:00 pm'],
    'T',
    ['2024-01-31T00:05:09.000', '2024-02-01T12:00:00.000'],
  ],
  [['T', 'f', ''], 'L', [true, false, null]],
  [['false'], 'L', [false]],
])('%j is %s', (given, type, values) => {
  expect(column(given)).toMatchObject({ type, values });
});

test.each([
  [['1', '007'], /'007' on line 3 would lose its spelling/],
  [['12E3', '1E5'], /'12E3'/],
  [['2024-01-31T10:30:00.000Z'], /has a time zone/],
  [['2024-01-31 10:30:00+02'], /has a time zone/],
  [['+4930123456', '+15551234567'], /may be a code/],
  [['555 123 456'], /may be a code/],
  [['(1)', '(2)'], /may be a code/],
  [['1', '9007199254740993'], /more digits than a double/],
  [['12345678901234567890123456789'], /more digits than a double/],
  [['12345678901234567.89'], /more digits than a double/],
  [['1', 'n/a', '2'], /'n\/a' on line 3 is not a number.*--null/],
  [['1', '2020-01-01', '2'], /is not a number/],
  [['$5.00', '$6.00'], /has a unit/],
  [['1,5', '2,25'], /--decimal ,/],
  [['2024-01-31', '2023-02-29'], /'2023-02-29' on line 3 is not a date/],
  [['13/01/2020', '01/13/2020'], /differ in the order/],
  [['2024-01-31T10:30:00+02:00', '2024-01-31T10:30:00Z'], /on line 2 has a time zone/],
  [['2024-01-31T10:30:00.123456'], /^$/],
  [['1.2.10', '1.3.11'], /^$/],
  [['F', 'F'], /^$/],
  [['NO', 'NO'], /^$/],
  [['  a', "'=1", 'NULL'], /^$/],
])('%j stays text', (given, note) => {
  const { type, values, notes } = column(given);
  expect([type[0], values]).toEqual(['C', given]);
  expect(notes).toMatch(note);
});

test('the last row counts as much as the first', () => {
  const numbers = Array.from({ length: 30_000 }, (_, i) => String(i));
  expect(column([...numbers, '0.125']).type).toBe('N9.3');
  expect(column([...numbers, '012']).values.at(-1)).toBe('012');
  expect(column([...numbers.map(() => '03/04/2020'), '04/13/2020']).values[0]).toBe('2020-03-04');
});

describe('what is ambiguous', () => {
  test('a date stops the import until a flag or another column settles it', () => {
    const dates = ['01/01/2020', '03/04/2020'];
    expect(() => column(dates)).toFailWith(
      'INVALID_VALUE',
      "line 3, column 'x': '03/04/2020'",
      '--date-order',
    );
    expect(column(dates, { dateOrder: 'dmy' }).values[1]).toBe('2020-04-03');
    expect(column(dates, { dateOrder: 'mdy' }).values[1]).toBe('2020-03-04');
    expect(column(['20/03/04'], { dateOrder: 'ymd', epoch: 1900 }).values).toEqual(['1920-03-04']);
    expect(column(dates, { text: ['X'] }).values).toEqual(dates);
    expect(imported('a,b\n03/04/2020,25/12/2020\n').table.rows[0].A).toBe('2020-04-03');
    expect(() => imported('a,b,c\n03/04/2020,25/12/2020,12/25/2020\n')).toFailWith(
      'INVALID_VALUE',
      '--date-order',
    );
  });

  test('so does a number', () => {
    const delimiter = ';';
    expect(() => column(['1.234'], { delimiter })).toFailWith(
      'INVALID_VALUE',
      "'1.234'",
      '--decimal',
    );
    expect(() => column(['1,234'], { delimiter: '\t' })).toFailWith('INVALID_VALUE', '--decimal');
    expect(column(['1.234'], { delimiter: '\t' }).values).toEqual(['1.234']);
    expect(column(['1.234'], { delimiter, decimal: ',' }).values).toEqual(['1234']);
    expect(column(['1.234'], { delimiter, decimal: '.' }).values).toEqual(['1.234']);
    expect(column(['1.234', '1.5'], { delimiter }).values).toEqual(['1.234', '1.500']);
    expect(column(['1,5'], { decimal: ',' }).values).toEqual(['1.5']);
    expect(imported('a;b\n1.234;2,5\n').table.rows).toEqual([{ A: '1234', B: '2.5' }]);
    expect(column(['1.5', '1,5'], { delimiter }).values).toEqual(['1.5', '1,5']);
  });

  test('an address is no evidence of a decimal comma', () => {
    const { rows } = imported('a\tb\n192.168.100.200\t1.234\n').table;
    expect(rows).toEqual([{ A: '192.168.100.200', B: '1.234' }]);
  });
});

test('a number with blanks within its quotes is read with a note', () => {
  expect(column(['  5', '12'])).toMatchObject({
    values: ['5', '12'],
    notes: expect.stringContaining("'  5'"),
  });
});

test('--null reads a word as a blank', () => {
  expect(column(['1', 'n/a', '-'], { null: ['n/a', '-'] }).values).toEqual(['1', null, null]);
});

test('a dialect without times or doubles keeps them as text', () => {
  expect(column(['2024-01-31 10:30']).table.dialect).toBe('vfp');
  for (const value of ['2024-01-31 10:30', '1.5e-30']) {
    const { values, notes } = column([value], { table: { dialect: 'foxpro' } });
    expect(values).toEqual([value]);
    expect(notes).toMatch(/kept as text/);
  }
});

test('long text becomes a memo, and so does the widest when a record would be too long', () => {
  expect(column(['é'.repeat(254)]).type).toBe('C254');
  const long = `${'é'.repeat(255)} `;
  expect(column([long, '', 'a'])).toMatchObject({ type: 'M', values: [long, null, 'a'] });
  const cells = Array.from({ length: 17 }, (_, i) => 'x'.repeat(230 + i));
  const { table } = imported(`${cells.map((_, i) => `c${i}`)}\n${cells}\n`, {
    table: { dialect: 'dbase4' },
  });
  expect(Object.keys(table.types).filter((name) => table.types[name] === 'M')).toEqual(['C16']);
  expect(Object.values(table.rows[0])).toEqual(cells);
});

test.each([
  ['Zoë €', 'cp1252', 'C5'],
  ['Dvořák', 'cp1250', 'C6'],
  ['Иван', 'cp1251', 'C4'],
  ['Αθήνα', 'cp1253', 'C5'],
  ['東京タワー', 'cp932', 'C10'],
  ['北京 a', 'cp936', 'C6'],
  ['서울', 'cp949', 'C4'],
  ['Zoë Иван', 'utf-8', 'C13'],
  ['e\u0301 😀', 'utf-8', 'C8'],
])('%s goes in %s', (text, encoding, type) => {
  const { table, dir } = imported(`x\n${text}\n`);
  expect(table).toMatchObject({ encoding, types: { X: type }, rows: [{ X: text }] });
  expect(fs.existsSync(path.join(dir, 't.cpg'))).toBe(encoding === 'utf-8');
});

test('a code page that is asked for must hold the text', () => {
  expect(column(['Иван'], { table: { encoding: 'cp866' } }).table.encoding).toBe('cp866');
  expect(() => column(['Иван'], { table: { encoding: 'cp850' } })).toFailWith(
    'INVALID_VALUE',
    'line 2',
    'U+0418',
  );
});

test('JSON keeps its types, its digits and what is nested', () => {
  const { table, notes } = imported(
    '{"a":"12","b":9007199254740993,"c":{"x": [1, "y z"]},"d":1e2}\n{"e":"\\u00e9\\n","a":"true","d":null}',
  );
  expect(table.rows).toEqual([
    { A: '12', B: '9007199254740993', C: '{"x":[1,"y z"]}', D: '100', E: '' },
    { A: 'true', B: '', C: '', D: null, E: 'é\n' },
  ]);
  expect(notes).toMatch(/'c' is kept as text.*nested/);
});
