'use strict';

const { database } = require('../support/scratch');

/** A table of one text field K, with a tag of the table's name on it. */
function keyed(db, name, keys, { length = 4, ...definition } = {}) {
  return db.create(name, {
    fields: [{ name: 'K', type: 'C', length }],
    tags: [{ name, expression: 'K' }],
    rows: keys.map((K) => ({ K })),
    ...definition,
  });
}

const on = (tag, options) => ({ on: 'K', tag, ...options });
const numbers = (query, ...aliases) =>
  Array.from(query, (row) =>
    [row, ...aliases.map((alias) => row[alias])].map((one) => one?.$recno ?? '-').join(''),
  ).join(' ');

function setUp() {
  const db = database();
  const m = keyed(db, 'm', ['b', 'c', 'd', 'z']);
  return {
    db,
    m,
    top: m.query({ meta: true }),
    s: keyed(db, 's', ['d', 'b', 'b']),
    u: keyed(db, 'u', ['b', 'c', 'b']),
  };
}

test('sibling scans follow one another, and a scan below a scan multiplies', () => {
  const { top, s, u } = setUp();
  const first = top.join(s, on('s', { type: 'scan' }));
  expect(numbers(first.join(u, on('u', { type: 'scan' })), 'S', 'U')).toBe(
    '12- 13- 1-1 1-3 2-2 31- 4--',
  );
  expect(numbers(first.join(u, on('u', { type: 'scan', master: 's' })), 'S', 'U')).toBe(
    '121 123 131 133 2-- 31- 4--',
  );
});

test('a deleted slave is no match unless deleted records are asked for', () => {
  const { m, top, s } = setUp();
  s.delete(1);
  s.delete(2);
  expect(numbers(top.join(s, on('s')), 'S')).toBe('13 2- 3- 4-');
  expect(numbers(m.query({ meta: true, includeDeleted: true }).join(s, on('s')), 'S')).toBe(
    '12 2- 31 4-',
  );
});

test('a missing match is an error at its row', () => {
  const { top, s } = setUp();
  const query = top.join(s, on('s', { missing: 'error' }));
  const rows = query.rows();
  expect(rows.next().value.K).toBe('b');
  const calls = [
    () => rows.next(),
    () => rows.next(),
    () => query.count(),
    () => query.summarize(),
    () => query.lookup(2),
    () => query.orderBy('K').first(),
    () => query.where('S->K = "d"').count(),
  ];
  for (const call of calls)
    expect(call).toFailWith('NO_MATCH', 'm.dbf', 'record 2', 's.dbf', 'tag S');
  expect(query.where('INLIST(K, "b", "d")').count()).toBe(2);
  expect(query.limit(1).count()).toBe(1);
  const cursor = query.where('K < "z"').cursor();
  expect(cursor.bottom()).toBe(true);
  expect(() => cursor.skip(-2)).toFailWith('NO_MATCH', 'record 2');
  expect(cursor.recno).toBe(3);
  expect(() => query.orderBy('K').cursor()).toFailWith('NO_MATCH');
});

test('text matches over the shorter of the two, or over matchLength', () => {
  const db = database();
  const top = keyed(db, 'm', ['abxx', 'cdyy', 'ab']).query({ meta: true });
  const s = keyed(db, 's', ['ab01', 'cdyy99', 'ab02'], { length: 6 });
  expect(numbers(top.join(s, on('s', { type: 'scan' })), 'S')).toBe('1- 22 3-');
  expect(numbers(top.join(s, on('s', { type: 'scan', matchLength: 2 })), 'S')).toBe(
    '11 13 22 31 33',
  );
});

test.each(['foxpro', 'dbase4', 'clipper'])('a fraction finds no whole number in %s', (dialect) => {
  const db = database();
  const create = (name, decimals, values) =>
    db.create(name, {
      dialect,
      fields: [{ name: 'K', type: 'N', length: 6, decimals }],
      tags: [{ name, expression: 'K' }],
      rows: values.map((K) => ({ K })),
    });
  const top = create('m', 1, [1.4, 1.6, 2]).query({ meta: true });
  const s = create('s', 0, [1, 2]);
  expect(numbers(top.join(s, on('s')), 'S')).toBe('1- 2- 32');
  expect(numbers(top.join(s, on('s', { type: 'approximate' })), 'S')).toBe('12 22 32');
});

test('a table joins itself, and tables of other databases', () => {
  const { m, top } = setUp();
  const other = keyed(database(), 'o', ['z']);
  const query = top
    .join(m, { on: 'RECNO() + 1', alias: 'next' })
    .join(other, on('o', { master: 'NEXT' }));
  expect(numbers(query, 'NEXT', 'O')).toBe('12- 23- 341 4--');
});

test.each([
  ['cp1251', 'cp866'],
  ['cp866', 'utf-8'],
  ['utf-8', 'cp1251'],
  ['gbk', 'cp866'],
])('%s joins %s by characters', (masters, slaves) => {
  const db = database();
  const top = keyed(db, 'm', ['да', 'нет', 'x'], { length: 8, encoding: masters }).query({
    meta: true,
  });
  const query = top.join(
    keyed(db, 's', ['нет', 'да', 'x'], { length: 8, encoding: slaves }),
    on('s'),
  );
  expect(numbers(query, 'S')).toBe('12 21 33');
  expect(query.where('K = S->K .AND. S->K == K').count()).toBe(3);
  expect(numbers(query.where('K = ? .OR. UPPER(S->K) = ?', 'да', 'НЕТ'), 'S')).toBe('12 21');
  expect(query.select({ both: 'TRIM(K) + TRIM(S->K) + "é"' }).first().both).toBe('дадаé');
  expect(query.summarize({ by: 'S->K' }).map(({ K }) => K)).toEqual(['x', 'да', 'нет']);
});

test('a letter that the slave cannot hold matches nothing', () => {
  const db = database();
  const top = keyed(db, 'm', ['é'], { encoding: 'cp1252' }).query();
  const s = keyed(db, 's', ['?', 'й', ''], { encoding: 'cp1251' });
  expect(top.join(s, on('s')).first().S).toBeNull();
});

test('one master can have more matches than a batch holds', () => {
  const db = database();
  const s = keyed(db, 's', Array(9000).fill('a'));
  const query = keyed(db, 'm', ['a', 'a'])
    .query()
    .join(s, on('s', { type: 'scan' }));
  expect([query.count(), [...query].length]).toEqual([18_000, 18_000]);
});

test('a cursor moves both ways', () => {
  const { top, s } = setUp();
  const cursor = top.join(s, on('s', { type: 'scan' })).cursor();
  const state = (moved) => [moved, cursor.bof, cursor.eof, cursor.recno];
  expect(cursor.row().S.$recno).toBe(2);
  expect([cursor.skip(), cursor.row().S.$recno]).toEqual([true, 3]);
  expect(state(cursor.skip(-9))).toEqual([false, true, false, 1]);
  expect(state(cursor.skip(3))).toEqual([true, false, false, 3]);
  expect(state(cursor.skip(9))).toEqual([false, false, true, 0]);
  expect(() => cursor.row()).toFailWith('NO_RECORD');
  expect(state(cursor.skip(-1))).toEqual([true, false, false, 4]);
  expect(state(cursor.top())).toEqual([true, false, false, 1]);
  expect(state(cursor.bottom())).toEqual([true, false, false, 4]);
  cursor.close();
  expect(() => cursor.top()).toFailWith('CLOSED');
  const empty = top.where('.F.').cursor();
  expect([empty.bof, empty.eof, empty.bottom(), empty.skip(-1)]).toEqual([
    true,
    true,
    false,
    false,
  ]);
});

test('the set is locked whole or not at all', () => {
  const { db, top, s } = setUp();
  const other = database(db.dir, { lockTimeout: 0 });
  const [m2, s2] = [other.open('m'), other.open('s')];
  const query = top.join(s, on('s'));
  query.lock();
  for (const table of [m2, s2]) expect(() => table.append({})).toFailWith('LOCKED');
  query.unlock();
  s.lock(1);
  expect(() => m2.query().join(s2, on('s')).lock()).toFailWith('LOCKED');
  expect(() => top.lock()).not.toThrow();
});

test.each([
  [({ top, s }) => top.join(s, on('nope')), 'UNKNOWN_TAG', 'nope'],
  [({ top, s }) => top.join(s, { on: 'KK', tag: 's' }), 'EXPRESSION', 'm.dbf', 'position 1'],
  [({ top, s }) => top.join(s, { on: 'LEN(K)', tag: 's' }), 'EXPRESSION', 'a number', 'tag S'],
  [({ top, s }) => top.join(s, { on: 'K' }), 'EXPRESSION', 'record number'],
  [({ top, s }) => top.join(s, on('s', { type: 'left' })), 'INVALID_ARGUMENT', 'scan'],
  [({ top, s, u }) => top.join(s, on('s', { master: u })), 'INVALID_ARGUMENT', 'master'],
  [
    ({ top, s, u }) => top.join(s, on('s')).join(u, { on: 'S->K', tag: 'u' }),
    'INVALID_ARGUMENT',
    "master: 'S'",
  ],
  [({ top, m }) => top.join(m, on('m')), 'INVALID_ARGUMENT', 'alias'],
  [
    ({ top, s }) => top.join(s, on('s', { alias: 'k' })).rows(),
    'INVALID_ARGUMENT',
    'two properties',
  ],
  [({ top }) => top.join('s', on('s')), 'INVALID_ARGUMENT', 'not a table'],
  [
    ({ top, s }) => top.join(s, on('s')).where('K = X->K'),
    'EXPRESSION',
    'position 5',
    'no table X',
  ],
  [({ top, s }) => top.join(s, on('s')).where('S->K > 1'), 'EXPRESSION', 'position 6'],
  [({ top }) => top.where('K = ? .OR. K = ?', 'a'), 'EXPRESSION', 'position 16'],
  [({ top }) => top.orderBy('K, X'), 'EXPRESSION', 'no field X'],
  [({ top }) => top.orderBy('K', 'down'), 'EXPRESSION', 'down'],
  [({ top }) => top.select('X'), 'EXPRESSION', 'no field X'],
  [({ top }) => top.limit(-1), 'INVALID_ARGUMENT', 'limit'],
  [({ top }) => top.lookup(9), 'NO_RECORD', 'record 9'],
])('%s is refused', (call, ...expected) => {
  expect(() => call(setUp())).toFailWith(...expected);
});

test('a parameter is only ever a value', () => {
  const { top } = setUp();
  for (const text of ['" .OR. .T. .OR. "', "' .OR. '' = '", '?', 'K'])
    expect(top.where('K = ?', text).count()).toBe(0);
});

test('a GENERAL tag joins without regard to case, and never narrows a query', () => {
  const db = database();
  const tags = [{ name: 's', expression: 'K', collation: 'GENERAL' }];
  const s = keyed(db, 's', ['abc', 'AB', 'ab'], { dialect: 'vfp', encoding: 'cp1252', tags });
  const top = keyed(db, 'm', ['Ab', 'a'], { encoding: 'cp1252' }).query({ meta: true });
  expect(numbers(top.join(s, on('s', { type: 'scan' })), 'S')).toBe('12 13 2-');
  expect(s.query().where('K = "a"').orderBy('K').explain().tags).toEqual([]);
});
