// Locks between processes and between threads.
'use strict';

const { FIELDS, people } = require('../support/people');
const { database } = require('../support/scratch');
const { startProcess, startThread } = require('./support/peer');
const { peopleFolder, taken, user } = require('./support/users');

const open = (own, file, options) => void (own.table = own.openTable(file, options));

describe.each([
  ['a process', startProcess],
  ['a thread', startThread],
])('%s', (_, start) => {
  test('blocks us, is blocked by us, and holds nothing once it is killed', async () => {
    const dir = peopleFolder();
    const table = user(dir);
    const peer = start();
    await peer.run(open, table.path, { lockTimeout: 0 });
    table.lock(1);
    await expect(peer.run((own) => own.table.delete(1))).rejects.toMatchObject({ code: 'LOCKED' });
    table.unlock();
    await peer.run((own) => {
      own.table.lock(2);
      own.table.lockAppend();
    });
    expect(taken(table)).toEqual(['file', 'append', 2]);
    expect(() => table.reindex()).toFailWith('LOCKED');
    await peer.kill();
    table.configure({ lockTimeout: 5000 });
    table.lockFile();
    table.unlock();
    table.reindex();
  });

  test('waits for a lock, and then sees what was written under it', async () => {
    const table = user(peopleFolder());
    const peer = start();
    await peer.run(open, table.path, { lockTimeout: Infinity });
    table.lock(1);
    const waiting = peer.run((own) => own.table.withLock(1, (row) => row.NAME));
    await new Promise((resolve) => setTimeout(resolve, 50));
    table.update(1, { NAME: 'late' });
    table.unlock();
    expect(await waiting).toBe('late');
  });
});

test('a reindex that is refused lets no waiting user have a lock that is kept', async () => {
  const table = user(peopleFolder());
  const peer = startThread();
  await peer.run(open, table.path, { lockTimeout: Infinity });
  table.lock(1);
  const { NAME } = table.get(1);
  const waiting = peer.run((own) => own.table.update(1, { NAME: 'theirs' }));
  for (let i = 0; i < 8; i++) expect(() => table.reindex()).toFailWith('LOCKED');
  expect(table.get(1).NAME).toBe(NAME);
  table.unlock();
  await waiting;
});

test('groups that name their locks in opposite orders never deadlock', async () => {
  const dir = peopleFolder();
  const db = database(dir);
  const tables = [db.open('people'), db.create('more', { fields: FIELDS, rows: people(10) })];
  for (const table of tables) table.update(1, { ID: 0 });
  const count = (own, dir, names) => {
    const db = new own.Database(dir, { lockTimeout: Infinity });
    const [first, second] = names.map((name) => db.open(name));
    for (let round = 0; round < 200; round++) {
      db.lock([
        { table: first, recno: 1 },
        { table: first, append: true },
        { table: second, file: true },
      ]);
      for (const table of [first, second]) table.update(1, { ID: table.get(1).ID + 1 });
      db.unlock();
    }
  };
  await Promise.all([
    startProcess().run(count, dir, ['people', 'more']),
    startProcess().run(count, dir, ['more', 'people']),
  ]);
  expect(tables.map((table) => table.get(1).ID)).toEqual([400, 400]);
});

test('a group holds none of its locks while it waits', async () => {
  const table = user(peopleFolder(), { lockTimeout: 5000 });
  const peer = startProcess();
  await peer.run(() => {});
  table.lock(2);
  const waiting = peer.run((own, file) => {
    const db = new own.Database('.', { lockTimeout: Infinity });
    const table = db.open(file);
    db.lock([1, 2].map((recno) => ({ table, recno })));
    return table.get(1).NAME;
  }, table.path);
  await new Promise((resolve) => setTimeout(resolve, 200));
  table.update(1, { NAME: 'meanwhile' });
  table.unlock();
  expect(await waiting).toBe('meanwhile');
});

test('appendMany from two processes keeps each batch together', async () => {
  const table = user(peopleFolder(0));
  const add = (own, file, city) => {
    const table = own.openTable(file, { lockTimeout: 30_000 });
    for (let batch = 0; batch < 10; batch++)
      table.appendMany(
        Array.from({ length: 100 }, (_, ID) => ({ ID, CITY: city, NOTES: city + ID })),
      );
  };
  await Promise.all(['a', 'b'].map((city) => startProcess().run(add, table.path, city)));
  const rows = [...table.rows()];
  expect(rows).toHaveLength(2000);
  expect(rows.map((row) => row.NOTES)).toEqual(
    rows.map((_, i) => rows[i - (i % 100)].CITY + (i % 100)),
  );
  expect(table.check().problems).toEqual([]);
});

test('scans, cursors and the rows of an appendMany hold no lock between calls', () => {
  const dir = peopleFolder(300);
  const [one, other] = [user(dir), user(dir)];
  const write = () => {
    other.lockFile();
    other.append({ ID: 0, NOTES: 'x' });
    other.unlock();
  };
  const readers = [one.rows(), one.rows({ tag: 'NAME' }), one.query().where('ID > 5').rows()];
  for (const rows of readers) rows[Symbol.iterator]().next();
  one.cursor({ tag: 'ID' }).seek(7);
  write();
  one.appendMany(
    (function* () {
      yield* people(20_000);
      write();
    })(),
  );
  expect(other.recordCount).toBe(20_302);
});
