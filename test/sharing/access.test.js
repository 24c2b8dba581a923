// What an open lets other users do.
'use strict';

const { FIELDS } = require('../support/people');
const { database, snapshot } = require('../support/scratch');
const { ACCESS_GRID } = require('./support/access');
const { peopleFolder, user } = require('./support/users');

test.each(ACCESS_GRID)('after an open with %j', (first, grid) => {
  const dir = peopleFolder();
  const table = user(dir, first);
  for (const [second, allowed] of grid) {
    const attempt = () => user(dir, second).close();
    if (allowed) attempt();
    else expect(attempt).toFailWith('LOCKED', 'people.dbf', 'another user');
  }
  table.close();
  expect(user(dir, { access: 'exclusive' }).recordCount).toBe(10);
});

test("a reader follows a deny-write user's changes", () => {
  const dir = peopleFolder();
  const writer = user(dir, { access: 'deny-write', cache: 'always' });
  const reader = user(dir, { readOnly: true });
  expect(reader.find('ID', 11)).toBeUndefined();
  writer.append({ ID: 11, NOTES: 'new' });
  expect(reader.find('ID', 11).NOTES).toBe('new');
});

test('a read-only user changes no file', () => {
  const dir = peopleFolder();
  const before = snapshot(dir);
  const table = user(dir, { readOnly: true });
  for (const call of [() => table.append(), () => table.update(1, {}), () => table.pack()])
    expect(call).toFailWith('READ_ONLY');
  expect(table.check().problems).toEqual([]);
  table.close();
  expect(snapshot(dir)).toEqual(before);
});

test.each([
  ['pack', (table) => table.pack()],
  ['zap', (table) => table.zap()],
  ['reindex', (table) => table.reindex()],
  ['compressMemo', (table) => table.compressMemo()],
  ['createTags', (table) => table.createTags([{ name: 'CITY', expression: 'CITY' }])],
  ['dropTag', (table) => table.dropTag('CB')],
])('%s is refused while another user has the table open', (_, work) => {
  const dir = peopleFolder();
  const [one, other] = [user(dir), user(dir, { readOnly: true })];
  one.delete(1);
  const before = snapshot(dir);
  expect(() => work(one)).toFailWith('LOCKED', 'people.', 'another user has it open');
  expect(snapshot(dir)).toEqual(before);
  one.append({ ID: 11 });
  expect(other.find('ID', 11).ID).toBe(11);
  expect(() => user(dir, { access: 'deny-write', readOnly: true })).toFailWith('LOCKED');
  other.close();

  work(one);
  const later = user(dir);
  one.append({ ID: 12, NOTES: 'after' });
  expect(later.find('ID', 12).NOTES).toBe('after');
  later.lock(1);
  expect(() => one.lock(1)).toFailWith('LOCKED');
  expect(later.check().problems).toEqual([]);
});

test('a table that is open cannot be created anew', () => {
  const dir = peopleFolder();
  const table = user(dir);
  expect(() => database(dir).create('people', { fields: FIELDS, overwrite: true })).toFailWith(
    'LOCKED',
  );
  expect(table.check().problems).toEqual([]);
  expect(table.recordCount).toBe(10);
});
