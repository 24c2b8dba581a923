// Explicit locks, between databases of one process.
'use strict';

const fs = require('node:fs');

const { FIELDS, people } = require('../support/people');
const { database, snapshot } = require('../support/scratch');
const { DIALECTS, peopleFolder, taken, user } = require('./support/users');

const ALL = ['file', 'append', 1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

function twoUsers(options, definition) {
  const dir = peopleFolder(10, definition);
  return [user(dir, options), user(dir), dir];
}

describe.each(DIALECTS)('%s', (dialect) => {
  test('each lock blocks what it should, until it is released', () => {
    const [one, other, dir] = twoUsers({}, { dialect });
    const before = snapshot(dir);
    one.lock(3);
    expect(taken(other)).toEqual(['file', 3]);
    expect(() => other.update(3, { ID: 0 })).toFailWith('LOCKED', 'people.dbf', 'record 3');
    one.lockAppend();
    expect(taken(other)).toEqual(['file', 'append', 3]);
    expect(() => other.append()).toFailWith('LOCKED');
    one.lockFile();
    expect(taken(other)).toEqual(ALL);
    expect([...other.rows({ tag: 'ID' })]).toEqual(people(10));
    expect(taken(one)).toEqual([]);
    one.unlock('file');
    expect(taken(other)).toEqual(['file', 'append', 3]);
    one.unlock('append');
    one.unlock(4);
    expect(taken(other)).toEqual(['file', 3]);
    one.unlock();
    expect(taken(other)).toEqual([]);
    expect(snapshot(dir)).toEqual(before);
  });

  test("an update keeps the other user's fields and keys, and leaves no lock", () => {
    const [one, other] = twoUsers({}, { dialect });
    const cursor = one.cursor();
    other.update(1, { NAME: 'theirs', NOTES: 'their memo' });
    expect(other.append({ ID: 11, NAME: 'added' })).toBe(11);
    cursor.set('CITY', 'ours');
    cursor.flush();
    one.update(1, { ID: 99 });
    expect(one.append({ ID: 12 })).toBe(12);
    expect(other.get(1)).toMatchObject({
      ID: 99,
      NAME: 'theirs',
      CITY: 'ours',
      NOTES: 'their memo',
    });
    expect([one.find('NAME', 'ADDED').ID, other.find('ID', 99).NAME]).toEqual([11, 'theirs']);
    expect([other.recordCount, taken(one), taken(other)]).toEqual([12, [], []]);
    expect(other.check().problems).toEqual([]);
  });
});

test('a write leaves an explicit lock in place', () => {
  const [one, other] = twoUsers();
  one.lock(2);
  one.lockAppend();
  one.update(2, { ID: 0 });
  one.append();
  one.appendMany([{}, {}]);
  expect(taken(other)).toEqual(['file', 'append', 2]);
  expect(ALL.filter((target) => one.holdsLock(target))).toEqual(['append', 2]);
});

test('the file lock stands for every other, and takes those with it', () => {
  const [one, other] = twoUsers();
  one.lockFile();
  one.lock(2);
  one.withLock(3, () => {});
  one.unlock(2);
  expect(ALL.filter((target) => one.holdsLock(target))).toEqual(ALL);
  one.lock(4);
  one.unlock('file');
  expect(taken(other)).toEqual([]);
});

test('closing the table releases its locks, and reading its file does not', () => {
  const [one, other, dir] = twoUsers();
  one.lock(2);
  fs.readFileSync(one.path);
  user(dir).close();
  expect(taken(other)).toEqual(['file', 2]);
  one.close();
  expect(taken(other)).toEqual([]);
});

test('a lock needs a record and a known target', () => {
  const [one, other] = twoUsers();
  expect(() => one.lock(11)).toFailWith('NO_RECORD');
  other.append();
  one.lock(11);
  for (const target of [0, -1, 1.5, 'all', null]) {
    for (const method of ['unlock', 'holdsLock', 'isLockedElsewhere'])
      expect(() => one[method](target)).toFailWith('INVALID_ARGUMENT');
  }
});

test('read-only users can hold the same lock, which keeps writers out', () => {
  const [one, other, dir] = twoUsers({ readOnly: true });
  one.lock(1);
  user(dir, { readOnly: true }).lockFile();
  expect(() => other.update(1, {})).toFailWith('LOCKED');
  expect(() => other.append()).toFailWith('LOCKED');
});

test('a wait lasts as long as the timeout, which can be changed', () => {
  const [one, other] = twoUsers();
  one.lock(1);
  other.configure({ lockTimeout: 60 });
  for (const call of [() => other.lock(1), () => other.update(1, {})]) {
    const start = performance.now();
    expect(call).toFailWith('LOCKED', '60 ms');
    expect(performance.now() - start).toBeGreaterThanOrEqual(59);
  }
  for (const bad of [{ lockTimeout: -1 }, { access: 'shared' }, { cache: { memory: 1 } }])
    expect(() => other.configure(bad)).toFailWith('INVALID_ARGUMENT');
  other.configure({ enforceLocks: false });
  expect(() => other.lock(1)).toFailWith('LOCKED', '60 ms');
});

describe('withLock', () => {
  test('gives the fresh row, even from a cache that may be stale', () => {
    const [one, other] = twoUsers({ cache: 'always' });
    one.get(1);
    other.update(1, { AMOUNT: 5 });
    expect(one.withLock(1, (row) => [row.AMOUNT, taken(other)])).toEqual([5, ['file', 1]]);
    expect(taken(other)).toEqual([]);
  });

  test('releases only its own lock, whatever fails', () => {
    const tags = [{ name: 'ID', expression: 'ID', unique: 'reject' }];
    const [one, other] = twoUsers({}, { dialect: 'vfp', tags });
    expect(() => one.withLock(1, () => one.update(1, { ID: 2 }))).toFailWith('DUPLICATE_KEY');
    expect(() => one.withLock(1, () => one.cursor().set('ID', 2))).toFailWith('DUPLICATE_KEY');
    one.lock(2);
    one.withLock(2, () => one.withLock(3, () => one.withLock(3, () => {})));
    expect(taken(other)).toEqual(['file', 2]);
  });

  test('releases its lock if the table is closed meanwhile, and another handle keeps it open', () => {
    const dir = peopleFolder();
    const db = database(dir);
    const [closing, staying] = [db.open('people'), db.open('people')];
    closing.withLock(1, () => closing.close());
    expect(taken(user(dir))).toEqual([]);
    staying.withLock(1, () => staying.close());
    expect(taken(user(dir))).toEqual([]);
  });
});

test('enforceLocks refuses to change a record that is not locked', () => {
  const [one, , dir] = twoUsers({ enforceLocks: true });
  const before = snapshot(dir);
  for (const call of [() => one.update(1, { ID: 0 }), () => one.delete(1), () => one.recall(1)])
    expect(call).toFailWith('NOT_LOCKED', 'record 1');
  expect(snapshot(dir)).toEqual(before);
  one.withLock(1, () => one.update(1, { ID: 0 }));
  one.append();
  one.lockFile();
  one.delete(2);
  one.unlock();
  one.configure({ enforceLocks: false });
  one.delete(3);
  expect([...one.rows()].map((row) => row.ID).slice(0, 2)).toEqual([0, 4]);
});

test.each(['exclusive', 'deny-write'])('%s access counts as holding every lock', (access) => {
  const table = user(peopleFolder(), { access, enforceLocks: true });
  table.update(1, { ID: 0 });
  table.lock(1);
  table.unlock();
  expect(ALL.filter((target) => table.holdsLock(target))).toEqual(ALL);
});

describe('two tables', () => {
  function twoTables(options) {
    const dir = peopleFolder();
    database(dir)
      .create('more', { fields: FIELDS, rows: people(10) })
      .close();
    const open = (db) => [db, db.open('people'), db.open('more')];
    return [
      open(database(dir, { lockTimeout: 0, ...options })),
      open(database(dir, { lockTimeout: 0 })),
    ];
  }

  test('a group is taken whole or not at all, and earlier locks stay', () => {
    const [[db, a, b], [, theirA, theirB]] = twoTables();
    const group = [
      { table: a, recno: 1 },
      { table: a, recno: 2 },
      { table: a, recno: 2 },
      { table: a, append: true },
      { table: b, recno: 5 },
      { table: b, file: true },
    ];
    a.lock(1);
    for (const [table, recno, name] of [
      [theirB, 7, 'more.dbf'],
      [theirA, 2, 'record 2'],
    ]) {
      table.lock(recno);
      expect(() => db.lock(group)).toFailWith('LOCKED', name);
      expect([taken(theirA), taken(theirB)]).toEqual([['file', 1], []]);
      table.unlock();
    }
    db.lock(group);
    expect([taken(theirA), taken(theirB)]).toEqual([['file', 'append', 1, 2], ALL]);
    db.unlock();
    db.lock([]);
    expect([taken(theirA), taken(theirB)]).toEqual([[], []]);
  });

  test('a bad request takes nothing', () => {
    const [[db, a], [, theirA]] = twoTables();
    const failWith = (request) => () => db.lock([{ table: a, recno: 1 }, request]);
    for (const request of [
      { table: a },
      { table: a, recno: 2, file: true },
      { table: a, file: false },
      { table: {}, recno: 1 },
      { table: theirA, recno: 2 },
      3,
    ])
      expect(failWith(request)).toFailWith('INVALID_ARGUMENT');
    expect(failWith({ table: a, recno: 11 })).toFailWith('NO_RECORD');
    expect(taken(theirA)).toEqual([]);
  });

  test.each([
    ['off', ['file', 1, 2], ['file', 1]],
    ['table', ['file', 2], ['file', 1]],
    ['all', ['file', 2], []],
  ])('autoUnlock %s', (autoUnlock, inA, inB) => {
    const [[db, a, b], [, theirA, theirB]] = twoTables({ autoUnlock });
    db.lock([
      { table: a, recno: 1 },
      { table: b, recno: 1 },
    ]);
    a.lock(1);
    a.update(5, { ID: 0 });
    expect([taken(theirA), taken(theirB)]).toEqual(Array(2).fill(['file', 1]));
    a.lock(2);
    expect([taken(theirA), taken(theirB)]).toEqual([inA, inB]);
  });
});

describe('lockOnRead', () => {
  test.each([undefined, 'ID'])('the lock follows the cursor, with tag %s', (tag) => {
    const [one, other] = twoUsers({ lockOnRead: true, enforceLocks: true });
    const cursor = one.cursor({ tag });
    other.update(1, { NAME: 'fresh' });
    expect(cursor.get('NAME')).toBe('fresh');
    expect(taken(other)).toEqual(['file', 1]);
    cursor.set('NAME', 'ours');
    cursor.skip(2);
    expect([other.get(1).NAME, taken(other)]).toEqual(['ours', ['file', 3]]);
    cursor.skip(100);
    expect(taken(other)).toEqual([]);
    cursor.bottom();
    expect(taken(other)).toEqual(['file', 10]);
    cursor.close();
    expect(taken(other)).toEqual([]);
  });

  test.each([undefined, 'ID'])('a refused move stays where it was, with tag %s', (tag) => {
    const [one, other] = twoUsers({ lockOnRead: true });
    const cursor = one.cursor({ tag });
    cursor.go(4);
    other.lock(5);
    expect(() => cursor.skip()).toFailWith('LOCKED', 'record 5');
    expect([cursor.recno, cursor.get('ID')]).toEqual([4, 4]);
    other.unlock();
    expect([cursor.skip(), cursor.get('ID'), taken(other)]).toEqual([true, 5, ['file', 5]]);
  });

  test('a lock lasts while a cursor or the caller wants it', () => {
    const [one, other] = twoUsers({ lockOnRead: true });
    const [first, second] = [one.cursor(), one.cursor()];
    first.go(2);
    second.go(2);
    first.go(3);
    one.withLock(2, () => {});
    one.lock(3);
    first.go(4);
    expect(taken(other)).toEqual(['file', 2, 3, 4]);
    one.unlock();
    other.update(2, { NAME: 'fresh' });
    expect([second.get('NAME'), taken(other)]).toEqual(['fresh', ['file', 2]]);
    one.configure({ lockOnRead: false });
    second.skip();
    expect(taken(other)).toEqual([]);
    one.close();
    first.close();
  });
});
