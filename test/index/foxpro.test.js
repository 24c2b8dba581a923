'use strict';

const fs = require('node:fs');

const { recnosOf } = require('../support/people');
const { database, poke } = require('../support/scratch');
const { createTable } = require('./formats');
const { readTree } = require('./stored-entries');

/** A Visual FoxPro table with one field, X, and a tag on it. */
function keyed(field, values, tag) {
  const made = createTable({
    dialect: 'vfp',
    encoding: 'cp1252',
    fields: [{ name: 'X', ...field }],
    tags: [{ name: 'X', expression: 'X', ...tag }],
    rows: values.map((X) => ({ X })),
  });
  const [file] = made.table.indexFiles;
  const tree = () => readTree(file, 'X');
  return {
    ...made,
    file,
    tree,
    keys: () => tree().pages[0].entries.map(({ key }) => key.toString('hex')),
    options: () => fs.readFileSync(file)[tree().header + 14],
  };
}

const recnoOf = (table, key) => table.find('X', key, { meta: true })?.$recno;

describe('keys', () => {
  // The values are in ascending order.
  test.each([
    [
      'number',
      { type: 'N', length: 8, decimals: 1 },
      [-12.5, 0, 1],
      ['3fd6ffffffffffff', '8000000000000000', 'bff0000000000000'],
    ],
    ['double', { type: 'B' }, [-12.5, 1], ['3fd6ffffffffffff', 'bff0000000000000']],
    ['date', { type: 'D' }, [null, '2024-02-29'], ['8000000000000000', 'c142c56900000000']],
    ['logical', { type: 'L' }, [false, true], ['46', '54']],
    [
      'integer',
      { type: 'I' },
      [-(2 ** 31), -1, 0, 2 ** 31 - 1],
      ['00000000', '7fffffff', '80000000', 'ffffffff'],
    ],
    [
      'currency',
      { type: 'Y' },
      [-0.0001, 0, 1.5],
      ['7fffffffffffffff', '8000000000000000', '8000000000003a98'],
    ],
    [
      'datetime',
      { type: 'T' },
      [null, '2024-02-29T12:00:00.000'],
      ['8000000000000000', 'c142c56940000000'],
    ],
    [
      'nullable integer',
      { type: 'I', nullable: true },
      [null, -1, 0],
      ['0000000000', '807fffffff', '8080000000'],
    ],
    ['nullable text', { type: 'C', length: 2, nullable: true }, [null, 'ab'], ['000000', '806162']],
  ])('of a %s are stored as FoxPro does, and found', (_, field, values, stored) => {
    const { table, keys, reopen } = keyed(field, values.slice(1));
    table.append({ X: values[0] });
    expect(keys()).toEqual(stored);
    const again = reopen();
    expect(values.map((value) => recnoOf(again, value))).toEqual(
      values.map((_, i) => i || values.length),
    );
    again.update(1, { X: values[0] });
    expect(again.check().problems).toEqual([]);
  });

  test('of whole numbers are not matched by a fraction or by what they cannot hold', () => {
    const { table } = keyed({ type: 'I' }, [1, 2, 2 ** 31 - 1]);
    expect([1.5, 2 ** 31, -(2 ** 40)].map((key) => recnoOf(table, key))).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    expect(recnosOf(table, 'X', { from: 1.5, to: 2.5 })).toEqual([2]);
  });

  test('of currency keep digits that a double cannot hold', () => {
    const digits = ['922337203685477.5806', '922337203685477.5807'];
    const { table, keys } = keyed({ type: 'Y' }, digits);
    expect(keys()).toEqual(['fffffffffffffffe', 'ffffffffffffffff']);
    expect(digits.map((key) => recnoOf(table, key))).toEqual([1, 2]);
  });

  test("of datetimes are found and replaced when another engine's differ in the last bit", () => {
    const moment = '2001-02-03T04:05:07.000';
    const { file, tree, reopen } = keyed({ type: 'T' }, [moment]);
    const last = tree().pages[0].at + 511;
    poke(file, last, [fs.readFileSync(file)[last] ^ 1]);
    const table = reopen();
    expect([recnoOf(table, moment), recnoOf(table, '2001-02-03T04:05:08.000')]).toEqual([
      1,
      undefined,
    ]);
    table.update(1, { X: '2020-01-01T00:00:00.000' });
    expect(table.check().problems).toEqual([]);
  });

  test('that are NULL come first, apart from blank ones', () => {
    const { table, options } = keyed({ type: 'C', length: 4, nullable: true }, ['a', '', null]);
    expect(options()).toBe(0x62);
    expect(recnosOf(table, 'X')).toEqual([3, 2, 1]);
    expect(recnosOf(table, 'X', { from: null, to: null })).toEqual([3]);
    expect(recnoOf(table, '')).toBe(2);
  });
});

describe('the GENERAL collation', () => {
  const general = (values) => keyed({ type: 'C', length: 9 }, values, { collation: 'GENERAL' });

  test('gives the weights of Visual FoxPro', () => {
    expect(general(['lalal.áÜÑ']).keys()).toEqual(['6d606d606d1f607870' + '000001040500000000']);
  });

  test('ignores case, puts accents with their letters, and seeks by letters alone', () => {
    const table = general(['zebra', 'Élan', 'elan', 'Apple', 'ELAN', 'Straße', 'eb']).reopen();
    expect(table.tags[0].collation).toBe('GENERAL');
    expect(recnosOf(table, 'X')).toEqual([4, 7, 3, 5, 2, 6, 1]);
    expect(recnosOf(table, 'X', { from: 'EL', to: 'el' })).toEqual([3, 5, 2]);
    expect(['élan', 'STRASSE', 'ela'].map((key) => recnoOf(table, key))).toEqual([2, 6, undefined]);
  });

  test('is refused where its weights are not known', () => {
    const tags = [{ name: 'X', expression: 'X', collation: 'GENERAL' }];
    const fields = [{ name: 'X', type: 'C', length: 5 }];
    expect(() => createTable({ dialect: 'vfp', encoding: 'cp1251', fields, tags })).toFailWith(
      'UNSUPPORTED',
      'cp1251',
    );
    expect(() => createTable({ dialect: 'clipper', fields, tags })).toFailWith(
      'UNSUPPORTED',
      'Visual FoxPro',
    );
  });
});

test('a candidate tag refuses duplicates and NULLs for every user, deleted records included', () => {
  const { options, reopen } = keyed({ type: 'I', nullable: true }, [1, 2], { unique: 'reject' });
  expect(options()).toBe(0x64);
  const table = reopen();
  table.delete(1);
  expect(table.tags[0].unique).toBe('reject');
  expect(() => table.append({ X: 1 })).toFailWith('DUPLICATE_KEY', 'tag X', 'record 1');
  expect(() => table.update(2, { X: null })).toFailWith('INVALID_VALUE', 'NULL');
  expect(() => table.appendMany([{ X: 3 }, { X: null }])).toFailWith('INVALID_VALUE', 'NULL');
  expect([table.recordCount, table.check().problems]).toEqual([2, []]);
});

test('a unique tag of another dialect reopens as the unique option says', () => {
  const { reopen } = createTable({
    dialect: 'foxpro',
    fields: [{ name: 'X', type: 'N', length: 3 }],
    tags: [{ name: 'X', expression: 'X', unique: 'reject' }],
    rows: [{ X: 1 }],
  });
  expect(() => reopen({ unique: 'reject' }).append({ X: 1 })).toFailWith('DUPLICATE_KEY');
  const table = reopen();
  table.append({ X: 1 });
  expect(recnosOf(table, 'X')).toEqual([1]);
});

test('a compact IDX is made, kept current, rebuilt and replaced', () => {
  const { dir, table } = createTable({
    dialect: 'foxpro',
    fields: [{ name: 'X', type: 'N', length: 5 }],
  });
  table.createTags([{ name: 'BYX', expression: 'X' }], { file: 'byx.idx' });
  table.close();
  const again = database(dir).open('t', { indexes: ['byx.idx'] });
  for (let i = 0; i < 500; i++) again.append({ X: (i * 77) % 500 });
  expect(fs.readFileSync(again.indexFiles[0])[14]).toBe(0x20);
  expect(again.check().problems).toEqual([]);
  again.reindex();
  expect(again.cursor({ tag: 'BYX' }).get('X')).toBe(0);
  again.createTags([{ name: 'BYX', expression: '-X' }], { file: 'byx.idx', overwrite: true });
  expect(again.cursor({ tag: 'BYX' }).get('X')).toBe(499);
  expect(again.check().problems).toEqual([]);
});

test.each([241, 508])('a key of %i bytes is refused', (length) => {
  const { table } = keyed({ type: 'C', length: 5 }, []);
  expect(() => table.createTags([{ name: 'LONG', expression: `PADR(X, ${length})` }])).toFailWith(
    'LIMIT',
    'tag LONG',
    '240',
  );
});

test("Harbour's custom tag is not taken for a candidate tag", () => {
  const { file, tree, reopen } = keyed({ type: 'I' }, [1]);
  poke(file, tree().header + 14, [0x66, 1, 0, 4, 0, 2]);
  const table = reopen();
  expect([table.tags[0].unique, recnoOf(table, 1)]).toEqual([false, 1]);
  expect(() => table.append({ X: 2 })).toFailWith('STALE_INDEX', 'partial or custom');
});

describe("the directory's header", () => {
  const words = (...numbers) => new Uint8Array(Uint32Array.from(numbers).buffer);

  test.each([
    ["CodeBase's own block size", words(0xabcd, 1024, 1024)],
    ["Harbour's large pages", [0, 4, 0, 0x20, ...Buffer.from('RCHB')]],
  ])('stops writes when it shows %s', (reason, bytes) => {
    const { file, reopen } = keyed({ type: 'I' }, [1]);
    poke(file, 16, bytes);
    expect(() => reopen().append({ X: 2 })).toFailWith('STALE_INDEX', reason);
    poke(file, 0, words(3));
    expect(reopen().warnings.join()).toContain(`${reason}, which cannot be read`);
  });

  test.each([
    ["Harbour's usual marks", [0, 4, 0, 2, ...Buffer.from('RCHB')]],
    ["FoxPro's statistics", words(77, 29, 929, -8, 10)],
  ])('allows them when it shows %s', (_, bytes) => {
    const { file, reopen } = keyed({ type: 'I' }, [1]);
    poke(file, 16, bytes);
    expect(reopen().append({ X: 2 })).toBe(2);
  });
});
