// Clients and servers that wait, stop or disappear.
'use strict';

const fs = require('node:fs');

const { connect } = require('../../dist/remote');
const { seeded } = require('../support/people');
const { database, scratchDir } = require('../support/scratch');
const { startCable } = require('./support/cable');
const {
  TOKEN,
  balances,
  closing,
  createAccounts,
  expectFailure,
  sharedServer,
  sleep,
  startScript,
  startServer,
  until,
} = require('./support/forms');

const SERVE = `console.log((await remote.serve(args)).url);`;

const shared = sharedServer();

function folderWithAccounts(count, dir = scratchDir()) {
  const db = database(dir);
  createAccounts(db, count);
  db.close();
  return db.dir;
}

function servedAccounts(count) {
  folderWithAccounts(count, shared.dir);
  return shared;
}

/** A client that has changed the first account in a transaction. */
async function halfway(url) {
  const db = closing(await connect(url, { token: TOKEN, lockTimeout: Infinity }));
  const accounts = await db.open('accounts');
  await db.begin();
  await accounts.update(1, { BALANCE: 0 });
  return { db, accounts };
}

test('each connection is its own user, and one that waits holds up no other', async () => {
  const { dir, client } = servedAccounts();
  const open = async (lockTimeout) => (await client({ lockTimeout })).open('accounts');
  const [holder, waiter, other] = await Promise.all([0, Infinity, 0].map(open));
  const local = database(dir, { lockTimeout: 0 }).open('accounts');
  await holder.lock(1);
  const waiting = waiter.update(1, { BALANCE: 1 });
  await expectFailure(other.lock(1), 'LOCKED');
  expect(() => local.lock(1)).toFailWith('LOCKED');
  await other.update(2, { BALANCE: 2 });
  local.lock(2);
  await expectFailure(other.delete(2), 'LOCKED');
  await holder.unlock();
  await waiting;
  expect(await balances(local)).toEqual([1, 2]);
});

test('a client that is killed as it waits for a lock is rolled back, and its locks are freed', async () => {
  const { dir, url } = servedAccounts();
  const local = database(dir).open('accounts');
  local.lock(2);
  const victim = startScript(
    `const db = await remote.connect(args.url, { token: args.token, lockTimeout: Infinity });
     const accounts = await db.open('accounts');
     await db.transaction(async () => {
       await accounts.update(1, { BALANCE: 0 });
       setTimeout(() => console.log('waiting'), 50);
       await accounts.update(2, { BALANCE: 200 });
     });`,
    { url, token: TOKEN },
  );
  expect([await victim.line(), local.isLockedElsewhere(1)]).toEqual(['waiting', true]);
  await victim.kill();
  await until(() => !local.isLockedElsewhere(1));
  expect(await balances(local)).toEqual([100, 100]);
});

test('a query without end holds up no other client, and stops for a signal or a shutdown', async () => {
  const { server, client } = await startServer({ dir: folderWithAccounts(3000) });
  const [busy, other] = [await client(), await client()];
  const accounts = await busy.open('accounts');
  await accounts.createTags([{ name: 'BALANCE', expression: 'BALANCE' }]);
  const everyRow = { on: 'BALANCE', tag: 'BALANCE', type: 'scan' };
  const endless = accounts
    .query()
    .join(accounts, { ...everyRow, alias: 'A' })
    .join(accounts, { ...everyRow, alias: 'B', master: 'A' })
    .where('ID + A->ID + B->ID = 0');
  const controller = new AbortController();
  const counting = expectFailure(endless.count({ signal: controller.signal }), 'ABORTED');
  expect(await (await other.open('accounts')).query().count()).toBe(3000);
  controller.abort();
  await counting;
  const reading = expectFailure(endless.first(), 'CONNECTION', 'shutting down');
  await sleep(20);
  await Promise.all([server.close(), reading]);
});

test("what a vanished client's cursor had not yet written is dropped", async () => {
  const { dir, url } = servedAccounts();
  const local = database(dir).open('accounts');
  const cable = await startCable(url);
  const accounts = await (await connect(cable.url, { token: TOKEN })).open('accounts');
  await accounts.lock(1);
  await accounts.cursor().set('BALANCE', 0);
  cable.cut();
  await until(() => !local.isLockedElsewhere(1));
  expect(await balances(local)).toEqual([100, 100]);
});

test('when the network falls silent, each end gives the other up', async () => {
  const { dir, url } = await startServer({ dir: folderWithAccounts(), limits: { silence: 800 } });
  const local = database(dir).open('accounts');
  const cable = await startCable(url);
  const { accounts } = await halfway(cable.url);
  await sleep(1200);
  expect((await accounts.get(1)).BALANCE).toBe(0);
  cable.up = cable.down = false;
  await expectFailure(accounts.get(1), 'CONNECTION', 'silent', 'rolled back');
  await until(() => !local.isLockedElsewhere(1));
  expect(await balances(local)).toEqual([100, 100]);
});

test('a change whose answer is lost says that its outcome is unknown', async () => {
  const { dir, url } = servedAccounts();
  const local = database(dir).open('accounts');
  const cable = await startCable(url);
  const deafen = () => void (cable.down = false);
  const changes = [
    async (db, update) => (await db.begin(), await update(), deafen(), db.commit()),
    (db, update) => db.transaction(() => update().then(deafen)),
    (_db, update) => (deafen(), update()),
  ];
  for (const [BALANCE, change] of changes.entries()) {
    cable.down = true;
    const db = await connect(cable.url, { token: TOKEN });
    const accounts = await db.open('accounts');
    const changing = change(db, () => accounts.update(1, { BALANCE }));
    await until(
      () => !cable.down && !local.isLockedElsewhere(1) && local.get(1).BALANCE === BALANCE,
    );
    const queued = accounts.append();
    cable.cut();
    await Promise.all([
      expectFailure(changing, 'OUTCOME_UNKNOWN', 'unknown'),
      expectFailure(queued, 'CONNECTION'),
    ]);
    expect([db.closed, await db.close(), await accounts.close()]).toEqual([
      true,
      undefined,
      undefined,
    ]);
  }
});

test.each([
  ['SIGKILL', 'has ended'],
  ['SIGTERM', 'shutting down'],
])(
  'after %s to the server, pending calls reject and nothing is half done',
  async (signal, says) => {
    const dir = folderWithAccounts();
    const server = startScript(SERVE, { dir, token: TOKEN });
    const url = await server.line();
    const { db, accounts } = await halfway(url);
    const waiter = await closing(await connect(url, { token: TOKEN, lockTimeout: Infinity })).open(
      'accounts',
    );
    const holder = database(dir).open('accounts');
    holder.lock(2);
    const waiting = expectFailure(waiter.lock(2), 'CONNECTION', says);
    await sleep(50);
    expect(await server.kill(signal)).toEqual([null, signal]);
    await waiting;
    holder.close();
    await until(() => db.closed);
    await expectFailure(db.commit(), 'CONNECTION', 'rolled back');
    await expectFailure(accounts.rows().next(), 'CONNECTION');
    await expectFailure(connect(url, { token: TOKEN }), 'CONNECTION', 'cannot connect');
    const leftOver = fs.readdirSync(dir).filter((name) => !/^accounts\.(dbf|cdx)$/.test(name));
    expect(leftOver.length > 0).toBe(signal === 'SIGKILL');
    expect(await balances(database(dir).open('accounts'))).toEqual([100, 100]);
  },
);

test('a worker that is left open lets the process end, and writes what it holds', async () => {
  const dir = folderWithAccounts();
  const { exited } = startScript(
    `const accounts = await (await remote.openAsync(args)).open('accounts', { access: 'exclusive' });
     await accounts.update(1, { BALANCE: 1 });
     const cursor = await accounts.cursor();
     await cursor.bottom();
     await cursor.set('BALANCE', 2);`,
    dir,
  );
  expect(await exited).toEqual([0, null]);
  expect(await balances(database(dir).open('accounts'))).toEqual([1, 2]);
});

const TRANSFER = `
  const transfer = async (random) => {
    const db = await remote.connect(args.url, { token: args.token, lockTimeout: Infinity });
    const accounts = await db.open('accounts');
    const first = 1 + random(args.accounts - 1);
    for (let round = 0; round < args.rounds; round++) {
      const pair = [first, first + 1 + random(args.accounts - first)];
      const amount = random(19) - 9;
      await db.transaction(async () => {
        for (const [side, recno] of pair.entries()) {
          await accounts.lock(recno);
          const { BALANCE } = await accounts.get(recno);
          await accounts.update(recno, { BALANCE: BALANCE + (side === 0 ? amount : -amount) });
          if (side === 0 && round === 1) console.log('under way');
        }
      });
    }
    await db.close();
  };
  const seeded = ${seeded};
  await Promise.all(Array.from({ length: 10 }, (_, i) => transfer(seeded(args.seed * 10 + i))));`;

test('50 clients that make transfers conserve the total while 20 are killed', async () => {
  const accounts = 30;
  const { dir, url } = servedAccounts(accounts);
  const rounds = Number(process.env.XBASEDB_TRANSFER_ROUNDS ?? 8);
  const groups = [rounds, rounds, rounds, 1e9, 1e9].map((rounds, seed) =>
    startScript(TRANSFER, { url, token: TOKEN, accounts, rounds, seed: seed + 1 }),
  );
  const endings = groups.map(async (group, i) => {
    if (i < 3) return group.exited;
    for (let clients = 0; clients < 10; clients++) await group.line();
    return group.kill();
  });
  expect(await Promise.all(endings)).toEqual([
    ...Array(3).fill([0, null]),
    ...Array(2).fill([null, 'SIGKILL']),
  ]);
  const local = database(dir, { lockTimeout: 60_000 }).open('accounts');
  local.lockFile();
  const after = await balances(local);
  expect(after.reduce((sum, balance) => sum + balance)).toBe(100 * accounts);
  expect(after.filter((balance) => balance !== 100).length).toBeGreaterThan(accounts / 2);
  expect(local.check().problems).toEqual([]);
});
