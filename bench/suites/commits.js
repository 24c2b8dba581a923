// Durable commits: transfers between two of 10,000 accounts, each in a transaction of its own.
'use strict';

const path = require('node:path');

const { Database } = require('../..');

const ACCOUNTS = 10_000;
const COMMITS = 2000;
const [PLAIN, LEDGER] = ['Two updates', 'Two updates and an append'];

/** Times the commits, and notes how many that makes a second. */
async function measure({ time, record }, phase, commit, total) {
  const start = performance.now();
  await time(phase, () => {
    for (let i = 1; i <= COMMITS; i++)
      commit(i, 1 + ((i * 7919) % ACCOUNTS), 1 + ((i * 104_729) % ACCOUNTS));
    record(`${phase}, a second`, (COMMITS * 1000) / (performance.now() - start));
    return total();
  });
}

const xbasedb = (options) => async (trial) => {
  const db = new Database(trial.dir, options);
  const number = (name) => ({ name, type: 'N', length: 10 });
  const tags = [{ name: 'ID', expression: 'ID' }];
  const accounts = db.create('accounts', {
    fields: [number('ID'), number('BALANCE')],
    tags,
    rows: Array.from({ length: ACCOUNTS }, (_, i) => ({ ID: i + 1, BALANCE: 1000 })),
  });
  const ledger = db.create('ledger', { fields: ['ID', 'SOURCE', 'TARGET'].map(number), tags });
  const add = (id, amount) => {
    const { $recno, BALANCE } = accounts.find('ID', id, { meta: true });
    accounts.update($recno, { BALANCE: BALANCE + amount });
  };
  for (const phase of [PLAIN, LEDGER]) {
    const commit = (ID, SOURCE, TARGET) =>
      db.transaction(() => {
        add(SOURCE, -1);
        add(TARGET, 1);
        if (phase === LEDGER) ledger.append({ ID, SOURCE, TARGET });
      });
    await measure(trial, phase, commit, () => accounts.get(7920).BALANCE + ledger.recordCount);
  }
  db.close();
};

async function sqlite(trial) {
  const db = new (require('better-sqlite3'))(path.join(trial.dir, 'bank.sqlite'));
  db.pragma('synchronous = FULL');
  db.exec(`
    CREATE TABLE accounts (ID INTEGER PRIMARY KEY, BALANCE INTEGER);
    CREATE TABLE ledger (ID INTEGER PRIMARY KEY, SOURCE INTEGER, TARGET INTEGER);
    WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${ACCOUNTS})
    INSERT INTO accounts SELECT i, 1000 FROM n`);
  const add = db.prepare('UPDATE accounts SET BALANCE = BALANCE + ? WHERE ID = ?');
  const note = db.prepare('INSERT INTO ledger VALUES (?, ?, ?)');
  const total = db
    .prepare('SELECT BALANCE + (SELECT count(*) FROM ledger) FROM accounts WHERE ID = 7920')
    .pluck();
  for (const phase of [PLAIN, LEDGER]) {
    const commit = db.transaction((id, source, target) => {
      add.run(-1, source);
      add.run(1, target);
      if (phase === LEDGER) note.run(id, source, target);
    });
    await measure(trial, phase, commit, () => total.get());
  }
  db.close();
}

module.exports = {
  title: `${COMMITS} durable commits, against synchronous=FULL with a rollback journal`,
  engines: {
    xbasedb: xbasedb({ access: 'exclusive' }),
    shared: xbasedb({}),
    'better-sqlite3': sqlite,
  },
  // The disk's pace drifts from one run to the next.
  runs: 7,
  phases: [PLAIN, LEDGER].flatMap((name) => [
    { name, target: 1 },
    { name: `${name}, shared`, engine: 'shared', measure: name, target: 1 },
    // The ratio of these two rates is the inverse of the one above.
    { name: `${name}, a second`, unit: 'commits' },
  ]),
};
