// What is peculiar to Windows. `scripts/test-windows.js` runs it.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { createPeople, people } = require('../support/people');
const { database, scratchDir } = require('../support/scratch');
const { DIALECTS, peopleFolder, user } = require('../sharing/support/users');

test('this is Windows', () => {
  expect(process.platform).toBe('win32');
});

test.each(DIALECTS)('a %s table lives at a long path that is not ASCII', (dialect) => {
  const dir = path.join(scratchDir(), 'Größe Данные 数据 😀', ...Array(3).fill('é'.repeat(100)));
  fs.mkdirSync(dir, { recursive: true });
  const db = database(dir);
  const table = db.create('Клиенты', {
    dialect,
    fields: [
      { name: 'ID', type: 'N', length: 5 },
      { name: 'NOTES', type: 'M' },
    ],
    tags: [{ name: 'ID', expression: 'ID' }],
    rows: [{ ID: 2, NOTES: 'two' }, { ID: 1 }],
  });
  const names = fs.readdirSync(dir);
  table.delete(2);
  table.pack();
  table.compressMemo();
  table.flush();
  expect(names).toContain('Клиенты.dbf');
  expect(fs.readdirSync(dir)).toEqual(names);
  expect(database(dir).open('Клиенты').find('ID', 2).NOTES).toBe('two');
  expect(() => database(dir).open('Клиенты', { access: 'exclusive' })).toFailWith(
    'LOCKED',
    'Клиенты.dbf',
  );
});

test('share modes bind programs that take no locks', () => {
  const dir = peopleFolder();
  const allowed = (flags) =>
    fs.readdirSync(dir).filter((name) => {
      try {
        fs.closeSync(fs.openSync(path.join(dir, name), flags));
        return true;
      } catch (error) {
        expect(error.code).toBe('EBUSY');
        return false;
      }
    }).length;
  for (const [access, counts] of [
    ['shared', [3, 3]],
    ['deny-write', [3, 0]],
    ['exclusive', [0, 0]],
  ]) {
    const table = user(dir, { access });
    table.delete(1);
    table.pack();
    table.flush();
    expect([allowed('r'), allowed('r+')]).toEqual(counts);
    table.close();
  }
});

test("another program's open handle stops a pack, and the table goes on working", () => {
  const table = user(peopleFolder());
  const handle = fs.openSync(table.indexFiles[0], 'r');
  table.delete(1);
  expect(() => table.pack()).toFailWith('LOCKED', 'people.cdx');
  table.append({ ID: 11 });
  fs.closeSync(handle);
  expect(table.pack()).toBe(1);
  expect(table.check().problems).toEqual([]);
});

test('a table is replaced, and scratch files leave nothing behind', () => {
  const dir = peopleFolder();
  const db = database(dir);
  const table = createPeople(db, 0, { overwrite: true });
  table.appendMany(people(15_000).map((row) => ({ ...row, NOTES: null })));
  table.flush();
  expect(table.check().problems).toEqual([]);
  const leftovers = fs
    .readdirSync(path.dirname(dir))
    .filter((name) => name.startsWith(`xbasedb-${process.pid}-`));
  expect([leftovers, fs.readdirSync(dir)]).toEqual([
    [],
    ['people.cdx', 'people.dbf', 'people.fpt'],
  ]);
});
