'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { DuckDBInstance } = require('@duckdb/node-api');
const fc = require('fast-check');

const { select } = require('../../dist/cli/selection/select');
const { writeCsv } = require('../../dist/transfer/export/csv');
const { writeJson, writeNdjson } = require('../../dist/transfer/export/json');
const { Output } = require('../../dist/transfer/output');
const { succeed } = require('../cli/support');
const { database, poke, scratchDir } = require('../support/scratch');
const { contentsOf, imported } = require('./support');

const FIELDS = [
  { name: 'C', type: 'C', length: 12 },
  { name: 'N', type: 'N', length: 7, decimals: 2 },
  { name: 'D', type: 'D' },
  { name: 'L', type: 'L' },
  { name: 'M', type: 'M' },
];

async function written(write, selection, options) {
  const file = path.join(scratchDir(), 'out');
  const output = new Output(file);
  const notes = [];
  const csv = { delimiter: ',', header: true, formulaGuard: true, ...options };
  await write(selection, output, csv, (note) => notes.push(note));
  output.commit();
  return { text: fs.readFileSync(file, 'utf8'), notes };
}

const everything = (table, flags = {}) => select(undefined, table, flags);
const create = (definition) =>
  database(scratchDir(), { numbers: 'string' }).create('t', definition);
const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength });
const padded = (arbitrary, width, pad) => arbitrary.map((text) => text[pad](width));

const FOXPRO_FIELDS = [
  { name: 'V', type: 'V', length: 6, nullable: true },
  { name: 'I', type: 'I', nullable: true },
  { name: 'Y', type: 'Y' },
  { name: 'B', type: 'B' },
  { name: 'T', type: 'T' },
];
/** Some are whole characters in UTF-8 or GBK, such as a byte-order mark and a full-width =. */
const STORED = [
  ...'a ",;\t\n\r=-\0\xe9\xa0\x81',
  '\xc3\xa9',
  '\xef\xbb\xbf',
  '\xef\xbc\x9d',
  '\xa3\xbd',
  '\xed\xa0\x80',
  '\xe2\x82\xac',
  '\xe0\x80\x80',
];
const binary = (length) =>
  fc
    .tuple(textOf('\0\x01\x7f\xff', length), fc.constantFrom(...'\0\xff '))
    .map(([low, high]) => low.padEnd(length, high));

test.each(['cp1252', 'utf-8', 'gbk'])(
  'CSV from the bytes of a %s table is the same as from its values',
  async (encoding) => {
    const record = fc.tuple(
      padded(textOf(STORED, 4), 12, 'padEnd'),
      padded(textOf(['0', '1', '7', '.', '-', ' ', '*', ',', 'e'], 4), 7, 'padStart'),
      fc.constantFrom('20240229', '20230229', '2024 1 5', '        ', '00000000'),
      fc.constantFrom(...'TFtyN? '),
      padded(textOf([...'ab" \x02\xe9'], 6), 6, 'padEnd'),
      ...[4, 8, 8].map(binary),
      fc.constantFrom('\0\0\0\0', '\x8c\x3d\x25\0', '    '),
      binary(4),
      fc.constantFrom(...'\0\0\x01\x02\x05'),
    );
    const records = [[' '.repeat(62), '\x07'], ...fc.sample(record, 3000)].map(
      (parts) => ` ${parts.join('')}`,
    );
    const db = database(scratchDir(), { numbers: 'string' });
    const blank = db.create('t', {
      fields: [...FIELDS.slice(0, 4), ...FOXPRO_FIELDS],
      encoding,
      rows: records.map(() => ({})),
    });
    blank.close();
    poke(
      blank.path,
      fs.readFileSync(blank.path).readUInt16LE(8),
      Buffer.from(records.join(''), 'latin1'),
    );
    const table = db.open('t');
    for (const [flags, options] of [
      [{}, {}],
      [{ meta: true }, { delimiter: '\t', formulaGuard: false }],
      [{ fields: 'C' }, { delimiter: ';' }],
      [{ fields: 'L,C' }, { delimiter: ' ' }],
    ]) {
      const selection = everything(table, flags);
      expect(selection.stored).toBeDefined();
      expect(await written(writeCsv, selection, options)).toEqual(
        await written(writeCsv, { ...selection, stored: undefined }, options),
      );
    }
  },
);

test('every format gives the same values back', async () => {
  const text = (most) =>
    textOf(['a', '0', ' ', '"', ',', '\t', '\n', '\r', '=', 'é', '\\', "'"], most);
  const orNull = (arbitrary) => fc.option(arbitrary, { freq: 2 });
  const row = fc.record({
    C: orNull(text(12)),
    N: orNull(fc.integer({ min: -99_999, max: 999_999 }).map((cents) => cents / 100)),
    D: orNull(
      fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true }),
    ),
    L: orNull(fc.boolean()),
    M: orNull(text(400)),
  });
  const table = create({
    fields: FIELDS,
    rows: [{ M: 'long '.repeat(300_000) }, ...fc.sample(row, 1000)],
  });
  table.close();
  const { rows } = contentsOf(table.path);
  const selection = everything(database(path.dirname(table.path), { numbers: 'string' }).open('t'));
  for (const [write, delimiter] of [
    [writeCsv, ','],
    [writeCsv, '\t'],
    [writeJson],
    [writeNdjson],
  ]) {
    const { text } = await written(write, selection, { delimiter, formulaGuard: false });
    expect(imported(text).table.rows).toEqual(rows);
  }
});

test('text that a spreadsheet would run is guarded and counted, and numbers are not', async () => {
  const rows = ['=1+2', '+a', '-b', '@c', '\td', 'e=f'].map((C) => ({
    C,
    N: -1,
    M: C === '@c' ? '=x,y' : null,
  }));
  const selection = everything(create({ fields: FIELDS, rows }), { fields: 'C,N,M' });
  expect(await written(writeCsv, selection)).toEqual({
    text: `C,N,M\n'=1+2,-1.00,\n'+a,-1.00,\n'-b,-1.00,\n'@c,-1.00,"'=x,y"\n'\td,-1.00,\ne=f,-1.00,\n`,
    notes: [expect.stringMatching(/6 cells.*--no-formula-guard/)],
  });
  const unguarded = await written(writeCsv, selection, {
    formulaGuard: false,
    header: false,
    bom: true,
  });
  expect(unguarded).toEqual({ text: expect.stringMatching(/^\uFEFF=1\+2,/), notes: [] });
});

const VISUAL = {
  fields: [
    { name: 'TEXT', type: 'C', length: 9, nullable: true },
    { name: 'ID', type: 'N', length: 10 },
    { name: 'PRICE', type: 'N', length: 8, decimals: 2 },
    { name: 'HUGE', type: 'N', length: 20 },
    { name: 'CASH', type: 'Y' },
    { name: 'RATIO', type: 'B' },
    { name: 'DAY', type: 'D' },
    { name: 'AT', type: 'T' },
    { name: 'OK', type: 'L' },
    { name: 'RAW', type: 'W' },
  ],
  rows: [
    {
      TEXT: 'Zoë',
      ID: 7,
      PRICE: '-0.05',
      HUGE: '-1234567890123456789',
      CASH: '922337203685477.5807',
      RATIO: 1e-7,
      DAY: '1815-12-10',
      AT: '1969-12-31T23:59:59.123',
      OK: true,
      RAW: Buffer.from('hi'),
    },
    {},
  ],
};

test('JSON has exact digits', async () => {
  expect((await written(writeNdjson, everything(create(VISUAL)))).text.split('\n')).toEqual([
    '{"TEXT":"Zoë","ID":7,"PRICE":-0.05,"HUGE":-1234567890123456789,"CASH":922337203685477.5807,"RATIO":1e-7,' +
      '"DAY":"1815-12-10","AT":"1969-12-31T23:59:59.123","OK":true,"RAW":"aGk="}',
    '{"TEXT":null,"ID":null,"PRICE":null,"HUGE":null,"CASH":0.0000,"RATIO":0,"DAY":null,"AT":null,"OK":null,"RAW":null}',
    '',
  ]);
  expect((await written(writeJson, everything(create({ fields: FIELDS })))).text).toBe('[]\n');
});

describe('Parquet, as DuckDB reads it', () => {
  let duck;
  beforeAll(async () => {
    duck = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
  });
  afterAll(() => duck.closeSync());

  function exported(table) {
    table.close();
    const file = `${table.path}.parquet`;
    succeed(['export', table.path, '--out', file]);
    return async (sql) =>
      (await duck.runAndReadAll(sql.replace('FILE', `'${file}'`))).getRowsJson();
  }

  test('has true types and exact values', async () => {
    const ask = exported(create(VISUAL));
    expect((await ask('DESCRIBE SELECT * FROM FILE')).map(([, type]) => type).join(' ')).toBe(
      'VARCHAR BIGINT DECIMAL(7,2) DECIMAL(20,0) DECIMAL(19,4) DOUBLE DATE TIMESTAMP BOOLEAN BLOB',
    );
    expect(
      (await ask('SELECT COLUMNS(*)::VARCHAR FROM FILE')).map((row) => row.map(String).join('|')),
    ).toEqual([
      'Zoë|7|-0.05|-1234567890123456789|922337203685477.5807|1e-07|1815-12-10|1969-12-31 23:59:59.123|true|hi',
      'null|null|null|null|0.0000|0.0|null|null|null|null',
    ]);
  });

  test('comes in row groups, and keeps decimals that the header does not declare', async () => {
    const rows = Array.from({ length: 50_000 }, (_, i) => ({ N: i % 100 }));
    const table = create({ fields: FIELDS, rows });
    table.close();
    poke(table.path, fs.readFileSync(table.path).readUInt16LE(8) + 13, Buffer.from('0.12345'));
    const ask = exported(table);
    expect(await ask('SELECT count(*)::INT, sum(N)::VARCHAR FROM FILE')).toEqual([
      [50_000, '2475000.12345'],
    ]);
    const [[groups]] = await ask('SELECT num_row_groups::INT FROM parquet_file_metadata(FILE)');
    expect(groups).toBeGreaterThan(1);
  });

  test('may be empty', async () => {
    expect(await exported(create({ fields: FIELDS }))('SELECT count(M)::INT FROM FILE')).toEqual([
      [0],
    ]);
  });
});
