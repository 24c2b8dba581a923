// Sorting, selecting and summarizing, and reading while writing.
'use strict';

const { createPeople, people } = require('../support/people');
const { database, scratchDir } = require('../support/scratch');

const ids = (query) => Array.from(query, ({ ID }) => ID);
const sign = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

describe('orderBy', () => {
  const expected = ids(people(5000).sort((a, b) => sign(a.CITY, b.CITY) || b.AMOUNT - a.AMOUNT));

  test('takes its keys in any of several spellings, and spills past the budget', () => {
    const query = createPeople(database(scratchDir(), { sortMemory: 8192 }), 5000).query();
    for (const sorted of [
      query.orderBy('CITY').orderBy('AMOUNT', 'desc'),
      query.orderBy('LEFT(CITY, 20) asc, AMOUNT DESC'),
      query.orderBy('CITY', 'asc', 'AMOUNT', 'desc'),
      query.orderBy('CITY', '-AMOUNT'),
      query.orderBy({ CITY: 'asc', AMOUNT: 'desc' }),
      query.orderBy(['CITY', ['AMOUNT', 'desc']]),
      query.orderBy({ expression: 'CITY' }, { expression: 'AMOUNT', direction: 'desc' }),
    ])
      expect(ids(sorted).join()).toBe(expected.join());
  });

  test('keeps the first rows for a limit', () => {
    const query = createPeople(database(), 5000).query().orderBy('CITY, AMOUNT DESC');
    for (const [offset, limit] of [
      [0, 0],
      [0, 1],
      [7, 300],
      [4990, 50],
    ]) {
      const page = query.offset(offset).limit(limit);
      expect(ids(page)).toEqual(expected.slice(offset, offset + limit));
      expect(page.count()).toBe(ids(page).length);
    }
  });
});

test('a query can start from a range of a tag', () => {
  const table = createPeople(database(), 500);
  for (const reverse of [false, true]) {
    const options = { tag: 'CB', from: 'City 2', to: 'City 3', reverse };
    const rows = [...table.rows(options)].filter(({ ID }) => ID < 100);
    expect([...table.query(options).where('ID < 100')]).toEqual(rows);
  }
  expect(ids(table.query({ reverse: true }).where('ID < 4'))).toEqual([3, 2, 1]);
});

test('select gives fields, tables and computed values', () => {
  const table = createPeople(database(), 0);
  table.appendMany([
    { ID: 2, NAME: 'Ada', BORN: '1815-12-10', NOTES: 'memo' },
    { ID: 9, NAME: 'Bob' },
  ]);
  const query = table.query().join(table, { on: 'ID', alias: 'PAL' });
  expect([
    ...query.select('name', 'PAL->ID', 'ID * 2', {
      pal: 'PAL->NAME',
      next: 'BORN + 1',
      note: 'UPPER(NOTES)',
      big: 'ID > 5',
    }),
  ]).toEqual([
    {
      NAME: 'Ada',
      PAL: { ID: 9 },
      'ID * 2': 4,
      pal: 'Bob',
      next: '1815-12-11',
      note: 'MEMO',
      big: false,
    },
    { NAME: 'Bob', PAL: null, 'ID * 2': 18, pal: null, next: null, note: '', big: true },
  ]);
  expect(query.select(['ID', 'PAL']).first()).toEqual({ ID: 2, PAL: table.get(2) });
  expect(query.select('*').first()).toEqual(table.get(1));
});

describe('summarize', () => {
  test('agrees with a model', () => {
    const rows = people(3000).filter(({ ID }) => ID > 10);
    const query = createPeople(database(), 3000).query().where('ID > 10');
    const found = query.summarize({
      by: ['CITY', 'ACTIVE'],
      count: true,
      sum: 'AMOUNT',
      average: 'ID',
      min: 'BORN',
      max: 'NAME',
      notes: 'COUNT(NOTES)',
    });
    const cities = [...new Set(rows.map(({ CITY }) => CITY))].sort();
    const expected = cities.flatMap((CITY) =>
      [false, true].map((ACTIVE) => {
        const own = rows.filter((row) => row.CITY === CITY && row.ACTIVE === ACTIVE);
        return {
          CITY,
          ACTIVE,
          count: own.length,
          sum: own.reduce((sum, row) => sum + Math.round(row.AMOUNT * 100), 0) / 100,
          average: own.reduce((sum, row) => sum + row.ID, 0) / own.length,
          min: own.map((row) => row.BORN).sort()[0],
          max: own
            .map((row) => row.NAME)
            .sort()
            .at(-1),
          notes: own.filter((row) => row.NOTES !== null).length,
        };
      }),
    );
    expect(found).toEqual(expected);
  });

  test('names totals in several ways, and leaves blanks out', () => {
    const table = createPeople(database(), 0);
    table.appendMany([{ ID: 1, AMOUNT: -4, BORN: '2001-02-03' }, { ID: 3 }]);
    const query = table.query();
    expect(
      query.summarize({
        n: 'count',
        all: 'COUNT(*)',
        a: 'AVG(AMOUNT)',
        b: { max: 'AMOUNT' },
        sum: ['ID', 'AMOUNT'],
        min: { first: 'BORN' },
      }),
    ).toEqual([{ n: 2, all: 2, a: -4, b: -4, sum_ID: 4, sum_AMOUNT: -4, first: '2001-02-03' }]);
    expect(query.summarize({ by: { year: 'YEAR(BORN)', amount: 'AMOUNT' } })).toEqual([
      { year: 0, amount: null, count: 1 },
      { year: 2001, amount: -4, count: 1 },
    ]);
    const none = query.where('ID > 5');
    expect(none.summarize({ count: true, sum: 'ID', average: 'ID', min: 'ID' })).toEqual([
      { count: 0, sum: 0, average: null, min: null },
    ]);
    expect(none.summarize({ by: 'ID' })).toEqual([]);
    expect(query.orderBy('ID * 1', 'desc').limit(1).summarize({ sum: 'ID' })).toEqual([{ sum: 3 }]);
  });

  test('adds decimals exactly', () => {
    const db = database();
    const fields = [
      { name: 'SMALL', type: 'N', length: 6, decimals: 2 },
      { name: 'WIDE', type: 'N', length: 20, decimals: 2 },
      { name: 'MONEY', type: 'Y' },
    ];
    const rows = Array.from({ length: 1000 }, (_, i) => ({
      SMALL: 0.1,
      WIDE: i % 4 === 0 ? '-1234567890123456.78' : `9999999999999999.9${i % 2}`,
      MONEY: '900000000000000.0001',
    }));
    const table = db.create('sums', { fields, rows });
    expect(table.query().summarize({ sum: 'SMALL', tax: 'SUM(SMALL * 0.07)' })).toEqual([
      { sum: 100, tax: 7 },
    ]);
    const digits = db.open('sums', { numbers: 'string' }).query();
    expect(digits.summarize({ sum: ['SMALL', 'WIDE', 'MONEY'] })).toEqual([
      {
        sum_SMALL: '100.00',
        sum_WIDE: '7191358027469135735.00',
        sum_MONEY: '900000000000000000.1000',
      },
    ]);
    expect(digits.summarize({ by: 'WIDE' }).map(({ WIDE }) => WIDE)).toEqual([
      '-1234567890123456.78',
      '9999999999999999.90',
      '9999999999999999.91',
    ]);
  });

  test.each([
    [{ sum: 'NAME' }, 'EXPRESSION', 'Only numbers'],
    [{ sum: 'AMONT' }, 'EXPRESSION', 'AMOUNT'],
    [{ by: 'NOTES' }, 'EXPRESSION', 'LEFT'],
    [{ total: 'AMOUNT' }, 'INVALID_ARGUMENT', 'SUM(AMOUNT)'],
    [{ by: 'ID', ID: 'count' }, 'INVALID_ARGUMENT', 'two properties'],
  ])('refuses %j', (options, ...expected) => {
    expect(() => createPeople(database(), 1).query().summarize(options)).toFailWith(...expected);
  });
});

describe.each([
  ['a scan', (query) => query.where('ID * 1 <= 300')],
  ['a bitmap', (query) => query.where('ID <= 300')],
  ['a tag walk', (query) => query.where('ID <= 300').orderBy('ID')],
  ['a sort', (query) => query.where('ID <= 300').orderBy('ID * 1')],
])('while %s is read', (_, build) => {
  test('writes show in the rows that follow, and none comes twice', () => {
    const table = createPeople(database(), 1000);
    const seen = [];
    for (const row of build(table.query({ meta: true }))) {
      seen.push(row.$recno);
      if (row.$recno > 1) expect(row.NAME).toBe('changed');
      table.delete(row.$recno + 1);
      table.update(row.$recno + 2, { ID: 5000 });
      table.update(row.$recno + 3, { NAME: 'changed' });
      table.update(row.$recno, { ID: 299 });
      table.append({ ID: 299 });
    }
    expect(seen).toEqual(Array.from({ length: 100 }, (_, i) => 1 + i * 3));
  });

  test('a pack or a close ends it with an error', () => {
    const table = createPeople(database(), 1000);
    for (const spoil of [() => table.pack(), () => table.close()]) {
      const rows = build(table.query()).rows();
      rows.next();
      table.delete(900);
      spoil();
      expect(() => rows.next()).toFailWith('CLOSED');
    }
  });
});

test("a query's cursor gives single values, and can be disposed", () => {
  const table = createPeople(database(), 3);
  const cursor = table
    .query()
    .join(table, { on: 'RECNO() + 1', alias: 'NEXT' })
    .select('ID', 'NEXT->ID', { twice: 'ID * 2' })
    .cursor();
  const [first, second] = people(2).map(({ ID }) => ID);
  expect(['id', 'next->id', 'TWICE'].map((name) => cursor.get(name))).toEqual([
    first,
    second,
    first * 2,
  ]);
  expect(() => cursor.get('IDD')).toThrow(/Did you mean ID/);
  cursor.bottom();
  expect(cursor.get('NEXT->ID')).toBeNull();
  cursor[Symbol.dispose]();
  expect(() => cursor.row()).toThrow(/closed/);
});
