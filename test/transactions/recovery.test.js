'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { openTable, recover } = require('../..');
const { database, poke, scratchDir, snapshot } = require('../support/scratch');
const { contentsOf, createBank, openBank, stateOf, transfer } = require('./bank');
const { asForeigner, copyOf, crashedBank, ownFiles } = require('./crash');

const halfDone = (bank) => {
  for (let i = 1; i <= 5; i++) transfer(bank, `lost${i}`, i, i + 1, 100);
  bank.accounts.delete(7);
};

test.each(['foxpro', 'vfp', 'dbase4', 'clipper'])(
  '%s: the first open recovers every table',
  (dialect) => {
    const { dir, committed } = crashedBank(halfDone, { dialect });
    const accounts = openTable(path.join(dir, 'accounts.dbf'));
    expect([contentsOf(accounts), accounts.warnings]).toEqual([committed.accounts, []]);
    accounts.close();
    expect(ownFiles(dir)).toEqual([]);
    expect(stateOf(openBank(database(dir), { readOnly: true }))).toEqual(committed);
  },
);

test('recover() says what it did', () => {
  const { dir } = crashedBank(halfDone);
  const report = (name, undone) => ({
    table: path.join(dir, `${name}.dbf`),
    undone,
    rebuilt: [path.join(dir, `${name}.cdx`)],
    replayed: 0,
  });
  expect(recover(dir)).toEqual({
    tables: [report('accounts', 11), report('ledger', 5)],
    warnings: [],
  });
  expect([recover(dir).tables, ownFiles(dir)]).toEqual([[], []]);
});

test("a live user's transaction is left alone", () => {
  const { bank } = crashedBank(halfDone);
  const inside = stateOf(bank);
  expect(recover(bank.db.dir).tables).toEqual([]);
  openBank(database(bank.db.dir)).db.close();
  bank.db.commit();
  expect(stateOf(bank)).toEqual(inside);
});

test('a read-only user refuses half a transaction, and changes nothing', () => {
  const { dir } = crashedBank(halfDone);
  const before = snapshot(dir);
  expect(() => database(dir, { readOnly: true }).open('ledger')).toFailWith(
    'NEEDS_RECOVERY',
    'ledger.dbf',
    'xbasedb recover',
  );
  expect(snapshot(dir)).toEqual(before);
});

test('a transaction over two folders is recovered from either, also if one was renamed', () => {
  const dir = scratchDir();
  fs.mkdirSync(path.join(dir, 'sub'));
  const db = database(dir);
  const definition = {
    fields: [{ name: 'N', type: 'N', length: 3 }],
    tags: [{ name: 'N', expression: 'N' }],
    rows: [{ N: 1 }],
  };
  const tables = ['a', 'sub/b'].map((name) => db.create(name, definition));
  db.begin();
  for (const table of tables) table.update(1, { N: 2 });
  for (const order of [
    ['a', 'sub/b'],
    ['sub/b', 'a'],
  ]) {
    const copy = copyOf(dir);
    for (const name of order) {
      const table = openTable(path.join(copy, name));
      expect(table.get(1).N).toBe(1);
      table.close();
    }
  }

  const copy = copyOf(dir);
  fs.renameSync(path.join(copy, 'sub'), path.join(copy, 'away'));
  recover(copy);
  expect(database(copy).open('away/b').get(1).N).toBe(1);
});

describe('what another program wrote after the crash stays', () => {
  test('in fields and memos', () => {
    const { dir } = crashedBank((bank) => {
      for (const recno of [1, 2, 3])
        bank.accounts.update(recno, { BALANCE: 1, NOTES: 'uncommitted' });
    });
    asForeigner(dir, (db) => {
      const accounts = db.open('accounts');
      accounts.update(1, { BALANCE: 55 });
      accounts.update(2, { OWNER: 'Foreign' });
      accounts.update(3, { NOTES: 'foreign' });
    });
    const { rows, problems } = contentsOf(database(dir).open('accounts'));
    expect(rows.slice(0, 3)).toMatchObject([
      { OWNER: 'Owner 1', BALANCE: 55, NOTES: 'opened 1' },
      { OWNER: 'Foreign', BALANCE: 1000, NOTES: 'opened 2' },
      { OWNER: 'Owner 3', BALANCE: 1000, NOTES: 'foreign' },
    ]);
    expect(problems).toEqual([]);
  });

  test('in appended records, which keep their numbers', () => {
    const { dir } = crashedBank(halfDone);
    asForeigner(dir, (db) => db.open('ledger').append({ REF: 'foreign' }));
    const ledger = database(dir).open('ledger');
    expect([...ledger.rows({ meta: true })]).toMatchObject([{ REF: 'foreign', $recno: 6 }]);
    expect(ledger.check().problems).toEqual([]);
  });

  test('after it has packed the table', () => {
    const { dir } = crashedBank((bank) => bank.accounts.update(2, { BALANCE: 5 }));
    asForeigner(dir, (db) => {
      const accounts = db.open('accounts');
      accounts.update(3, { BALANCE: 5 });
      accounts.zap({ first: 1, last: 1 });
    });
    expect(database(dir).open('accounts').get(2)).toMatchObject({ ID: 3, BALANCE: 5 });
  });
});

describe('a journal that is not as it was written', () => {
  const journalOf = (dir) => ownFiles(dir, /\.xbj$/)[0];

  test('is read up to a torn tail', () => {
    const { dir, committed } = crashedBank(halfDone);
    fs.truncateSync(journalOf(dir), fs.statSync(journalOf(dir)).size - 7);
    fs.appendFileSync(journalOf(dir), Buffer.alloc(300, 'torn'));
    expect(stateOf(openBank(database(dir)))).toEqual(committed);
  });

  test.each([
    ['damage', (file) => poke(file, 900, [0xff, 0xfe]), 'CORRUPT', 'damaged'],
    ['a lost head', (file) => poke(file, 0, Buffer.alloc(32)), 'CORRUPT', 'byte 0'],
    ['an empty file', (file) => fs.truncateSync(file), 'CORRUPT', 'byte 0'],
    ['a later version', (file) => poke(file, 8, [2]), 'UNSUPPORTED', 'version 2'],
    ['its loss', (file) => fs.rmSync(file), 'NEEDS_RECOVERY', 'missing'],
  ])('stops recovery at %s, until that is forced', (_, harm, code, words) => {
    const { dir } = crashedBank(halfDone);
    harm(journalOf(dir));
    const before = snapshot(dir);
    expect(() => database(dir).open('accounts')).toFailWith(code, '.xbj', words, '--force');
    expect(() => recover(dir)).toFailWith(code, words);
    expect(snapshot(dir)).toEqual(before);
    recover(dir, { force: true });
    expect(ownFiles(dir)).toEqual([]);
    expect(database(dir).open('accounts').check().problems).toEqual([]);
  });
});

describe.each(['foxpro', 'dbase4', 'clipper'])('%s outside a transaction', (dialect) => {
  /** The index of the ledger never got its new pages. */
  function tornFolder() {
    const { db, ledger } = createBank(database(), dialect);
    const old = fs.readFileSync(ledger.indexFiles[0]);
    for (let i = 0; i < 50; i++) ledger.append({ REF: `r${i}` });
    const dir = copyOf(db.dir);
    fs.writeFileSync(path.join(dir, path.basename(ledger.indexFiles[0])), old);
    return { dir, expected: contentsOf(ledger), sound: copyOf(db.dir) };
  }

  test('a torn index is rebuilt, and a reader does without it until then', () => {
    const { dir, expected, sound } = tornFolder();
    const before = snapshot(dir);
    const reader = database(dir, { readOnly: true }).open('ledger');
    expect([reader.tags, reader.recordCount]).toEqual([[], 50]);
    expect(reader.warnings).toEqual([expect.stringContaining('torn')]);
    expect(reader.check().ok).toBe(false);
    expect(snapshot(dir)).toEqual(before);
    expect(contentsOf(database(dir).open('ledger'))).toEqual(expected);
    expect(contentsOf(database(sound, { readOnly: true }).open('ledger'))).toEqual(expected);
  });
});

test('an extra index is checked when it is next opened, and never by its name alone', () => {
  const { db, accounts } = createBank(database());
  accounts.createTags([{ name: 'OWNER', expression: 'OWNER' }], { file: 'extra.cdx' });
  db.begin();
  accounts.update(1, { OWNER: 'Zed' });
  const dir = copyOf(db.dir);
  const before = snapshot(dir)['extra.cdx'];
  expect(recover(dir).warnings).toEqual([expect.stringContaining('extra.cdx')]);
  expect(snapshot(dir)['extra.cdx']).toBe(before);
  const table = database(dir).open('accounts');
  table.openIndex('extra.cdx');
  expect([table.find('OWNER', 'Zed'), table.find('OWNER', 'Owner 1').ID]).toEqual([undefined, 1]);
  expect(ownFiles(dir)).toEqual([]);
});

test("a new table does not inherit the old one's unfinished transaction", () => {
  const { dir } = crashedBank(halfDone);
  for (const name of fs.readdirSync(dir))
    if (!name.includes('.xb')) fs.rmSync(path.join(dir, name));
  const bank = createBank(database(dir));
  expect(ownFiles(dir, /\.xbm$/)).toEqual([]);
  expect(bank.accounts.recordCount).toBe(20);
});

test('what a killed create or pack was building is cleared away', () => {
  const { db, accounts } = createBank(database());
  const copies = [];
  const onProgress = () => void (copies.length < 2 && copies.push(copyOf(db.dir)));
  const fields = [{ name: 'N', type: 'N', length: 3 }];
  db.create('fresh', {
    fields,
    rows: (function* () {
      onProgress();
      yield {};
    })(),
  });
  accounts.pack({ onProgress });
  for (const dir of copies) {
    expect(ownFiles(dir)).not.toEqual([]);
    recover(dir);
    expect(ownFiles(dir)).toEqual([]);
  }
});

test('a marker and a journal are no more readable than their table', () => {
  const { db, accounts } = createBank(database());
  fs.chmodSync(accounts.path, 0o660);
  db.transaction(() => accounts.delete(1));
  expect(ownFiles(db.dir).map((file) => fs.statSync(file).mode & 0o777)).toEqual([0o660, 0o660]);
});

test('the journal does not grow with the number of transactions, or stay large', () => {
  const bank = createBank(database(undefined, { durability: 'process' }));
  bank.db.transaction(() => bank.ledger.appendMany(Array(30_000).fill({ REF: 'bulk' })));
  for (let i = 0; i < 300; i++) bank.db.transaction(() => transfer(bank, `t${i}`, 1, 2, 1));
  expect(fs.statSync(ownFiles(bank.db.dir, /\.xbj$/)[0]).size).toBeLessThan(4096);
});
