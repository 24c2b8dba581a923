// How columns find their fields, and what happens to bad rows.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { database, scratchDir, snapshot } = require('../support/scratch');
const { imported } = require('./support');

describe('a new table', () => {
  test('gets legal, distinct names, and the mapping is told', () => {
    const headers = [
      'First Name',
      'Größe (cm)',
      '2020',
      '',
      'id',
      'ID',
      'id_2',
      '__proto__',
      '名前',
    ];
    const { table, notes } = imported(`${headers}\n${headers.map(() => 'x')}\n`);
    expect(Object.keys(table.types).join(' ')).toBe(
      'FIRST_NAME GROSSE_CM F2020 FIELD4 ID_3 ID ID_2 __PROTO__ FIELD9',
    );
    expect(notes).toMatch(
      /column 'First Name' goes in field FIRST_NAME[^]*column 4 goes in field FIELD4/,
    );
  });

  test('keeps the letters of its code page in names', () => {
    expect(imported('имя\nИван\n').table.rows).toEqual([{ ИМЯ: 'Иван' }]);
  });

  test('follows --rename and --ignore', () => {
    const options = { rename: [['A', 'key']], ignore: ['3'] };
    expect(imported('a,b,c\n1,2,3\n', options).table.rows).toEqual([{ KEY: '1', B: '2' }]);
    expect(() => imported('abc\n1\n', { ignore: ['abd'] })).toFailWith(
      'INVALID_ARGUMENT',
      'Did you mean abc',
    );
  });

  test('follows --schema, and infers the rest', () => {
    const schema = path.join(scratchDir(), 'schema.json');
    const fields = [
      { name: 'zip', type: 'C', length: 9 },
      { name: 'on', type: 'L' },
      { name: 'day', type: 'D' },
      { name: 'cost', type: 'Y' },
    ];
    fs.writeFileSync(schema, JSON.stringify(fields));
    const { table } = imported('day,zip,n,on,cost\n20240131,12345,7,1,"1,000.5"\n', { schema });
    expect(table.types).toEqual({ DAY: 'D', ZIP: 'C9', N: 'N1', ON: 'L', COST: 'Y' });
    expect(table.rows).toEqual([
      { DAY: '2024-01-31', ZIP: '12345', N: '7', ON: true, COST: '1000.5000' },
    ]);
    fs.writeFileSync(schema, '[{"name":"a","typ":"C"}]');
    expect(() => imported('a\n1\n', { schema })).toFailWith(
      'INVALID_ARGUMENT',
      'schema.json',
      'typ',
    );
  });

  test('takes deletion marks from $deleted', () => {
    const { table } = imported('a,$recno,$deleted\nx,1,true\ny,2,false\n');
    expect(table.rows).toEqual([{ A: 'y' }]);
  });

  test('replaces another only when forced, and never its own input', () => {
    const { dir } = imported('a\n1\n');
    expect(() => imported('b\n2\n', { dir })).toFailWith('FILE_EXISTS', '--append', '--force');
    expect(imported('b\n2\n', { dir, force: true }).table.rows).toEqual([{ B: '2' }]);
    const rejects = path.join(dir, 'in.csv');
    expect(() => imported('b\n3\n', { dir, force: true, rejects })).toFailWith(
      'INVALID_ARGUMENT',
      'in.csv',
    );
  });
});

describe('--append', () => {
  test('matches by name, in any case and order', () => {
    const { dir } = imported('Customer name last,Customer name first,n\nlast,1st,1\n');
    const { table, notes } = imported('CUSTOMER NAME FIRST,customer name last\nf,l\n', {
      dir,
      append: true,
    });
    expect(table.rows).toEqual([
      { CUSTOMER_2: 'last', CUSTOMER_N: '1st', N: '1' },
      { CUSTOMER_2: 'l', CUSTOMER_N: 'f', N: null },
    ]);
    expect(notes).toMatch(/no column for N/);
    const append = (text) => () => imported(text, { dir, append: true });
    expect(append('Customer name last\nl\n')).toFailWith(
      'INVALID_VALUE',
      'CUSTOMER_N or CUSTOMER_2',
      '--rename',
    );
    expect(append('n,nn\n1,2\n')).toFailWith(
      'INVALID_VALUE',
      "column 'nn' has no field",
      '--ignore',
    );
  });

  test("writes Visual FoxPro's types, and keeps tags current", () => {
    const db = database();
    const fields = [
      { name: 'ID', type: 'I', autoIncrement: true },
      { name: 'C', type: 'C', length: 3, nullable: true },
      { name: 'V', type: 'V', length: 5 },
      { name: 'B', type: 'B' },
      { name: 'T', type: 'T' },
      { name: 'W', type: 'W' },
    ];
    db.create('t', { fields, tags: [{ name: 'V', expression: 'V' }] }).close();
    const text = 'c,v,b,t,w\nabc,de,0.1,2024-01-31T10:00:00Z,AAE=\n,a,2,,\n';
    expect(imported(text, { dir: db.dir, append: true }).table.rows).toEqual([
      {
        ID: '1',
        C: 'abc',
        V: 'de',
        B: '0.1',
        T: '2024-01-31T10:00:00.000',
        W: Buffer.from([0, 1]),
      },
      { ID: '2', C: null, V: 'a', B: '2', T: null, W: null },
    ]);
    expect(() => imported('b\n9007199254740993\n', { dir: db.dir, append: true })).toFailWith(
      'INVALID_VALUE',
      'double',
    );
    expect(db.open('t').check()).toEqual({ ok: true, problems: [] });
  });
});

describe('a bad row', () => {
  const HEADER = 'n,name,day,ok,note\n';
  const GOOD = `12.5,abc,2020-01-31,true,${'m'.repeat(300)}\n`;
  const BAD = [
    ['x,a,,,', "column 'n': 'x' is not a number"],
    ['123.5,a,,,', "column 'n': '123.5' does not fit"],
    ['1.25,a,,,', "column 'n': '1.25' does not fit"],
    ['1,abcd,,,', "column 'name': 'abcd' does not fit"],
    ['1,я,,,', "column 'name': 'я' does not fit"],
    ['1,a,2020-02-30,,', "column 'day': '2020-02-30' is not a date"],
    ['1,a,2020-01-01 10:00,,', "column 'day': '2020-01-01 10:00' does not fit"],
    ['1,a,,maybe,', "column 'ok': 'maybe' is not true or false"],
    ['1,a', "column 'day': the value is missing"],
    ['1,a,,,,extra', "column 6: 'extra' is one value too many"],
    ['1,"a"b,,,', `column 'name': '"a"b,,,' opens a quote`],
    ['1,"a,,,', `column 'name': '"a,,,' opens a quote`],
  ];

  test.each(BAD)('%s is reported with its place, and nothing changes', (row, message) => {
    const { dir } = imported(HEADER + GOOD);
    const text = `${HEADER}1,a,,,"two\r\nlines"\n\n${row}\n${GOOD}`;
    fs.writeFileSync(path.join(dir, 'in.csv'), text);
    const before = snapshot(dir);
    expect(() => imported(text, { dir, append: true })).toFailWith(
      'INVALID_VALUE',
      `line 5, ${message}`,
      '--rejects',
    );
    expect(snapshot(dir)).toEqual(before);
  });

  test('leaves no new table behind', () => {
    const dir = scratchDir();
    expect(() => imported('a,b\n1,2\n3\n', { dir })).toFailWith('INVALID_VALUE', 'line 3');
    const tags = [{ name: 'A', expression: 'A', unique: 'reject' }];
    expect(() => imported('a\n1\n1\n', { dir, tags })).toFailWith('DUPLICATE_KEY');
    expect(fs.readdirSync(dir)).toEqual(['in.csv']);
  });

  test('--rejects sets it aside as it was, and leaves no trace of it in the next row', () => {
    const { dir, table: first } = imported(HEADER + GOOD);
    const rejects = path.join(dir, 'bad.csv');
    const text = HEADER + BAD.map(([row]) => `${row}\n1,,,,\n`).join('');
    const { table, rejected, notes } = imported(text, { dir, append: true, rejects });
    const blank = { N: '1.0', NAME: '', DAY: null, OK: null, NOTE: null };
    expect(table.rows).toEqual([...first.rows, ...BAD.map(() => blank)]);
    expect(rejected).toBe(BAD.length);
    expect(fs.readFileSync(rejects, 'utf8')).toBe(HEADER + BAD.map(([row]) => `${row}\n`).join(''));
    for (const [i, [, message]] of BAD.entries())
      expect(notes).toContain(`line ${2 * i + 2}, ${message}`);
  });

  test.each([
    '{"a":2',
    '{"a":NaN}',
    '{"a":2,"a":3}',
    '{"z":"\\ud800"}',
    '[2]',
    '{"z":[1,}',
    '{"z":"x',
  ])('of NDJSON, %s, is set aside', (row) => {
    const text = `{"a":1}\r\n${row}\r\n{"a":4}\r\n`;
    expect(() => imported(text)).toFailWith('INVALID_VALUE', 'line 2');
    const rejects = path.join(scratchDir(), 'bad.ndjson');
    expect(imported(text, { rejects }).table.rows.map(({ A }) => A)).toEqual(['1', '4']);
    expect(fs.readFileSync(rejects, 'utf8')).toBe(`${row}\n`);
  });

  test('a JSON array that is cut short is refused, even with --rejects', () => {
    const rejects = path.join(scratchDir(), 'bad.ndjson');
    for (const text of ['[{"a":1},\n{"a":2}', '[{"a":1},\n{"a":'])
      expect(() => imported(text, { rejects })).toFailWith(
        'INVALID_VALUE',
        'line 2',
        'never closed',
      );
    expect(fs.readdirSync(path.dirname(rejects))).toEqual([]);
  });
});
