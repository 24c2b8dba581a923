// What is cached, and when other users see what was written.
'use strict';

const fs = require('node:fs');

const { people, recnosOf } = require('../support/people');
const { database, poke } = require('../support/scratch');
const { DIALECTS, peopleFolder, user } = require('./support/users');

const onDisk = (table, text) => fs.readFileSync(table.path, 'latin1').includes(text);

/** Changes the first record's AMOUNT behind the table's back, and tells whether it notices. */
function notices(table) {
  const amount = table.get(1).AMOUNT === 1 ? 2 : 1;
  poke(table.path, fs.readFileSync(table.path).readUInt16LE(8) + 61, `${amount}.00`.padStart(12));
  return table.get(1).AMOUNT === amount;
}

function holdsBack(table, name) {
  table.update(2, { NAME: name });
  return !onDisk(table, name);
}

describe.each(DIALECTS)('%s', (dialect) => {
  test.each(['off', 'exclusive'])(
    "with cache %s, a reader never misses another user's change",
    (cache) => {
      const dir = peopleFolder(200, { dialect });
      const [reader, writer] = [user(dir, { cache }), user(dir)];
      for (let round = 1; round <= 20; round++) {
        const NOTES = 'n'.repeat(round * 100);
        writer.update(round, { ID: 1000 + round, NOTES });
        const added = writer.append({ ID: -round });
        expect(reader.find('ID', -round, { meta: true }).$recno).toBe(added);
        expect([reader.find('ID', round), reader.find('ID', 1000 + round).NOTES]).toEqual([
          undefined,
          NOTES,
        ]);
        expect([reader.recordCount, recnosOf(reader, 'ID')]).toEqual([
          added,
          recnosOf(writer, 'ID'),
        ]);
      }
    },
  );

  test('writes held back under the file lock reach the others at the unlock', () => {
    const dir = peopleFolder(200, { dialect });
    const [one, other] = [user(dir, { cache: 'always' }), user(dir)];
    for (const release of [() => one.unlock(), () => one.unlock('file'), () => one.close()]) {
      const ID = 1000 + other.recordCount;
      expect(other.find('ID', ID)).toBeUndefined();
      one.lockFile();
      expect(holdsBack(one, `held ${ID}`)).toBe(true);
      one.append({ ID, NOTES: 'held' });
      release();
      expect([other.find('ID', ID).NOTES, other.get(2).NAME]).toEqual(['held', `held ${ID}`]);
      expect(other.check().problems).toEqual([]);
    }
  });
});

test.each([
  ['shared', 'off', false, false],
  ['shared', 'exclusive', false, false],
  ['shared', 'always', true, false],
  ['deny-write', 'exclusive', true, false],
  ['deny-write', 'always', true, false],
  ['exclusive', 'off', false, false],
  ['exclusive', 'exclusive', true, true],
  ['exclusive', { write: 'off' }, true, false],
  ['exclusive', { read: 'off', write: 'always' }, false, false],
])('access %s with cache %j', (access, cache, cachesReads, cachesWrites) => {
  const table = user(peopleFolder(), { access, cache });
  expect([!notices(table), holdsBack(table, 'written')]).toEqual([cachesReads, cachesWrites]);
  table.flush();
  expect(onDisk(table, 'written')).toBe(true);
});

test('by default the file lock caches reads and holds no write back', () => {
  const table = user(peopleFolder());
  table.lockFile();
  expect([notices(table), holdsBack(table, 'written')]).toEqual([false, false]);
  table.unlock();
  expect(notices(table)).toBe(true);
});

test("a stale cache is refreshed on request, and never loses another user's write", () => {
  const dir = peopleFolder();
  const [one, other] = [user(dir, { cache: 'always' }), user(dir)];
  const { NAME } = one.get(1);
  other.update(1, { NAME: 'new', NOTES: 'new' });
  expect(one.get(1).NAME).toBe(NAME);
  one.refresh();
  expect(one.get(1)).toMatchObject({ NAME: 'new', NOTES: 'new' });
  other.update(1, { NAME: 'newer' });
  other.append({ ID: 11, NOTES: 'theirs' });
  one.update(1, { CITY: 'ours', NOTES: 'x'.repeat(500) });
  expect(one.append({ ID: 12, NOTES: 'ours' })).toBe(12);
  expect([other.get(1).NAME, other.get(11).NOTES]).toEqual(['newer', 'theirs']);
  expect(other.check().problems).toEqual([]);
});

test('the append lock brings a stale count up to date', () => {
  const dir = peopleFolder();
  const [one, other] = [user(dir, { cache: 'always' }), user(dir)];
  expect(one.recordCount).toBe(10);
  other.append();
  one.lockAppend();
  expect(one.recordCount).toBe(11);
});

test("a table's setting overrides the database's, and can be changed", () => {
  const db = database(peopleFolder(), { cache: 'always' });
  expect(notices(db.open('people'))).toBe(false);
  const table = db.open('people', { cache: 'off' });
  expect(notices(table)).toBe(true);
  table.configure({ cache: { read: 'always' } });
  expect(notices(table)).toBe(false);
  table.configure({ cache: { write: 'off' } });
  expect(notices(table)).toBe(false);
});

test('suspending writes what is held back, and also binds tables opened later', () => {
  const db = database(peopleFolder(), { access: 'exclusive' });
  const first = db.open('people');
  expect(holdsBack(first, 'first')).toBe(true);
  db.suspendCache();
  expect([onDisk(first, 'first'), notices(first)]).toEqual([true, true]);
  first.close();
  const later = db.open('people');
  later.configure({ cache: 'always' });
  expect(holdsBack(later, 'second')).toBe(false);
  db.resumeCache();
  expect(holdsBack(later, 'third')).toBe(true);
});

test('a small memory budget spills what is held back, and loses none of it', () => {
  const dir = peopleFolder(0);
  const table = database(dir, { access: 'exclusive', cache: { memory: 65_536 } }).open('people');
  const rows = people(3000);
  for (const row of rows) table.append(row);
  expect(onDisk(table, rows[100].NAME)).toBe(true);
  table.close();
  expect([...user(dir).rows()]).toEqual(rows);
  expect(user(dir).check().problems).toEqual([]);
});
