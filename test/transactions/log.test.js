'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { openTable, readLog, recover } = require('../..');
const { database, poke, scratchDir, snapshot } = require('../support/scratch');
const { createBank, openBank, stateOf, transfer } = require('./bank');
const { copyOf, ownFiles } = require('./crash');

const FIXTURE = path.join(__dirname, 'version-1');

const actionsOf = (file) => Array.from(readLog(file), ({ action, recno }) => `${action} ${recno}`);

test('the log has old and new values, the user and the time, of what was committed', () => {
  const start = new Date().toISOString();
  const bank = createBank(database(undefined, { log: 'bank.log', user: 'Zoë' }));
  const { db, accounts } = bank;
  db.transaction(() => {
    transfer(bank, 'one', 1, 2, 30);
    expect(() => db.transaction(() => (accounts.delete(9), accounts.append({ ID: 1 })))).toThrow();
  });
  db.begin();
  accounts.delete(8);
  db.rollback();
  accounts.delete(3);
  accounts.recall(3);
  accounts.zap({ first: 20 });
  const entries = [...readLog(db.logFile)];
  expect(entries[0]).toEqual({
    transaction: 1,
    inTransaction: true,
    time: expect.any(String),
    user: 'Zoë',
    table: 'accounts.dbf',
    action: 'update',
    recno: 1,
    before: { ID: 1, OWNER: 'Owner 1', BALANCE: 1000, NOTES: 'opened 1' },
    after: { ID: 1, OWNER: 'Owner 1', BALANCE: 970, NOTES: 'paid one' },
  });
  expect(entries[0].time >= start && entries[0].time <= new Date().toISOString()).toBe(true);
  expect(entries.slice(1)).toMatchObject([
    {
      transaction: 1,
      table: 'ledger.dbf',
      action: 'append',
      before: null,
      after: { REASON: 'for one' },
    },
    { transaction: 1, action: 'update', recno: 2 },
    { transaction: 2, inTransaction: false, action: 'delete', recno: 3 },
    { transaction: 3, action: 'recall' },
    { transaction: 4, action: 'zap', recno: null },
  ]);
});

test('logging outside transactions is chosen for each table', () => {
  const { db } = createBank(database(undefined, { log: true }));
  const [quiet, usual, always] = ['transactions', undefined, 'always'].map((logging) =>
    db.open('accounts', { logging }),
  );
  expect([quiet.logging, usual.logging, always.logging]).toEqual([false, true, true]);
  quiet.delete(1);
  db.transaction(() => quiet.delete(2));
  usual.delete(3);
  quiet.logging = true;
  usual.logging = false;
  quiet.delete(4);
  usual.delete(5);
  expect(() => (always.logging = false)).toFailWith('INVALID_ARGUMENT', 'always');
  always.appendMany([{ ID: 21 }, { ID: 22 }]);
  expect(actionsOf(db.logFile)).toEqual([
    'delete 2',
    'delete 3',
    'delete 4',
    'append 21',
    'append 22',
  ]);
});

test('the default log is used by every writer that does not turn it off', () => {
  const { db, accounts } = createBank(database(undefined, { log: true }));
  const alone = openTable(accounts.path);
  alone.delete(1);
  accounts.delete(2);
  alone.delete(3);
  alone.close();
  database(db.dir, { log: false }).open('accounts').delete(4);
  expect(actionsOf(path.join(db.dir, 'history.xblog'))).toEqual([
    'delete 1',
    'delete 2',
    'delete 3',
  ]);
});

test('a log is opened, made and closed by name', () => {
  const { db, accounts } = createBank(database(undefined, { confine: true }));
  expect([db.logFile, accounts.logging]).toEqual([undefined, false]);
  expect(() => db.openLog('C4.LOG')).toFailWith('FILE_NOT_FOUND');
  expect(() => db.openLog('../out.log', { create: true })).toFailWith('ACCESS_DENIED');
  const before = snapshot(db.dir);
  expect(() => db.openLog('ledger.dbf')).toFailWith('CORRUPT', 'not a log');
  expect(snapshot(db.dir)).toEqual(before);
  db.openLog('C4.LOG', { create: true, user: 'one' });
  expect(() => db.openLog('other.log', { create: true })).toFailWith('BUSY');
  accounts.delete(1);
  db.closeLog();
  accounts.delete(2);
  expect(() => db.openLog('C4.LOG', { create: true })).toFailWith('FILE_EXISTS');
  db.openLog('c4.log');
  accounts.delete(3);
  expect(actionsOf(db.logFile)).toEqual(['delete 1', 'delete 3']);
});

test('a torn tail is ignored and then overwritten, and earlier damage is reported', () => {
  const { db, accounts } = createBank(database(undefined, { log: true }));
  const file = db.logFile;
  for (const recno of [1, 2, 3]) db.transaction(() => accounts.delete(recno));
  db.close();
  fs.truncateSync(file, fs.statSync(file).size - 5);
  expect(actionsOf(file)).toEqual(['delete 1', 'delete 2']);
  database(db.dir).open('accounts').delete(4);
  expect(actionsOf(file)).toEqual(['delete 1', 'delete 2', 'delete 4']);
  poke(file, 100, [0xff]);
  expect(() => actionsOf(file)).toFailWith('CORRUPT', 'history.xblog', 'byte 32');
  poke(file, 8, [9]);
  expect(() => actionsOf(file)).toFailWith('UNSUPPORTED', 'version 9');
});

test('a writer does not cut off what follows damage in the log', () => {
  const { db, accounts } = createBank(database(undefined, { log: true }));
  const other = openBank(database(db.dir));
  for (const recno of [1, 2, 3]) other.db.transaction(() => other.accounts.delete(recno));
  const sound = fs.readFileSync(db.logFile)[100];
  poke(db.logFile, 100, [sound ^ 1]);
  db.transaction(() => accounts.delete(4));
  expect(() => actionsOf(db.logFile)).toFailWith('CORRUPT');
  poke(db.logFile, 100, [sound]);
  expect(actionsOf(db.logFile)).toEqual(['delete 1', 'delete 2', 'delete 3', 'delete 4']);
});

test.each([0, 32])('a log that is cut to %i bytes while it is open starts again', (size) => {
  const { db, accounts } = createBank(database(undefined, { log: true }));
  for (const recno of [1, 2]) db.transaction(() => accounts.delete(recno));
  fs.truncateSync(db.logFile, size);
  accounts.appendMany([{ ID: 21 }, { ID: 22 }, { ID: 23 }]);
  database(db.dir).open('accounts').delete(3);
  expect(actionsOf(db.logFile)).toEqual(['append 21', 'append 22', 'append 23', 'delete 3']);
});

describe('rolling forward', () => {
  /** Backups from along the way, the log, and the last state. */
  function history(dialect) {
    const bank = createBank(database(undefined, { log: true, durability: 'process' }), dialect);
    const { db, accounts, ledger } = bank;
    const backups = [];
    for (const step of [
      () => db.transaction(() => transfer(bank, 'one', 1, 2, 30)),
      () => db.transaction(() => transfer(bank, 'back', 2, 1, 30)),
      () => (accounts.update(3, { ID: 300 }), accounts.update(4, { ID: 3 }), accounts.delete(1)),
      () => accounts.pack(),
      () => ledger.appendMany([{ REF: 'a', REASON: 'why' }, { REF: 'b' }]),
      () => (accounts.update(2, { NOTES: null }), accounts.compressMemo()),
      () => ledger.zap({ first: 1, last: 2 }),
      () => db.transaction(() => transfer(bank, 'last', 5, 6, 1)),
    ]) {
      for (const table of [accounts, ledger]) table.flush();
      backups.push(copyOf(db.dir));
      step();
    }
    return { backups, log: db.logFile, last: stateOf(bank) };
  }

  test.each(['vfp', 'dbase4', 'clipper'])(
    '%s: a backup of any age comes up to date, once',
    (dialect) => {
      const { backups, log, last } = history(dialect);
      for (const dir of backups) {
        expect(recover(dir, { rollForward: log }).tables).not.toEqual([]);
        expect(recover(dir, { rollForward: log }).tables).toEqual([]);
        expect(stateOf(openBank(database(dir)))).toEqual(last);
      }
    },
  );

  test('a table that was changed without the log is refused, and nothing is changed', () => {
    const { backups, log } = history('foxpro');
    const db = database(backups[0], { log: false });
    db.open('ledger').append({ REF: 'unlogged' });
    db.close();
    recover(backups[0]);
    const before = snapshot(backups[0]);
    expect(() => recover(backups[0], { rollForward: log })).toFailWith('NO_MATCH', 'ledger.dbf');
    expect(snapshot(backups[0])).toEqual(before);
  });

  test('names in the log reach nothing but tables in the folder', () => {
    const outer = scratchDir();
    const inner = path.join(outer, 'inner');
    fs.mkdirSync(inner);
    createBank(database(outer)).db.close();
    const original = fs.readFileSync(path.join(outer, 'accounts.dbf'));
    const db = database(inner, { log: true });
    db.open('../accounts').delete(1);
    db.close();
    fs.writeFileSync(path.join(outer, 'accounts.dbf'), original);
    expect(() => recover(inner, { rollForward: true, force: true })).toFailWith('ACCESS_DENIED');
    expect(fs.readFileSync(path.join(outer, 'accounts.dbf'))).toEqual(original);

    const { backups, log } = history('foxpro');
    fs.writeFileSync(path.join(backups[0], 'ledger.dbf'), 'Not a table at all. '.repeat(20));
    expect(() => recover(backups[0], { rollForward: log, force: true })).toThrow('ledger.dbf');
    expect(snapshot(backups[0])['ledger.dbf']).toBe('Not a table at all. '.repeat(20));
  });
});

// The folder is a bank with one committed transfer and half of a second. It must never be rewritten.
test('the log, journal and markers of version 1 are understood', () => {
  const dir = copyOf(FIXTURE);
  expect([...readLog(path.join(dir, 'history.xblog'))]).toMatchObject([
    { user: 'teller', action: 'update', before: { BALANCE: 1000 }, after: { NOTES: 'paid one' } },
    { table: 'ledger.dbf', action: 'append', after: { REF: 'one', REASON: 'for one' } },
    { action: 'update', recno: 2 },
    { inTransaction: false, action: 'delete', recno: 20 },
    { action: 'pack' },
  ]);
  expect(recover(dir).tables.map(({ undone }) => undone)).toEqual([2, 1]);
  expect(recover(dir, { rollForward: true }).tables).toEqual([]);
  expect(ownFiles(dir, /\.xb[mj]$/)).toEqual([]);
  const { accounts, ledger } = stateOf(openBank(database(dir)));
  expect(accounts.rows.slice(0, 4).map((row) => row.BALANCE)).toEqual([970, 1030, 1000, 1000]);
  expect([ledger.rows.length, accounts.problems, ledger.problems]).toEqual([1, [], []]);
});
