'use strict';

const fs = require('node:fs');

const { Database } = require('../..');
const { seeded } = require('../support/people');
const { database, scratchDir } = require('../support/scratch');
const { contentsOf, createBank, openBank, stateOf, transfer } = require('./bank');

const DIALECTS = ['foxpro', 'vfp', 'dbase3', 'dbase4', 'clipper'];
const SETUPS = [
  ['shared', {}],
  ['exclusive', { access: 'exclusive' }],
  ['exclusive in a tiny cache', { access: 'exclusive', cache: { memory: 0 } }],
  ['deny-write', { access: 'deny-write' }],
];

function changeEverything(bank) {
  transfer(bank, 'one', 1, 2, 30);
  bank.accounts.delete(3);
  bank.accounts.update(4, { ID: 400, NOTES: 'long '.repeat(500) });
  bank.accounts.update(5, { NOTES: null });
  bank.accounts.update(bank.accounts.append({ ID: 4, NOTES: 'new' }), { BALANCE: 7 });
  bank.ledger.appendMany(
    Array.from({ length: 300 }, (_, i) => ({ REF: `b${i}`, REASON: `r${i}` })),
  );
}

const fail = () => {
  throw new Error('stop');
};

describe.each(SETUPS)('%s', (_, options) => {
  test.each(DIALECTS)('%s: a rollback restores everything, and a commit keeps it', (dialect) => {
    const dir = scratchDir();
    const bank = createBank(
      database(dir, options),
      dialect,
      DIALECTS.at(DIALECTS.indexOf(dialect) - 1),
    );
    const { db, accounts } = bank;
    const before = stateOf(bank);
    db.begin();
    changeEverything(bank);
    const inside = stateOf(bank);
    expect(accounts.find('ID', 400).NOTES).toHaveLength(2500);
    expect(accounts.find('BALANCE', 970).NOTES).toBe('paid one');
    expect(inside.accounts.problems).toEqual([]);
    db.rollback();
    expect(stateOf(bank)).toEqual(before);

    db.transaction(() => changeEverything(bank));
    db.close();
    expect(stateOf(openBank(database(dir)))).toEqual(inside);
    expect(fs.readdirSync(dir).filter((name) => /\.xb|^\./.test(name))).toEqual([]);
  });

  test.each(['foxpro', 'dbase4', 'clipper'])(
    '%s: nested transactions follow a model',
    (dialect) => {
      const { db, accounts } = createBank(
        database(undefined, { ...options, durability: 'process' }),
        dialect,
      );
      const random = seeded(7);
      const read = () => [...accounts.rows({ meta: true, includeDeleted: true })];
      let model = read();
      let nextId = 100;
      const step = (depth) => {
        const row = model[random(model.length)];
        const choice = random(depth < 3 ? 7 : 5);
        const update = (values) => {
          accounts.update(row.$recno, values);
          Object.assign(row, values);
        };
        if (choice === 0) update({ BALANCE: random(50) });
        if (choice === 1) update({ OWNER: `O${random(99)}`, NOTES: 'n'.repeat(1 + random(900)) });
        if (choice === 2) {
          row.$deleted = !row.$deleted;
          accounts[row.$deleted ? 'delete' : 'recall'](row.$recno);
        }
        if (choice === 3)
          expect(() => accounts.append({ ID: row.ID, NOTES: 'x' })).toFailWith('DUPLICATE_KEY');
        if (choice === 4) {
          const fresh = { ID: nextId++, OWNER: '', BALANCE: random(50), NOTES: 'fresh' };
          model.push({ ...fresh, $recno: accounts.append(fresh), $deleted: false });
        }
        if (choice < 5) return;
        const saved = model.map((item) => ({ ...item }));
        const work = () => {
          for (let left = random(6); left > 0; left--) step(depth + 1);
          if (choice === 6) fail();
        };
        if (choice === 5) return db.transaction(work);
        expect(() => db.transaction(work)).toThrow('stop');
        model = saved;
        expect(read()).toEqual(model);
      };
      for (let i = 0; i < 120; i++) step(0);
      expect(read()).toEqual(model);
      expect(accounts.check().problems).toEqual([]);
    },
  );

  test('a transaction of many writes rolls back and commits', () => {
    const bank = createBank(database(undefined, { ...options, durability: 'process' }));
    const before = stateOf(bank);
    const work = () => {
      for (let i = 0; i < 700; i++) transfer(bank, `t${i}`, 1 + (i % 20), 1 + ((i + 7) % 20), i);
    };
    expect(() => bank.db.transaction(() => (work(), bank.accounts.lockFile(), fail()))).toThrow(
      'stop',
    );
    expect(stateOf(bank)).toEqual(before);
    bank.db.transaction(() => {
      work();
      expect(() => bank.db.transaction(() => (work(), fail()))).toThrow('stop');
    });
    const { accounts, ledger } = stateOf(bank);
    expect([ledger.rows.length, ledger.problems, accounts.problems]).toEqual([700, [], []]);
    expect(accounts.rows.reduce((sum, row) => sum + row.BALANCE, 0)).toBe(20_000);
  });
});

test('transaction() returns the result, and refuses what is asynchronous', () => {
  const { db, accounts } = createBank(database());
  expect(db.transaction(() => db.inTransaction)).toBe(true);
  const write = () => accounts.update(1, { BALANCE: 0 });
  expect(() => db.transaction(async () => write())).toFailWith('INVALID_ARGUMENT', 'begin()');
  expect(() => db.transaction(() => Promise.resolve(write()))).toFailWith('INVALID_ARGUMENT');
  expect(() => db.transaction(5)).toFailWith('INVALID_ARGUMENT');
  expect([db.inTransaction, accounts.get(1).BALANCE]).toEqual([false, 1000]);
});

test('a savepoint is rolled back before the journal has reached the disk', () => {
  const { db, accounts } = createBank(database());
  db.transaction(() => {
    accounts.update(1, { OWNER: 'Kept' });
    expect(() => db.transaction(() => fail(accounts.update(2, { OWNER: 'Lost' })))).toThrow('stop');
  });
  expect([1, 2].map((recno) => accounts.get(recno).OWNER)).toEqual(['Kept', 'Owner 2']);
});

test('what cannot be rolled back is refused, and the transaction goes on', () => {
  const { db, accounts } = createBank(database());
  expect(() => db.commit()).toFailWith('TRANSACTION', 'no transaction');
  expect(() => db.rollback()).toFailWith('TRANSACTION', 'no transaction');
  db.transaction(() => {
    accounts.delete(1);
    for (const call of [
      () => db.begin(),
      () => db.commit(),
      () => db.rollback(),
      () => db.unlock(),
      () => db.openLog('x.log', { create: true }),
      () => accounts.unlock(),
      () => accounts.pack(),
      () => accounts.zap(),
      () => accounts.reindex(),
      () => accounts.compressMemo(),
      () => accounts.dropTag('ID'),
      () => accounts.createTags([{ name: 'OWNER', expression: 'OWNER' }]),
    ])
      expect(call).toFailWith('TRANSACTION');
  });
  expect(accounts.pack()).toBe(1);
});

test('locks last until the end, and other records stay free', () => {
  const { db, accounts, ledger } = createBank(database());
  const other = openBank(database(db.dir, { lockTimeout: 0 }));
  accounts.lock(9);
  db.begin();
  accounts.update(1, { OWNER: 'Changed' });
  accounts.update(2, { BALANCE: 5 });
  accounts.withLock(3, () => {});
  accounts.lock(4);
  ledger.append({ REF: 'mine' });
  for (const recno of [1, 2, 3, 4])
    expect(() => other.accounts.update(recno, { OWNER: 'x' })).toFailWith('LOCKED');
  expect(() => other.ledger.append({})).toFailWith('LOCKED');
  other.accounts.update(5, { BALANCE: 5 });
  db.rollback();
  for (const recno of [1, 2, 3, 4]) other.accounts.update(recno, { OWNER: 'x' });
  expect(other.ledger.append({})).toBe(1);
  expect(() => other.accounts.lock(9)).toFailWith('LOCKED');
  expect([...accounts.rows({ tag: 'BALANCE', to: 5 })].map((row) => row.ID)).toEqual([5]);
  expect(accounts.check().problems).toEqual([]);
});

test('nobody takes a unique key that a rollback will want back', () => {
  const { db, accounts } = createBank(database(), 'vfp');
  const other = database(db.dir, { lockTimeout: 0 }).open('accounts');
  db.begin();
  accounts.update(1, { ID: 100 });
  expect(() => other.append({ ID: 1 })).toFailWith('LOCKED', 'transaction');
  expect(() => other.appendMany([{ ID: 1 }])).toFailWith('LOCKED');
  other.append({ ID: 50 });
  db.commit();
  other.append({ ID: 1 });
  expect(accounts.check().problems).toEqual([]);
});

test("a rollback gives a 'first' tag its old holders back", () => {
  const db = database();
  const table = db.create('t', {
    fields: [{ name: 'K', type: 'C', length: 1 }],
    tags: [{ name: 'K', expression: 'K', unique: 'first' }],
    rows: [{ K: 'a' }, { K: 'a' }],
  });
  const before = contentsOf(table);
  db.begin();
  table.update(1, { K: 'b' });
  table.update(2, { K: 'c' });
  db.rollback();
  expect(contentsOf(table)).toEqual(before);
});

test("cursors' edits are committed, and dropped by a rollback", () => {
  const { db, accounts } = createBank(database());
  const cursor = accounts.cursor();
  cursor.set('OWNER', 'Before');
  db.begin();
  cursor.set('BALANCE', 1);
  db.rollback();
  expect(cursor.row()).toMatchObject({ OWNER: 'Before', BALANCE: 1000 });
  db.transaction(() => cursor.set('BALANCE', 2));
  expect(database(db.dir).open('accounts').get(1).BALANCE).toBe(2);
  expect(() => db.transaction(() => (accounts.delete(5), cursor.set('ID', 2)))).toFailWith(
    'DUPLICATE_KEY',
  );
  expect(accounts.get(5, { meta: true }).$deleted).toBe(false);
});

test('a scan that is under way does not give records that were rolled back', () => {
  const { db, accounts } = createBank(database());
  db.begin();
  accounts.append({ ID: 21 });
  accounts.update(20, { OWNER: 'Changed' });
  const scans = [accounts.rows(), accounts.rows({ tag: 'ID' })];
  for (const scan of scans) scan.next();
  db.rollback();
  for (const scan of scans) expect([...scan].at(-1).OWNER).toBe('Owner 20');
});

test('a table that is closed inside a transaction still takes part', () => {
  const { db, accounts } = createBank(database());
  db.begin();
  accounts.update(1, { BALANCE: 1 });
  accounts.close();
  const again = db.open('accounts');
  expect(again.get(1).BALANCE).toBe(1);
  again.close();
  db.rollback();
  expect(database(db.dir).open('accounts', { access: 'exclusive' }).get(1).BALANCE).toBe(1000);
});

test('closing the database rolls back', () => {
  const dir = scratchDir();
  const bank = createBank(new Database(dir));
  const before = stateOf(bank);
  bank.db.begin();
  changeEverything(bank);
  bank.db.close();
  expect(stateOf(openBank(database(dir)))).toEqual(before);
});

test("appendMany's rows may write to other tables, and its callback may not", () => {
  const { db, accounts, ledger } = createBank(database(undefined, { access: 'exclusive' }));
  function* rows() {
    accounts.update(1, { BALANCE: 1 });
    yield { REF: 'a' };
  }
  db.begin();
  ledger.appendMany(rows());
  for (const call of [() => db.commit(), () => accounts.delete(1)])
    expect(() => ledger.appendMany([{ REF: 'b' }], { onProgress: call })).toFailWith('BUSY');
  db.commit();
  expect([ledger.recordCount, accounts.get(1).BALANCE]).toEqual([1, 1]);
});
