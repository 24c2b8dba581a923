'use strict';

const fs = require('node:fs');
const path = require('node:path');

const c4 = require('../../dist/classic');
const { requestOf } = require('../../dist/api/query');
const { compile } = require('../../dist/expression/compiler');
const { programsOf } = require('../../dist/planner/native-plan');
const { createPeople, people, FIELDS } = require('../support/people');
const { atEnd, database, scratchDir } = require('../support/scratch');

const TAGS = [
  { name: 'ID', expression: 'ID' },
  { name: 'NAME', expression: 'UPPER(NAME)', descending: true },
  { name: 'CB', expression: 'CITY+DTOS(BORN)' },
  { name: 'BORN', expression: 'BORN' },
  { name: 'LIVE', expression: 'AMOUNT', filter: '.NOT. DELETED()' },
  { name: 'ONCE', expression: 'NAME', unique: 'first' },
  { name: 'RICH', expression: 'LEN(TRIM(NAME))', filter: 'AMOUNT > 0 .AND. ACTIVE' },
];

/** The plan of a query that gives what it gives without the optimizer. */
function planOf(table, build, options) {
  const query = build(table.query(options));
  const ids = (rows) => Array.from(rows.select('ID'), ({ ID }) => ID).join();
  expect(ids(query)).toBe(ids(build(table.query({ ...options, optimize: false }))));
  return query.explain({ analyze: true });
}

describe.each(['foxpro', 'dbase4', 'clipper'])('%s', (dialect) => {
  const setUp = () => createPeople(database(), 2000, { dialect, tags: TAGS });

  test('tags answer comparisons with constants', () => {
    const table = setUp();
    for (const [condition, tags, residual = null] of [
      ['ID = 7', ['ID']],
      ['ID > 25*2*39', ['ID']],
      ['10 > ID', ['ID']],
      ['.NOT. (ID >= 10)', ['ID']],
      ['.NOT. (ID > 5 .AND. ID < 1990)', ['ID']],
      ['BETWEEN(ID, 5, 9)', ['ID']],
      ['INLIST(ID, 1, 500, 77777)', ['ID']],
      ['UPPER(NAME) = "AB"', ['NAME']],
      ['UPPER(NAME) >= "S" .AND. UPPER(NAME) <= "T"', ['NAME']],
      ['ID < 300 .AND. UPPER(NAME) = "A"', ['ID', 'NAME']],
      ['ID < 30 .OR. UPPER(NAME) = "A"', ['ID', 'NAME']],
      ['ID < 30 .AND. NAME > CITY', ['ID'], 'NAME > CITY'],
      ['DTOS(BORN) >= "20100101"', ['BORN']],
      ['BORN < CTOD("01/01/1935")', ['BORN']],
      ['YEAR(BORN) = 1960', ['BORN']],
      ['CITY = "City 39"', ['CB']],
      ['CITY == "City 3" .AND. BORN > {^2000-01-01}', ['CB']],
      ['CITY + DTOS(BORN) = PADR("City 3", 20) + "19"', ['CB']],
      ['AMOUNT > 14000', ['LIVE']],
      ['LEN(TRIM(NAME)) = 4 .AND. ACTIVE .AND. AMOUNT >= 100', ['LIVE', 'RICH'], 'ACTIVE'],
      ['1 > 2', []],
    ]) {
      const plan = planOf(table, (query) => query.where(condition));
      expect([condition, plan.access, plan.tags.sort(), plan.residual]).toEqual([
        condition,
        'bitmap',
        tags,
        residual,
      ]);
      expect(plan.recordsRead).toBeLessThanOrEqual(residual === null ? plan.rows : 100);
    }
  });

  test('a table is scanned when no tag would do', () => {
    const table = setUp();
    for (const [condition, note, options] of [
      ['NAME = "ab"', /on NAME.*first record/],
      ['AMOUNT > 14000', /on AMOUNT.*filter/, { includeDeleted: true }],
      ['LEN(TRIM(NAME)) = 4 .AND. ACTIVE', /on LEN.*filter/],
      ['ID > 10', /most of the table/],
      ['ID = 7 .OR. ACTIVE', /^$/],
      ['UPPER(NAME) = CITY', /^$/],
    ]) {
      const plan = planOf(table, (query) => query.where(condition), options);
      expect(plan).toMatchObject({
        access: 'scan',
        tags: [],
        residual: condition,
        recordsRead: 2000,
      });
      expect(plan.notes.join()).toMatch(note);
    }
  });

  test('a tag takes the place of a sort', () => {
    const table = setUp();
    table.update(9, { BORN: null });
    for (const [order, tag] of [
      ['ID DESC', 'ID'],
      ['UPPER(NAME)', 'NAME'],
      ['CITY', 'CB'],
      ['CITY DESC, BORN DESC', 'CB'],
      ['BORN', 'BORN'],
    ]) {
      expect(planOf(table, (query) => query.orderBy(order))).toMatchObject({
        tags: [tag],
        sort: { method: 'tag' },
      });
      expect(planOf(table, (query) => query.orderBy(order).limit(3)).recordsRead).toBeLessThan(20);
    }
    expect(planOf(table, (query) => query.orderBy('CITY, BORN DESC')).sort.method).toBe('sort');
    expect(planOf(table, (query) => query.orderBy('NAME').limit(5)).sort.method).toBe('top');
    expect(planOf(table, (query) => query.where('ID < 9').orderBy('CITY')).tags).toEqual(['ID']);
  });
});

test('a selective query reads as many records of 500,000 as of 500', () => {
  const db = database(scratchDir(), { access: 'exclusive' });
  const reads = [500, 500_000].map((count) => {
    const table = db.create(`t${count}`, { fields: [{ name: 'ID', type: 'N', length: 6 }] });
    table.appendMany(Array.from({ length: count }, (_, i) => ({ ID: (i * 7919) % count })));
    table.createTags([{ name: 'ID', expression: 'ID' }]);
    const read = (options) =>
      table.query(options).where('ID >= 100 .AND. ID < 120').explain({ analyze: true }).recordsRead;
    return [read(), read({ optimize: false })];
  });
  expect(reads).toEqual([
    [20, 500],
    [20, 500_000],
  ]);
});

test('a tag that missed appends is not used', () => {
  const db = database();
  createPeople(db, 100).close();
  const index = path.join(db.dir, 'people.cdx');
  const old = fs.readFileSync(index);
  const writer = db.open('people');
  writer.append({ ID: 7 });
  writer.close();
  fs.writeFileSync(index, old);
  const query = db.open('people').query().where('ID = 7');
  expect(query.count()).toBe(2);
  expect(query.explain().notes.join()).toMatch(/ID.*lacks records/);
});

test('a unique tag is used only if it has refused every duplicate', () => {
  const db = database();
  const tags = [{ name: 'ID', expression: 'ID', unique: 'first' }];
  db.create('whole', { fields: FIELDS, tags, rows: people(99) }).close();
  db.create('lacking', { fields: FIELDS, tags, rows: [{ ID: 7 }, ...people(99)] }).close();
  const [whole, lacking] = ['whole', 'lacking'].map((name) =>
    db.open(name, { unique: 'reject' }).query().where('ID = 7'),
  );
  expect([whole.explain().tags, whole.count()]).toEqual([['ID'], 1]);
  expect([lacking.explain().tags, lacking.count()]).toEqual([[], 2]);
});

describe('a unique tag that comes to lack a duplicate', () => {
  const tags = [{ name: 'ID', expression: 'ID', unique: 'first' }];

  test.each(['foxpro', 'dbase4', 'clipper'])('by the write of another user, in %s', (dialect) => {
    const db = database();
    const other = db.create('t', { dialect, fields: FIELDS, tags, rows: people(99) });
    const query = database(db.dir).open('t', { unique: 'reject' }).query().where('ID = 7');
    expect([query.explain().tags, query.count()]).toEqual([['ID'], 1]);
    other.update(50, { ID: 7 });
    expect(query.count()).toBe(2);
  });

  test('while classic has it leave duplicates out', () => {
    const db = database();
    db.create('t', { fields: FIELDS, tags, rows: people(99) }).close();
    const cb = c4.code4init('fox');
    atEnd(() => c4.code4initUndo(cb));
    c4.code4accessMode(cb, c4.OPEN4DENY_RW);
    const data = c4.d4open(cb, path.join(db.dir, 't'));
    const relation = c4.relate4init(data);
    c4.relate4querySet(relation, 'ID = 7');
    const count = () => {
      c4.t4uniqueSet(c4.d4tag(data, 'ID'), c4.r4unique);
      let rows = 0;
      for (let rc = c4.relate4top(relation); rc === 0; rc = c4.relate4skip(relation, 1)) rows++;
      return rows;
    };
    expect(count()).toBe(1);
    c4.t4uniqueSet(c4.d4tag(data, 'ID'), c4.r4uniqueContinue);
    c4.d4go(data, 50);
    c4.f4assignInt(c4.d4field(data, 'ID'), 7);
    c4.d4flushRecord(data);
    expect(count()).toBe(2);
  });

  test('by a rollback', () => {
    const db = database();
    const rows = people(99).with(49, { ID: 7 });
    db.create('t', { fields: FIELDS, tags, rows }).close();
    const table = db.open('t', { unique: 'reject', access: 'exclusive' });
    const query = table.query().where('ID = 7');
    db.begin();
    table.update(50, { ID: 5000 });
    expect([query.explain().tags, query.count()]).toEqual([['ID'], 1]);
    db.rollback();
    expect(query.count()).toBe(2);
  });
});

test('a condition on a slave picks the masters by their tag', () => {
  const db = database();
  const table = createPeople(db, 3000);
  const cards = db.create('cards', {
    fields: ['OWNER', 'KIND'].map((name) => ({ name, type: 'N', length: 5 })),
    tags: [{ name: 'OWNER', expression: 'OWNER' }],
    rows: Array.from({ length: 300 }, (_, i) => ({ OWNER: (i % 150) * 7, KIND: i % 40 })),
  });
  for (const type of ['exact', 'scan']) {
    const join = (query) => query.join(cards, { on: 'ID', tag: 'OWNER', type });
    const plan = planOf(table, (query) => join(query).where('CARDS->KIND = 3'));
    expect(plan.tags).toEqual(['ID']);
    expect(plan.recordsRead).toBeLessThan(350);
    // A blank slave meets this one.
    expect(planOf(table, (query) => join(query).where('CARDS->KIND < 1')).tags).toEqual([]);
  }
});

test('explain gives data and text', () => {
  const plan = createPeople(database(), 200)
    .query()
    .where('ID > ? .AND. ID <= 20 .AND. NAME <> ?', 10, 'x')
    .orderBy('AMOUNT', 'desc')
    .limit(3)
    .explain();
  const text = `Read 10 records of PEOPLE
  tag ID (ID): > 10 and <= 20 (10 keys)
Residual filter: NAME <> 'x'
Keep the first rows by AMOUNT DESC
Stop after 3 rows`;
  expect(String(plan)).toBe(text);
  expect(JSON.parse(JSON.stringify(plan))).toEqual({
    table: 'PEOPLE',
    access: 'bitmap',
    tags: ['ID'],
    ranges: [{ tag: 'ID', from: 10, fromInclusive: false, to: 20, toInclusive: true }],
    residual: "NAME <> 'x'",
    joins: [],
    sort: { by: [{ expression: 'AMOUNT', descending: true }], method: 'top' },
    offset: 0,
    limit: 3,
    notes: [],
    text,
  });
});

test('long lists and long chains of conditions work', () => {
  const query = createPeople(database(), 300).query();
  const ids = Array.from({ length: 2000 }, (_, i) => i * 5);
  expect(query.where(`INLIST(ID${', ?'.repeat(2000)})`, ...ids).count()).toBe(60);
  expect(query.where(ids.map((id) => `ID=${id}`).join('.OR.')).count()).toBe(60);
});

test('cheap conditions are tested first, and those of unknown cost in the order written', () => {
  const written = ["'a' $ UPPER(NOTES)", 'AMOUNT > 5', "SPACE(ID) == ''", 'ACTIVE'];
  const { conditions } = requestOf(createPeople(database()).query().where(written.join(' .AND. ')));
  expect(programsOf(conditions)).toEqual([3, 1, 0, 2].map((i) => compile(conditions[i].node)));
});
