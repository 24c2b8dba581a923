'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { TAGS, createPeople, recnosOf } = require('../support/people');
const { database, poke, snapshot } = require('../support/scratch');
const { DIALECTS, column, fileOf, fpt, openBuilt, reopen } = require('./build');

const ALL = { includeDeleted: true, meta: true };
const MORE_TAGS = [
  ...TAGS,
  { name: 'RICH', expression: 'people->AMOUNT', filter: 'ACTIVE .AND. .NOT. DELETED()' },
  { name: 'CITY', expression: 'CITY', unique: 'first' },
  { name: 'YOUNG', expression: 'DTOS(BORN)+STR(ID,10)', descending: true },
];

/** A table whose one field, V, holds `values`. */
function tableOf(field, values, definition) {
  const rows = values.map((V) => ({ V }));
  return database().create('t', { fields: [{ name: 'V', ...field }], rows, ...definition });
}

function expectRefusal(source, options, ...failure) {
  const db = database();
  expect(() => db.copyTable(source, 'copy', options)).toFailWith(...failure);
  expect(fs.readdirSync(db.dir)).toEqual([]);
}

test.each(DIALECTS)('%s goes to every dialect with its records, memos and tags', (from) => {
  const source = createPeople(database(), 200, { dialect: from, tags: MORE_TAGS });
  source.delete(7);
  const before = snapshot(path.dirname(source.path));
  for (const dialect of DIALECTS) {
    const copy = reopen(database().copyTable(source, 'copy', { dialect }));
    expect([copy.dialect, copy.warnings, copy.check().problems]).toEqual([dialect, [], []]);
    expect([...copy.rows(ALL)]).toEqual([...source.rows(ALL)]);
    expect(copy.tags).toEqual(
      source.tags.map((tag) => ({ ...tag, expression: tag.expression.replace('people->', '') })),
    );
    for (const { name } of MORE_TAGS) expect(recnosOf(copy, name)).toEqual(recnosOf(source, name));
  }
  expect(snapshot(path.dirname(source.path))).toEqual(before);
});

test('the structure and tags can be copied alone, or the records without tags', () => {
  const db = database();
  const source = createPeople(db, 5, { encoding: 'cp850' });
  const empty = db.copyTable(source, 'empty', { records: false });
  for (const fact of ['fields', 'tags', 'dialect', 'encoding'])
    expect(empty[fact]).toEqual(source[fact]);
  const bare = db.copyTable(source, 'bare', { tags: false });
  expect([empty.recordCount, bare.recordCount, bare.tags]).toEqual([0, 5, []]);
});

test('a large table is copied block by block, with progress that can stop it', () => {
  const source = createPeople(database(), 30_000, { tags: TAGS.slice(0, 1) });
  const shares = [];
  const copy = database().copyTable(source, 'copy', { onProgress: (done) => shares.push(done) });
  expect(
    fs.readFileSync(copy.path).subarray(8).equals(fs.readFileSync(source.path).subarray(8)),
  ).toBe(true);
  expect(shares.length).toBeGreaterThan(2);
  expect(shares).toEqual(shares.toSorted((a, b) => a - b));
  const db = database();
  const onProgress = () => {
    throw new Error('stop');
  };
  expect(() => db.copyTable(source, 'copy', { onProgress })).toThrow('stop');
  expect(fs.readdirSync(db.dir)).toEqual([]);
});

const BYTES = Buffer.from([0, 0x1a, 0xff, 0x20]);

test.each([
  [{ type: 'I' }, [-(2 ** 31), 0], 'dbase3', ['N', 11, 0]],
  [{ type: 'Y' }, [-12.3456, 0], 'dbase4', ['N', 20, 4]],
  [{ type: 'B', decimals: 2 }, [1e-7, -123456.5], 'clipper', ['N', 19, 7]],
  [{ type: 'F', length: 9, decimals: 2 }, [1.25, null], 'dbase3', ['N', 9, 2]],
  [{ type: 'N', length: 20, decimals: 15 }, [1234.5, null], 'clipper', ['N', 19, 14]],
  [{ type: 'V', length: 3 }, ['', 'é', 'abc'], 'foxpro', ['C', 3, 0]],
  [{ type: 'C', length: 3, nullable: true }, ['', 'a'], 'foxpro', ['C', 3, 0]],
  [{ type: 'Q', length: 4 }, [BYTES, null], 'dbase4', ['B', 10, 0]],
  [{ type: 'W' }, [BYTES, null], 'foxpro', ['G', 10, 0]],
  [{ type: 'V', length: 3, nullable: true }, ['', null, 'a', 'abc'], 'vfp', ['V', 3, 0]],
  [{ type: 'Q', length: 4 }, [BYTES, BYTES.subarray(1), null], 'vfp', ['Q', 4, 0]],
  [{ type: 'I', autoIncrement: { next: -1 } }, [-1, 0, 1], 'vfp', ['I', 4, 0]],
])('%j holding %j becomes, in %s, %j', (field, values, dialect, [type, length, decimals]) => {
  const copy = database().copyTable(tableOf(field, values), 'copy', { dialect });
  expect(copy.fields).toMatchObject([{ type, length, decimals }]);
  expect(column(copy)).toEqual(values);
});

test.each([
  [{ type: 'T' }, '2024-02-29T12:00:00.000', 'time of day', { type: 'C', length: 23 }],
  [{ type: 'I', autoIncrement: true }, 1, 'autoincrement', { autoIncrement: false }],
  [{ type: 'D', nullable: true }, null, 'record 1', { nullable: false }],
  [{ type: 'B' }, 1 / 3e6, 'places', { type: 'C', length: 40 }],
  [{ type: 'Y' }, '-922337203685477.5807', 'places', { type: 'C', length: 40 }],
  [{ type: 'C', length: 300 }, 'x'.repeat(300), '254', { type: 'M' }],
])('%j is refused, unless the caller says what to make of it', (field, value, cause, change) => {
  const source = tableOf(field, [value], field.length ? { dialect: 'clipper' } : {});
  expectRefusal(source, { dialect: 'foxpro' }, 'UNSUPPORTED', 't.dbf', 'field V', cause, 'fields:');
  const copy = database().copyTable(source, 'copy', { dialect: 'foxpro', fields: { v: change } });
  expect(String(copy.get(1).V)).toBe(String(value));
});

test('values that the new field cannot hold are refused', () => {
  const dialect = 'clipper';
  expectRefusal(tableOf({ type: 'G' }, [BYTES]), { dialect }, 'UNSUPPORTED', 'field V');
  const memos = tableOf({ type: 'M' }, ['a', 'b\x1A']);
  expectRefusal(memos, { dialect }, 'INVALID_VALUE', 'record 2, field V');
  const numbers = tableOf({ type: 'N', length: 5, decimals: 2 }, [1.5, 1.25]);
  expectRefusal(numbers, { fields: { V: { decimals: 1 } } }, 'VALUE_TOO_LONG', 'record 2, field V');
  expectRefusal(numbers, { fields: { W: false } }, 'UNKNOWN_FIELD', "'W'");
  expectRefusal(numbers, { fields: { V: true } }, 'INVALID_ARGUMENT', 'field V');
  expectRefusal(numbers, { dialekt: 'vfp' }, 'INVALID_ARGUMENT', 'dialect');
});

test('fields can be renamed, in their tags too, and left out', () => {
  const source = createPeople(database(), 3);
  const fields = { NAME: { name: 'surname' }, NOTES: false };
  const copy = database().copyTable(source, 'copy', { fields });
  expect(copy.get(2)).toEqual({
    ...source.get(2),
    NAME: undefined,
    NOTES: undefined,
    SURNAME: source.get(2).NAME,
  });
  expect(copy.tags[1].expression).toBe('UPPER(SURNAME)');
  expectRefusal(source, { fields: { CITY: false } }, 'EXPRESSION', 'tag CB');
  expectRefusal(openBuilt({ fields: [['A-B', 'L', 1]] }), {}, 'UNSUPPORTED', 'field A-B', 'name');
});

describe('the encoding', () => {
  test('can change, and a field grows to hold its text', () => {
    const source = database().create('t', {
      encoding: 'cp866',
      fields: [
        { name: 'V', type: 'C', length: 4 },
        { name: 'NOTE', type: 'M' },
      ],
      rows: [{ V: 'ёлка', NOTE: 'щётка' }],
    });
    const copy = reopen(database().copyTable(source, 'copy', { encoding: 'utf-8' }));
    expect([copy.encoding, copy.fields[0].length, copy.get(1)]).toEqual([
      'utf-8',
      8,
      source.get(1),
    ]);
    expectRefusal(source, { encoding: 'cp1252' }, 'ENCODING', 'record 1, field V');
  });

  test('does not change for text that is broken', () => {
    const source = openBuilt(
      { fields: [['V', 'C', 1]], records: [' \xE4'] },
      { encoding: 'utf-8' },
    );
    expectRefusal(source, { encoding: 'gb18030' }, 'ENCODING', 'record 1, field V');
  });

  test('stays unknown if it was', () => {
    const source = openBuilt({ language: 0, fields: [['V', 'C', 1]], records: [' \x8F'] });
    const copy = database().copyTable(source, 'copy', { dialect: 'vfp' });
    copy.close();
    expect(fs.readdirSync(path.dirname(copy.path))).toEqual(['copy.dbf']);
    expect(fs.readFileSync(copy.path)[29]).toBe(0);
    expect(column(reopen(copy, { encoding: 'cp866' }))).toEqual(['П']);
  });
});

describe('from a damaged table', () => {
  test('values that have no reading arrive as they were', () => {
    const source = openBuilt({
      fields: [
        ['D', 'D', 8],
        ['N', 'N', 3],
      ],
      records: [' 20230231***'],
    });
    const copy = database().copyTable(source, 'copy', { dialect: 'clipper' });
    expect(fs.readFileSync(copy.path, 'latin1')).toContain(' 20230231***');
  });

  test.each([[{}], [{ 't.fpt': fpt() }]])('a lost memo is refused', (companions) => {
    const layout = { version: 0xf5, fields: [['V', 'M', 10]], records: ['          8'] };
    expectRefusal(openBuilt(layout, {}, companions), {}, 'CORRUPT', 'record 1, field V');
  });

  test('an index that cannot be read, or a tag that cannot be computed, is refused', () => {
    const table = createPeople(database(), 3);
    const index = fileOf(table, 'cdx');
    table.close();
    poke(index, fs.readFileSync(index).indexOf('UPPER(NAME)'), 'MYFUN');
    const unknown = reopen(table);
    expectRefusal(unknown, {}, 'UNSUPPORTED', 'tag NAME', '--no-tags');
    unknown.close();
    fs.writeFileSync(index, 'junk');
    const unread = reopen(table);
    expectRefusal(unread, {}, 'UNSUPPORTED', 'people.cdx', '--no-tags');
    expect(database().copyTable(unread, 'copy', { tags: false }).recordCount).toBe(3);
  });
});

test('a tag that is named after its file gets a name that the copy can hold', () => {
  const source = createPeople(database(), 3, { dialect: 'clipper', tags: [TAGS[0]] });
  for (const file of ['people_id', 'people_by_id', 'by-city-and-id', 'by-city-and-name'])
    source.createTags([{ name: `T${source.tags.length}`, expression: 'CITY' }], { file });
  const heard = [];
  const onWarning = (message) => heard.push(message);
  const copy = database().copyTable(source, 'copy', { dialect: 'foxpro', onWarning });
  const names = ['ID', 'PEOPLE_ID', 'BY_ID', 'BY_CITY_AN', 'BY_CITY_A2'];
  expect(copy.tags.map(({ name }) => name)).toEqual(names);
  expect(heard).toEqual(names.slice(2).map((name) => expect.stringContaining(`called ${name} `)));
});

test('a tag that the dialect cannot have is refused', () => {
  const tagged = (field, tag) =>
    tableOf(field, [], { tags: [{ name: 'T', expression: 'V', ...tag }] });
  const text = { type: 'C', length: 5 };
  const dialect = 'dbase4';
  expectRefusal(tagged({ type: 'L' }), { dialect }, 'UNSUPPORTED', 'tag T');
  expectRefusal(tagged(text, { collation: 'GENERAL' }), { dialect }, 'UNSUPPORTED', 'tag T');
  const candidate = tagged(text, { unique: 'reject' });
  expectRefusal(candidate, { dialect }, 'UNSUPPORTED', 'tag T', "unique: 'reject'");
  for (const options of [{ dialect, unique: 'reject' }, {}])
    expect(database().copyTable(candidate, 'copy', options).tags).toEqual(candidate.tags);
});

test('a copy replaces a table only when told to, and never its source', () => {
  const db = database();
  const source = createPeople(db, 3);
  db.copyTable(source, 'copy', { records: false }).close();
  expect(() => db.copyTable(source, 'copy')).toFailWith('FILE_EXISTS');
  expect(db.copyTable(source, 'copy', { overwrite: true, dialect: 'dbase4' }).recordCount).toBe(3);
  for (const name of ['PEOPLE', 'people.new'])
    expect(() => db.copyTable(source, name, { overwrite: true })).toFailWith(
      'INVALID_ARGUMENT',
      'another name',
    );
  expect(source.check().problems).toEqual([]);
});
