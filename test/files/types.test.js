// Every field type, in every dialect that has it.
'use strict';

const { execFileSync } = require('node:child_process');
const fs = require('node:fs');

const fc = require('fast-check');

const { database, scratchDir } = require('../support/scratch');
const { DIALECTS, be32, bytes, column, dbf, folderOf, openBuilt, pad, reopen } = require('./build');

const text = (most) =>
  fc.string({ unit: fc.constantFrom(...' aZ"\\é€\t\r\n'), maxLength: most, size: 'max' });
const trimmed = (most) => text(most).map((value) => value.replace(/ +$/, ''));
const blob = (most) =>
  fc.uint8Array({ minLength: 1, maxLength: most, size: 'max' }).map(Buffer.from);
const scaled = (least, most, scale) =>
  fc.bigInt(BigInt(least), BigInt(most)).map((units) => Number(units) / scale);
const instant = fc
  .date({
    min: new Date('0001-01-01'),
    max: new Date('9999-12-31T23:59:59.999Z'),
    noInvalidDate: true,
  })
  .map((date) => date.toISOString());
const orNull = (values) => fc.option(values, { freq: 4 });

/** Type, definition, values, and the dialects that have it. */
const TYPES = [
  ['C', { length: 60 }, trimmed(60), DIALECTS],
  ['C', { length: 700 }, trimmed(700), ['clipper']],
  ['N', { length: 1 }, orNull(fc.integer({ min: 0, max: 9 })), DIALECTS],
  ['N', { length: 4, decimals: 2 }, orNull(scaled(-99, 999, 100)), DIALECTS],
  ['N', { length: 16, decimals: 3 }, orNull(scaled(1 - 1e14, 1e15 - 1, 1000)), DIALECTS],
  ['F', { length: 20, decimals: 8 }, orNull(scaled(-1e15, 1e15, 1e8)), ['foxpro', 'vfp', 'dbase4']],
  ['D', {}, orNull(instant.map((iso) => iso.slice(0, 10))), DIALECTS],
  ['L', {}, orNull(fc.boolean()), DIALECTS],
  ['M', {}, text(1200).map((value) => value || null), DIALECTS],
  ['G', {}, orNull(blob(700)), ['foxpro', 'vfp', 'dbase4']],
  ['P', {}, orNull(blob(100)), ['foxpro', 'vfp']],
  ['B', {}, orNull(blob(700)), ['dbase4']],
  ...[
    ['I', {}, fc.integer()],
    ['B', {}, fc.double({ noNaN: true, noDefaultInfinity: true })],
    ['Y', {}, scaled(-1e15, 1e15, 10_000)],
    ['T', {}, orNull(instant.map((iso) => iso.slice(0, 23)))],
    ['V', { length: 5 }, trimmed(5)],
    ['Q', { length: 3 }, orNull(fc.oneof(blob(3), fc.constant(Buffer.alloc(0))))],
    ['W', {}, orNull(blob(100))],
    ['M', { binary: true }, orNull(blob(100))],
  ].map((type) => [...type, ['vfp']]),
];

function expectRoundTrips(dialect, nullable) {
  const types = TYPES.filter((type) => type[3].includes(dialect));
  const fields = types.map(([type, rest], i) => ({ name: `${type}${i}`, type, ...rest, nullable }));
  const values = types.map((type, i) => [fields[i].name, nullable ? orNull(type[2]) : type[2]]);
  const rows = fc.sample(fc.record(Object.fromEntries(values), { noNullPrototype: true }), 120);
  const table = database().create('t', { dialect, fields, rows: rows.slice(0, 60) });
  for (const row of rows.slice(60)) table.append(row);
  expect([...table.rows()]).toEqual(rows);
  for (const [i, row] of rows.entries()) table.update(rows.length - i, row);
  const again = reopen(table);
  expect([...again.rows({ reverse: true })]).toEqual(rows);
  expect([again.dialect, again.warnings, again.check().problems]).toEqual([dialect, [], []]);
}

describe.each(DIALECTS)('%s', (dialect) => {
  test('gives back every value', () => {
    expectRoundTrips(dialect, false);
  });

  test('is recognised from its files, whatever they hold', () => {
    const db = database();
    const id = { name: 'ID', type: 'N', length: 5 };
    const definitions = [
      { fields: [id] },
      { fields: [id], encoding: 'utf-8' },
      { fields: [id, { name: 'NOTE', type: 'M' }] },
      { fields: [id], tags: [{ name: 'ID', expression: 'ID' }] },
    ];
    for (const [i, definition] of definitions.entries())
      expect(reopen(db.create(`t${i}`, { dialect, ...definition })).dialect).toBe(dialect);
  });
});

test.each([
  ['dbase3', [{ type: 'F', length: 5 }], 'INVALID_ARGUMENT', "no type 'F'"],
  ['foxpro', [{ type: 'C', length: 255 }], 'INVALID_ARGUMENT', '1 to 254'],
  ['clipper', [{ type: 'N', length: 20 }], 'INVALID_ARGUMENT', '1 to 19'],
  ['dbase4', [{ type: 'D', nullable: true }], 'INVALID_ARGUMENT', 'only the vfp'],
  ['vfp', [{ type: 'N', length: 5, autoIncrement: true }], 'INVALID_ARGUMENT', 'only type I'],
  ['vfp', Array(255).fill({ type: 'L', nullable: true }), 'LIMIT', '255 fields'],
  ['dbase3', Array(129).fill({ type: 'L' }), 'LIMIT', '128 fields'],
  ['dbase4', Array(16).fill({ type: 'C', length: 250 }), 'LIMIT', '4000 bytes'],
])('%s refuses fields that its own programs could not open (%#)', (dialect, shapes, code, part) => {
  const db = database();
  const fields = shapes.map((shape, i) => ({ name: `F${i}`, ...shape }));
  expect(() => db.create('t', { dialect, fields })).toFailWith(code, part);
  expect(fs.readdirSync(db.dir)).toEqual([]);
});

describe('numbers', () => {
  const tableOf = (field) =>
    database().create('t', { fields: [{ name: 'V', ...field }], numbers: 'string' });

  test.each([
    [{ type: 'N', length: 20 }, 12345678901234567890n, '12345678901234567890'],
    [{ type: 'N', length: 6, decimals: 2 }, 1.005, '1.01'],
    [{ type: 'N', length: 6, decimals: 2 }, -0.001, '0.00'],
    [{ type: 'N', length: 20, decimals: 18 }, 0.1, '0.100000000000000000'],
    [{ type: 'Y' }, '-922337203685477.5808', '-922337203685477.5808'],
  ])('%j keeps %p as %s', (field, value, digits) => {
    const table = tableOf(field);
    expect(table.get(table.append({ V: value })).V).toBe(digits);
  });

  test.each([
    [{ type: 'N', length: 5, decimals: 2 }, 99.995, 'VALUE_TOO_LONG'],
    [{ type: 'N', length: 2 }, -10, 'VALUE_TOO_LONG'],
    [{ type: 'N', length: 5, decimals: 1 }, '1.25', 'VALUE_TOO_LONG'],
    [{ type: 'N', length: 5 }, NaN, 'INVALID_VALUE'],
    [{ type: 'I' }, 2 ** 31, 'VALUE_TOO_LONG'],
    [{ type: 'I' }, 1.5, 'VALUE_TOO_LONG'],
    [{ type: 'B' }, Infinity, 'INVALID_VALUE'],
    [{ type: 'Y' }, '922337203685477.5808', 'VALUE_TOO_LONG'],
  ])('%j refuses %p', (field, value, code) => {
    const table = tableOf(field);
    expect(() => table.append({ V: value })).toFailWith(code, 'field V');
    expect(table.recordCount).toBe(0);
  });

  test('read alike as numbers, as digits and in queries, whatever is stored', () => {
    const unit = fc.constantFrom(...'0011223456789..,,-+e *\0');
    const stored = fc.sample(fc.string({ unit, maxLength: 9, size: 'max' }), 4000);
    for (const decimals of [0, 2]) {
      const records = stored.map((value) => ` ${value.padStart(10)}`);
      const layout = { fields: [['V', 'N', 10, decimals]], records };
      const table = openBuilt(layout);
      const numbers = column(table);
      const digits = column(openBuilt(layout, { numbers: 'string' }));
      expect(digits.map((value) => value && Number(value) + 0)).toEqual(numbers.map((n) => n && n));
      for (const [operator, holds] of [
        ['>', (n) => n > 10],
        ['<', (n) => n < 10],
        ['=', (n) => n === 10],
      ]) {
        const found = table.query().where(`V ${operator} 10`).count();
        expect(found).toBe(numbers.filter((n) => holds(n ?? 0)).length);
      }
    }
  });
});

describe('Visual FoxPro', () => {
  test('gives back every value and NULL', () => {
    expectRoundTrips('vfp', true);
  });

  test('stores NULLs and lengths in the hidden field, the length bit first', () => {
    const fields = [
      { name: 'A', type: 'C', length: 2, nullable: true },
      { name: 'B', type: 'V', length: 3, nullable: true },
    ];
    const rows = [{ A: '', B: 'abc' }, { A: null, B: 'a' }, { A: 'x', B: '' }, { A: 'x' }];
    const table = database().create('t', { fields, rows });
    expect([...table.rows()]).toEqual(rows.map((row) => ({ B: null, ...row })));
    const file = fs.readFileSync(table.path, 'latin1');
    expect([file[0], file.slice(392)]).toEqual([
      '\x32',
      '   abc\0' + '   a \x01\x03' + ' x   \0\x02' + ' x   \0\x06' + '\x1A',
    ]);
  });

  test('goes by the field list when another program has rewritten the version byte', () => {
    const fields = [
      ['A', 'V', 3, 0, 2],
      ['_NullFlags', '0', 1, 0, 5],
    ];
    for (const version of [0x30, 0x03])
      expect(column(openBuilt({ version, fields, records: [' ab\x01\x01', ' abc\x02'] }))).toEqual([
        'a',
        null,
      ]);
  });

  test('numbers new records for all users, and spends no number on a refused one', () => {
    const db = database();
    const table = db.create('t', {
      fields: [
        { name: 'ID', type: 'I', autoIncrement: { next: 10, step: 5 } },
        { name: 'CODE', type: 'C', length: 1 },
      ],
      tags: [
        { name: 'CODE', expression: 'CODE', unique: 'reject' },
        { name: 'ID', expression: 'ID' },
      ],
    });
    const other = database(db.dir).open('t');
    table.append({ CODE: 'a' });
    other.appendMany([{ CODE: 'b' }, { CODE: 'c', ID: 100 }, { CODE: 'd', ID: null }]);
    expect(() => table.append({ CODE: 'a' })).toFailWith('DUPLICATE_KEY');
    other.close();
    table.append({ CODE: 'e', ID: 7 });
    table.delete(4);
    table.pack();
    table.append({ CODE: 'f' });
    expect(column(table)).toEqual([10, 15, 100, 7, 110]);
    expect(table.find('ID', 110).CODE).toBe('f');
    expect(reopen(table).fields[0].autoIncrement).toEqual({ next: 115, step: 5 });
  });

  test('refuses a record when the counter has run out', () => {
    const fields = [{ name: 'ID', type: 'I', autoIncrement: { next: 2 ** 31 - 2 } }];
    const table = database().create('t', { fields, rows: [{}] });
    expect(() => table.append()).toFailWith('LIMIT', 'ID');
    expect(table.recordCount).toBe(1);
  });
});

test('dBASE 7 types are read, and the table is not changed', () => {
  const double = (value) => Buffer.from(Float64Array.of(value).buffer).reverse();
  const table = openBuilt({
    version: 4,
    language: 0,
    driver: 'DB866RU0',
    fields: [
      ['Id', '+', 4, 3],
      ['A long field name', 'I', 4],
      ['O', 'O', 8],
      ['AT', '@', 8],
      ['C', 'C', 1],
    ],
    records: [
      bytes(
        ' ',
        be32(0x80000001),
        be32(0x7fffffff),
        double(-1.5),
        double(719_163 * 864e5 + 5),
        '\x80',
      ),
      bytes(
        ' ',
        be32(0x80000002),
        pad('', 4),
        double(-2).map((byte) => byte ^ 0xff),
        pad('', 8),
        ' ',
      ),
    ],
  });
  expect(Array.from(table.rows(), Object.values)).toEqual([
    [1, -1, 1.5, '1970-01-01T00:00:00.005', 'А'],
    [2, null, -2, null, ''],
  ]);
  expect(() => table.append({})).toFailWith('UNSUPPORTED', 'convert');
  const copy = database().copyTable(table, 't', { fields: { 'A long field name': { name: 'I' } } });
  expect(Array.from(copy.rows(), Object.values)).toEqual(Array.from(table.rows(), Object.values));
  expect(copy.get(copy.append()).ID).toBe(3);
});

/** Runs `work(xbasedb, argument)` in another process, and returns its result. */
function inProcess(work, argument, { flags = [], env }) {
  const source = `(${work})(require(${JSON.stringify(require.resolve('../..'))}), process.argv[1])`;
  const args = [...flags, '-p', `JSON.stringify(${source})`, argument];
  return JSON.parse(execFileSync(process.execPath, args, { env: { ...process.env, ...env } }));
}

test.each(['Pacific/Kiritimati', 'America/Sao_Paulo'])('dates are the same in %s', (TZ) => {
  const work = ({ Database }, dir) => {
    const db = new Database(dir);
    // In São Paulo the clocks skipped this hour.
    const rows = [
      { D: '2017-10-15', T: '2017-10-15T00:30:00' },
      { D: new Date('2017-10-15'), T: new Date('2017-10-15T00:30:00Z') },
    ];
    const fields = ['D', 'T'].map((type) => ({ name: type, type }));
    return [...db.create('t', { fields, rows }).rows(), db.open('t', { dates: 'date' }).get(1)];
  };
  const row = { D: '2017-10-15', T: '2017-10-15T00:30:00.000' };
  expect(inProcess(work, scratchDir(), { env: { TZ } })).toEqual([
    row,
    row,
    { D: '2017-10-15T00:00:00.000Z', T: '2017-10-15T00:30:00.000Z' },
  ]);
});

test.each([[[]], [['--disallow-code-generation-from-strings']]])(
  'field names are only data, with the flags %j',
  (flags) => {
    const sets = [
      ['__proto__', 'constructor', 'toString', '$recno'],
      ['a"b', "a'b", 'a\\', '`${x}`', 'a\nb', '"];throw 1', '*/', 'length'],
    ];
    const layout = (names) => ({
      fields: names.map((name) => [name, 'C', 2]),
      records: [` ${'é '.repeat(names.length)}`],
    });
    const dir = folderOf({ '0.dbf': dbf(layout(sets[0])), '1.dbf': dbf(layout(sets[1])) });
    const work = ({ Database }, dir) =>
      ['0', '1'].map((name) => {
        const table = new Database(dir).open(name);
        table.appendMany([table.get(1), {}]);
        table.update(1, { [table.fields[0].name]: 'x' });
        const rows = [...table.rows()];
        return rows.map(
          (row) => Object.getPrototypeOf(row) === Object.prototype && Object.entries(row),
        );
      });
    const expected = sets.map((names) => [
      names.map((name, i) => [name, i === 0 ? 'x' : 'é']),
      names.map((name) => [name, 'é']),
      names.map((name) => [name, '']),
    ]);
    expect(inProcess(work, dir, { flags })).toEqual(expected);
  },
);
