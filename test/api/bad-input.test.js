'use strict';

const fs = require('node:fs');
const path = require('node:path');

const fc = require('fast-check');

const { Database, XbaseError, openTable } = require('../..');
const { native } = require('../../dist/native');
const { FIELDS, createPeople } = require('../support/people');
const { database, snapshot } = require('../support/scratch');

const tag = (definition) => (table) =>
  table.createTags([{ name: 'T', expression: 'ID', ...definition }]);
const field = (definition) => (_, db) =>
  db.create('other', {
    fields: [{ name: 'A', type: 'C', length: 5, ...definition }],
    dialect: 'foxpro',
  });

test.each([
  [
    'text that is too long',
    (t) => t.update(2, { ID: 9, CITY: 'x'.repeat(21) }),
    'VALUE_TOO_LONG',
    'people.dbf, record 2',
    'CITY',
    '21',
  ],
  ['a number that is too wide', (t) => t.append({ AMOUNT: 1e9 }), 'VALUE_TOO_LONG', 'AMOUNT'],
  ['NaN', (t) => t.append({ AMOUNT: NaN }), 'INVALID_VALUE', 'AMOUNT', 'NaN'],
  [
    'a day that never was',
    (t) => t.append({ BORN: '2023-02-29' }),
    'INVALID_VALUE',
    'BORN',
    '2023-02-29',
  ],
  [
    'a character outside the code page',
    (t) => t.append({ NOTES: 'Łódź' }),
    'ENCODING',
    'NOTES',
    'U+0141',
  ],
  ['a number for text', (t) => t.append({ NAME: 5 }), 'INVALID_VALUE', 'NAME'],
  [
    'a misspelt field in a row',
    (t) => t.append({ ID: 1, NAEM: 'x' }),
    'UNKNOWN_FIELD',
    'Did you mean NAME?',
  ],
  [
    'a misspelt field in a list',
    (t) => t.rows({ fields: ['CITTY'] }),
    'UNKNOWN_FIELD',
    'people.dbf',
    'Did you mean CITY?',
  ],
  ['a row that is an array', (t) => t.appendMany([[1, 'x']]), 'INVALID_ARGUMENT', 'row 1'],
  ['rows that cannot be iterated', (t) => t.appendMany({ ID: 1 }), 'INVALID_ARGUMENT', 'iterable'],
  [
    'a misspelt option',
    (t) => t.rows({ revers: true }),
    'INVALID_ARGUMENT',
    'Did you mean reverse?',
  ],
  [
    'a misspelt open option',
    (_, db) => db.open('people', { readonly: true }),
    'INVALID_ARGUMENT',
    'Did you mean readOnly?',
  ],
  ['a misspelt tag', (t) => t.find('NAMES', 'A'), 'UNKNOWN_TAG', 'Did you mean NAME?'],
  ['a key of the wrong type', (t) => t.find('ID', 'seven'), 'INVALID_VALUE', 'tag ID', 'a number'],
  ['a range without a tag', (t) => t.rows({ from: 1 }), 'INVALID_ARGUMENT', 'tag'],
  ['record 0', (t) => t.get(0), 'INVALID_ARGUMENT', 'record number'],
  ['a record past the end', (t) => t.get(6), 'NO_RECORD', 'record 6', 'has 5'],
  ['an update past the end', (t) => t.update(6, { ID: 1 }), 'NO_RECORD', 'record 6'],
  [
    'a bad condition',
    (t) => t.query().where('ID > 1 .AND. NAEM = "x"'),
    'EXPRESSION',
    'position 14',
    `\n  ${' '.repeat(13)}^`,
  ],
  ['a bad key expression', tag({ expression: 'NAME+ID' }), 'EXPRESSION', 'tag T', 'position 5'],
  ['a key without a length', tag({ expression: 'NOTES' }), 'LIMIT', 'tag T', 'PADR'],
  ['a key that is too long', tag({ expression: 'PADR(NAME, 241)' }), 'LIMIT', '240'],
  ['a tag name that is too long', tag({ name: 'ELEVENCHARS' }), 'INVALID_ARGUMENT', '1 to 10'],
  [
    'a unique tag over duplicates',
    tag({ expression: 'LEFT(CITY, 2)', unique: 'reject' }),
    'DUPLICATE_KEY',
    'tag T',
  ],
  [
    'a field without a length',
    field({ length: undefined }),
    'INVALID_ARGUMENT',
    "field 'A'",
    'length',
  ],
  ['a field name that is too long', field({ name: 'FIRST_NAMES' }), 'INVALID_ARGUMENT', '1 to 10'],
  [
    'a type of another dialect',
    field({ type: 'T', length: 8 }),
    'INVALID_ARGUMENT',
    "foxpro has no type 'T'",
  ],
  ['a missing table', (_, db) => db.open('nobody'), 'FILE_NOT_FOUND', 'nobody.dbf'],
  [
    'a missing folder',
    (_, db) => new Database(path.join(db.dir, 'none')),
    'FILE_NOT_FOUND',
    'none',
  ],
  ['a missing index', (t) => t.openIndex('other.cdx'), 'FILE_NOT_FOUND', 'other.cdx'],
  [
    'a write to a read-only table',
    (_, db) => db.open('people', { readOnly: true }).delete(1),
    'READ_ONLY',
    'people.dbf',
  ],
])('%s is refused and changes nothing', (_, call, code, ...parts) => {
  const db = database();
  const table = createPeople(db, 5);
  const before = snapshot(db.dir);
  expect(() => call(table, db)).toFailWith(code, ...parts);
  db.close();
  expect(snapshot(db.dir)).toEqual(before);
});

test('a closed handle says so', () => {
  const db = database();
  const table = createPeople(db, 50);
  const [rows, cursor, query] = [table.rows(), table.cursor({ tag: 'ID' }), table.query()];
  rows.next();
  db.close();
  db.close();
  table.close();
  const calls = [
    () => table.recordCount,
    () => table.get(1),
    () => table.find('ID', 1),
    () => table.rows(),
    () => table.append({}),
    () => table.lock(1),
    () => table.pack(),
    () => table.flush(),
    () => rows.next(),
    () => cursor.skip(),
    () => cursor.get('ID'),
    () => query.count(),
    () => db.open('people'),
    () => db.create('x', { fields: FIELDS }),
  ];
  for (const call of calls) expect(call).toFailWith('CLOSED');
});

test('a file that is no table is named', () => {
  const file = path.join(database().dir, 'letter.dbf');
  fs.writeFileSync(file, 'Dear reader, this is not a table at all.');
  expect(() => openTable(file)).toFailWith('CORRUPT', file);
});

describe('calling back in', () => {
  test("from appendMany's iterable cannot write, but can read", () => {
    const table = createPeople(database(), 300);
    function* writing() {
      yield { ID: table.append({}) };
    }
    expect(() => table.appendMany(writing())).toFailWith('BUSY');
    expect(table.appendMany(table.rows())).toBe(300);
    expect(table.check().ok).toBe(true);
  });

  test('from a progress callback undoes the work', () => {
    const table = createPeople(database(), 300);
    table.delete(1);
    expect(() => table.pack({ onProgress: () => table.close() })).toFailWith('BUSY');
    expect([table.recordCount, table.check().ok]).toEqual([300, true]);
  });

  test("from a row's getter does not mix two records", () => {
    const table = createPeople(database());
    table.append({
      ID: 1,
      get NAME() {
        return `after ${table.append({ ID: 2, CITY: 'inner' })}`;
      },
    });
    expect([...table.rows({ fields: ['ID', 'NAME', 'CITY'] })]).toEqual([
      { ID: 2, NAME: '', CITY: 'inner' },
      { ID: 1, NAME: 'after 1', CITY: '' },
    ]);
  });
});

describe('arbitrary arguments', () => {
  const plausible = fc.constantFrom(
    0,
    1,
    2,
    -1,
    2 ** 32,
    'ID',
    'NAME',
    Buffer.alloc(3),
    Buffer.alloc(200),
    new Uint32Array(4),
    [],
    {},
    { tag: 'ID' },
    () => {},
  );
  const args = fc.array(
    fc.oneof(
      plausible,
      fc.anything({
        withBigInt: true,
        withDate: true,
        withTypedArray: true,
        withNullPrototype: true,
        maxDepth: 1,
      }),
    ),
    { maxLength: 5 },
  );
  const methodsOf = (object) =>
    Object.entries(Object.getOwnPropertyDescriptors(Object.getPrototypeOf(object)))
      .filter(
        ([name, { value }]) =>
          typeof value === 'function' && !['constructor', 'close'].includes(name),
      )
      .map(([name]) => [object, name]);

  function expectOnlyXbaseErrors(targets, prefix) {
    const property = fc.property(fc.constantFrom(...targets), args, ([object, name], given) => {
      try {
        object[name](...prefix, ...given);
      } catch (error) {
        expect(error).toBeInstanceOf(XbaseError);
        expect(error.code).not.toBe('INTERNAL');
      }
    });
    fc.assert(property, { numRuns: 3000, endOnFailure: true });
  }

  test('give the API only XbaseErrors, and leave the table sound', () => {
    const table = createPeople(database(), 20);
    const targets = [table, table.cursor({ tag: 'NAME' }), table.query()].flatMap(methodsOf);
    expectOnlyXbaseErrors(
      targets.filter(([, name]) => name !== 'createTags' && name !== 'dropTag'),
      [],
    );
    expect(table.check().problems).toEqual([]);
  });

  test('cannot crash the addon', () => {
    const table = createPeople(database(), 20);
    const { handle } = require('../../dist/api/views').viewOf(table).core;
    const onTables = /^(record|memoRead|scan|cursor|count|tagBind|tableHeader|lockRecord)/;
    expectOnlyXbaseErrors(
      Object.keys(native)
        .filter((name) => onTables.test(name))
        .map((name) => [native, name]),
      [handle],
    );
  });
});

test("a tag's definition names no file", () => {
  const tags = [{ name: 'X', expression: 'ID', file: 'extra' }];
  expect(() => createPeople(database(), 1).createTags(tags)).toThrow(/no option 'file'/);
});
