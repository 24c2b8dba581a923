'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { openTable } = require('../..');
const { FIELDS, TAGS, createPeople, people, recnosOf } = require('../support/people');
const { database, snapshot } = require('../support/scratch');

const SOUND = { ok: true, problems: [] };
const ids = (rows) => Array.from(rows, (row) => row.ID);

describe.each(['shared', 'exclusive'])('a table opened %s', (access) => {
  const setUp = (count, definition) => {
    const db = database(undefined, { access });
    return { db, table: createPeople(db, count, definition) };
  };

  test('gives back what was appended, also after it is opened again', () => {
    const { db, table } = setUp(0);
    const rows = people(30_000);
    expect(table.append(rows[0])).toBe(1);
    expect(table.appendMany(rows.slice(1).values())).toBe(29_999);
    expect([...table.rows()]).toEqual(rows);
    db.close();
    const again = openTable(path.join(db.dir, 'PEOPLE.DBF'));
    expect([...again.rows()]).toEqual(rows);
    expect(again.check()).toEqual(SOUND);
    expect(again.warnings).toEqual([]);
    again.close();
  });

  test('describes itself', () => {
    const { table } = setUp(2);
    expect([table.dialect, table.encoding, table.alias, table.recordCount]).toEqual([
      'foxpro',
      'cp1252',
      'PEOPLE',
      2,
    ]);
    expect(table.fields[3]).toEqual({ name: 'AMOUNT', type: 'N', length: 12, decimals: 2 });
    expect(table.tags).toEqual(
      TAGS.map((tag) => ({ ...tag, filter: '', unique: false, descending: false })),
    );
  });

  test('reads blanks as the empty string or null', () => {
    const { table } = setUp(0);
    expect(table.get(table.append({}))).toEqual({
      ID: null,
      NAME: '',
      CITY: '',
      AMOUNT: null,
      BORN: null,
      ACTIVE: null,
      NOTES: null,
    });
  });

  test('changes only the fields given, and their keys', () => {
    const { table } = setUp(500);
    const before = table.get(7);
    table.update(7, { name: 'Zoë', NOTES: 'long '.repeat(500) });
    expect(table.find('name', 'ZOË')).toEqual({
      ...before,
      NAME: 'Zoë',
      NOTES: 'long '.repeat(500),
    });
    expect(table.find('NAME', before.NAME.toUpperCase())).toBeUndefined();
    expect(table.find('NAME', 'ZO')).toBeUndefined();
    table.update(7, { NOTES: null, BORN: null });
    expect(table.get(7)).toMatchObject({ NOTES: null, BORN: null });
    expect(table.check()).toEqual(SOUND);
  });

  test('leaves deleted records out unless asked', () => {
    const { table } = setUp(5);
    table.delete(2);
    expect(ids(table.rows())).toEqual([1, 3, 4, 5]);
    expect(table.find('ID', 2)).toBeUndefined();
    expect(table.find('ID', 2, { includeDeleted: true, meta: true, fields: ['ID'] })).toEqual({
      ID: 2,
      $recno: 2,
      $deleted: true,
    });
    expect(table.query().count()).toBe(4);
    table.recall(2);
    expect(ids(table.rows({ reverse: true }))).toEqual([5, 4, 3, 2, 1]);
  });

  test('reads a range of keys, either way', () => {
    const { table } = setUp(3000);
    expect(ids(table.rows({ tag: 'ID', from: 10, to: 13 }))).toEqual([10, 11, 12, 13]);
    expect(ids(table.rows({ tag: 'ID', from: 9.5, to: 12, reverse: true }))).toEqual([12, 11, 10]);
    expect(ids(table.rows({ tag: 'ID', from: 2990, limit: 2 }))).toEqual([2990, 2991]);
    const names = people(3000)
      .map(({ NAME }) => NAME.toUpperCase())
      .filter((name) => /^[BC]/.test(name));
    expect(
      Array.from(table.rows({ tag: 'NAME', from: 'B', to: 'C' }), ({ NAME }) => NAME.toUpperCase()),
    ).toEqual(names.sort());
  });

  test('gives each record once to a loop that changes keys and appends', () => {
    const { table } = setUp(400);
    const seen = [];
    for (const row of table.rows({ tag: 'ID', meta: true })) {
      seen.push(row.$recno);
      table.update(row.$recno, { ID: row.ID + 1000 });
      table.append({ ID: row.ID + 1 });
    }
    expect(seen).toEqual(ids(people(400)));
  });

  test('shows a loop the changes that it made further on', () => {
    const { table } = setUp(10);
    const seen = [];
    for (const row of table.rows()) {
      seen.push(row.ID);
      if (row.ID === 2) table.delete(3);
    }
    expect(seen).toEqual([1, 2, 4, 5, 6, 7, 8, 9, 10]);
  });

  test('streams its rows', async () => {
    expect(await setUp(100).table.stream({ tag: 'ID' }).toArray()).toEqual(people(100));
  });

  test('appends all of a batch or none', () => {
    const { db, table } = setUp(100, {
      tags: [...TAGS, { name: 'ONCE', expression: 'ID', unique: 'reject' }],
    });
    table.flush();
    const before = snapshot(db.dir);
    const fresh = people(40_000).map((row) => ({ ...row, ID: row.ID + 100 }));
    function* broken() {
      yield* fresh;
      throw new RangeError('the source failed');
    }
    expect(() => table.appendMany([...fresh, { NAME: 'x'.repeat(31) }])).toFailWith(
      'VALUE_TOO_LONG',
      'row 40001',
      'NAME',
    );
    expect(() => table.appendMany([...fresh, { ID: 50 }])).toFailWith('DUPLICATE_KEY', 'ONCE');
    expect(() => table.appendMany([{ ID: 999 }, { ID: 999 }])).toFailWith('DUPLICATE_KEY', 'ONCE');
    expect(() => table.appendMany(broken())).toThrow('the source failed');
    table.flush();
    expect(snapshot(db.dir)).toEqual(before);
    expect(table.recordCount).toBe(100);
  });

  test.each([1, 30, 5000])('keeps its tags when %i rows join 5000', (count) => {
    const { table } = setUp(5000);
    table.appendMany(people(count, 2));
    expect(table.check()).toEqual(SOUND);
    expect(recnosOf(table, 'ID').slice(0, 2)).toEqual([1, 5001]);
  });

  test('packs, zaps and compresses its memos', () => {
    const { db, table } = setUp(2000);
    for (let recno = 1; recno <= 2000; recno += 2) table.delete(recno);
    const rows = table.rows();
    expect(table.pack()).toBe(1000);
    expect(() => rows.next()).toFailWith('CLOSED', 'renumbered');
    const memoSize = () => fs.statSync(path.join(db.dir, 'people.fpt')).size;
    const before = memoSize();
    table.compressMemo();
    expect(memoSize()).toBeLessThan(before * 0.6);
    expect([...table.rows({ tag: 'ID' })]).toEqual(people(2000).filter(({ ID }) => ID % 2 === 0));
    expect(table.zap({ first: 3 })).toBe(998);
    expect(ids(table.rows({ tag: 'ID' }))).toEqual([2, 4]);
    expect(table.zap()).toBe(2);
    expect(table.check()).toEqual(SOUND);
    expect(fs.readdirSync(db.dir).sort()).toEqual(['people.cdx', 'people.dbf', 'people.fpt']);
  });

  test('makes, replaces and drops tags', () => {
    const { db, table } = setUp(300, { tags: [] });
    table.createTags([{ name: 'big', expression: 'ID', filter: 'ID > 297', descending: true }]);
    expect(recnosOf(table, 'BIG')).toEqual([300, 299, 298]);
    expect(() => table.createTags([{ name: 'BIG', expression: 'ID' }])).toFailWith(
      'TAG_EXISTS',
      'overwrite',
    );
    table.createTags([{ name: 'BIG', expression: 'ID', filter: 'ID < 3' }], { overwrite: true });
    table.createTags([{ name: 'CITY', expression: 'CITY', unique: 'first' }], { file: 'extra' });
    table.reindex();
    expect([recnosOf(table, 'BIG').length, recnosOf(table, 'CITY').length]).toEqual([2, 40]);
    table.dropTag('big');
    db.close();
    const again = database(db.dir).open('people', { indexes: ['EXTRA.CDX'] });
    expect([again.tags.map(({ name }) => name), again.warnings]).toEqual([['CITY'], []]);
  });

  test('filters in a query', () => {
    const query = setUp(5000)
      .table.query()
      .where('AMOUNT > ? .AND. ACTIVE', 5000)
      .where('BORN >= ?', '1970-01-01');
    const expected = people(5000).filter(
      (row) => row.AMOUNT > 5000 && row.ACTIVE && row.BORN >= '1970',
    );
    expect([...query.rows()]).toEqual(expected);
    expect(query.count()).toBe(expected.length);
  });
});

test('a small cache and sort budget give the same results', () => {
  const db = database(undefined, { access: 'exclusive', cache: { memory: 0 }, sortMemory: 0 });
  const table = createPeople(db, 60_000);
  for (let recno = 1; recno < 60_000; recno += 17) table.update(recno, { NAME: `N${recno}` });
  table.appendMany(people(30_000, 2));
  expect(table.check()).toEqual(SOUND);
  expect(recnosOf(table, 'NAME')).toHaveLength(90_000);
});

test('create replaces a table only when told to, and then wholly', () => {
  const db = database();
  createPeople(db, 5).close();
  const before = snapshot(db.dir);
  const fields = [FIELDS[0]];
  expect(() => db.create('PEOPLE', { fields })).toFailWith('FILE_EXISTS', 'overwrite');
  expect(() => db.create('people', { fields, overwrite: true, rows: [{ ID: 'x' }] })).toFailWith(
    'INVALID_VALUE',
    path.join(db.dir, 'people.dbf'),
  );
  expect(snapshot(db.dir)).toEqual(before);
  expect(db.create('people', { fields, overwrite: true }).recordCount).toBe(0);
  expect(fs.readdirSync(db.dir)).toEqual(['people.dbf']);
});

test("a table's fields and tags define a copy of its structure", () => {
  const db = database();
  const { fields, tags, dialect } = createPeople(db);
  expect(db.create('copy', { fields, tags, dialect })).toMatchObject({ fields, tags, dialect });
});
