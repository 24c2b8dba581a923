'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { recnosOf } = require('../support/people');
const { poke, snapshot } = require('../support/scratch');
const { createTable } = require('./formats');
const { readTree } = require('./stored-entries');

const FIELDS = [
  { name: 'NAME', type: 'C', length: 10 },
  { name: 'AMOUNT', type: 'N', length: 20, decimals: 2 },
  { name: 'BORN', type: 'D' },
  { name: 'ACTIVE', type: 'L' },
];
const ROWS = [
  { NAME: 'Cy', AMOUNT: 100, BORN: '2024-02-29' },
  { NAME: 'Ada', AMOUNT: -4650.29 },
  { NAME: 'Bo', AMOUNT: 0.05, BORN: '1815-12-10' },
  { NAME: 'Di', AMOUNT: 0 },
];
const tag = (name, more) => ({ name, expression: name, ...more });
const create = (tags, rows = ROWS) =>
  createTable({ dialect: 'dbase4', fields: FIELDS, tags, rows });
const entriesOf = (table, name) => readTree(table.indexFiles[0], name).pages[0].entries;

describe('MDX files', () => {
  test('hold numbers as decimal floating point, and dates as doubles with blanks last', () => {
    const { table } = create([tag('AMOUNT'), tag('BORN')]);
    expect(entriesOf(table, 'AMOUNT').map(({ key }) => key.toString('hex'))).toEqual(
      ['3899465029', '3401', '330550', '370510'].map((hex) => hex.padEnd(24, '0')),
    );
    expect(entriesOf(table, 'BORN').map(({ key }) => key.readDoubleLE())).toEqual([
      2_384_318, 2_460_370, 1e100, 1e100,
    ]);
  });

  test('read zero with any exponent, and keep digits that a double cannot hold', () => {
    const digits = ['12345678901234567.01', '12345678901234567.02'];
    const { table, reopen } = create(
      [tag('AMOUNT')],
      [{ AMOUNT: 0 }, ...digits.map((AMOUNT) => ({ AMOUNT }))],
    );
    poke(table.indexFiles[0], entriesOf(table, 'AMOUNT')[0].at + 4, [0x24]);
    const again = reopen();
    expect([0, ...digits].map((key) => again.find('AMOUNT', key, { meta: true }).$recno)).toEqual([
      1, 2, 3,
    ]);
    again.update(1, { AMOUNT: 5 });
    expect(again.check().problems).toEqual([]);
  });

  test('thread their tags into a search tree by name', () => {
    const { table } = create(
      ['M', 'D', 'X', 'F', 'A'].map((name) => ({ name, expression: 'NAME' })),
    );
    const threads = () => {
      const bytes = fs.readFileSync(table.indexFiles[0]);
      const slot = (_, i) => bytes.subarray(560 + 32 * i, 563 + 32 * i).join('');
      return Array.from({ length: bytes[28] }, slot);
    };
    expect(threads()).toEqual(['230', '541', '001', '002', '002']);
    table.dropTag('M');
    expect(threads()).toEqual(['420', '301', '002', '001']);
    expect(table.check().problems).toEqual([]);
  });

  test("mark the table, and each field that is a production tag's whole key", () => {
    const { dir, table } = create([
      { name: 'A', expression: 'name' },
      { name: 'B', expression: 'DTOS(BORN)' },
    ]);
    const marks = () => [28, 63, 95, 127].map((at) => fs.readFileSync(table.path)[at]);
    expect(marks()).toEqual([1, 1, 0, 0]);
    table.createTags([tag('AMOUNT')], { file: 'extra.mdx' });
    table.createTags([tag('BORN')]);
    table.dropTag('A');
    table.pack();
    expect(marks()).toEqual([1, 0, 0, 1]);
    table.dropTag('B');
    table.dropTag('BORN');
    expect(marks()).toEqual([0, 0, 0, 0]);
    expect(fs.readdirSync(dir)).toEqual(['extra.mdx', 't.dbf']);
  });

  test('say whether a filtered tag has keys', () => {
    const { table } = create([tag('NAME', { filter: 'ACTIVE' })]);
    const [file] = table.indexFiles;
    const flags = () => [
      ...fs
        .readFileSync(file)
        .subarray(readTree(file, 'NAME').header + 245)
        .subarray(0, 2),
    ];
    expect(flags()).toEqual([1, 0]);
    table.update(1, { ACTIVE: true });
    expect(flags()).toEqual([1, 1]);
    table.update(1, { ACTIVE: false });
    expect(flags()).toEqual([1, 0]);
  });

  test('hold 47 tags, and refuse more or other than they can', () => {
    const { dir, table, reopen } = create(
      Array.from({ length: 46 }, (_, i) => ({ name: `T${i}`, expression: 'NAME' })),
    );
    const before = snapshot(dir);
    const make = (expression) => () => table.createTags([{ name: 'X', expression }]);
    expect(() => table.createTags([tag('NAME'), tag('BORN')])).toFailWith('LIMIT', '47 tags');
    expect(make('PADR(NAME, 101)')).toFailWith('LIMIT', 'tag X', '100');
    expect(make('ACTIVE')).toFailWith('UNSUPPORTED', 'IIF');
    expect(make(`NAME${'+""'.repeat(72)}`)).toFailWith('LIMIT', '219');
    expect(snapshot(dir)).toEqual(before);
    table.createTags([tag('BORN')]);
    const again = reopen();
    again.append({ NAME: 'Al' });
    expect([again.tags.length, again.check().problems]).toEqual([47, []]);
  });
});

/** The header and each page are lists of buffers. */
function writeSmallTree(file, header, pages) {
  const padded = [header, ...pages].map((parts) => Buffer.concat(parts, 512));
  fs.writeFileSync(file, Buffer.concat(padded));
}

const le = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer);
const be = (number) => le(number).reverse();
const key = (name, length = 10) => Buffer.from(name.padEnd(length));

function expectReadOnly(table, name) {
  expect(recnosOf(table, name)).toEqual([2, 3, 1, 4]);
  expect(recnosOf(table, name, { from: 'B', to: 'C', reverse: true })).toEqual([1, 3]);
  expect(ROWS.map(({ NAME }) => table.find(name, NAME).AMOUNT)).toEqual(
    ROWS.map(({ AMOUNT }) => AMOUNT),
  );
  expect(table.find(name, 'Zed')).toBeUndefined();
  expect(table.check().problems).toEqual([]);
  expect(() => table.append({})).toFailWith('STALE_INDEX', 'read but not written');
  expect(() => table.reindex()).toFailWith('STALE_INDEX', 'read but not written');
}

test('an NDX can be walked and searched, but not written', () => {
  const { dir, table } = create([]);
  const item = (child, recno, name) => Buffer.concat([le(child, recno), key(name, 12)]);
  writeSmallTree(
    path.join(dir, 'old.ndx'),
    [le(3, 4, 0, 10 + (25 << 16), 20 << 16, 0), key('NAME', 5)],
    [
      [le(2), item(0, 2, 'Ada'), item(0, 3, 'Bo')],
      [le(2), item(0, 1, 'Cy'), item(0, 4, 'Di')],
      [le(1), item(1, 0, 'Bo'), le(2)],
    ],
  );
  table.openIndex('old');
  expectReadOnly(table, 'OLD');
  expect(() => table.createTags([tag('BORN')], { file: 'new.ndx' })).toFailWith(
    'UNSUPPORTED',
    'MDX',
  );
});

test('an IDX that is not compact can be walked and searched, but not written', () => {
  const { dir, table } = create([]);
  const start = (flags, left, right) => le(flags + (2 << 16), left, right);
  writeSmallTree(
    path.join(dir, 'old.idx'),
    [le(1536, -1, 2048, 10), key('NAME', 4)],
    [
      [start(2, -1, 1024), key('Ada'), be(2), key('Bo'), be(3)],
      [start(2, 512, -1), key('Cy'), be(1), key('Di'), be(4)],
      [start(1, -1, -1), key('Bo'), be(512), key('Di'), be(1024)],
    ],
  );
  table.openIndex('old');
  expectReadOnly(table, 'OLD');
});
