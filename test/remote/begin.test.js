// Whose calls are part of a transaction that begin() started.
'use strict';

const path = require('node:path');

const { database, scratchDir } = require('../support/scratch');
const {
  balances,
  createAccounts,
  describeForms,
  expectFailure,
  gate,
  sleep,
  startScript,
} = require('./support/forms');

let db, accounts;

/** Runs `work` as a caller of its own, whose context the test does not share. */
const elsewhere = (work) => sleep(0).then(work);

describeForms(['worker', 'remote'], (open) => {
  beforeEach(async () => {
    db = await open();
    accounts = await createAccounts(db);
  });

  test("other callers' plain calls neither see the transaction nor end with it", async () => {
    const [started, mayEnd] = [gate(), gate()];
    const owner = elsewhere(async () => {
      await db.begin();
      await accounts.update(1, { BALANCE: 0 });
      started.open();
      await mayEnd;
      expect(await balances(accounts)).toEqual([0, 100]);
      await db.rollback();
    });
    await started;
    const outside = Promise.all([
      accounts.get(1),
      accounts.append({ BALANCE: 1 }),
      accounts.appendMany([{ BALANCE: 2 }]),
      accounts.withLock(2, () => accounts.update(2, { BALANCE: 3 })),
      expectFailure(db.commit(), 'TRANSACTION', 'no transaction'),
    ]);
    mayEnd.open();
    await owner;
    expect((await outside)[0].BALANCE).toBe(100);
    expect(await balances(accounts)).toEqual([100, 3, 1, 2]);
  });

  test('calls made without awaiting begin() stay behind it, and leave another transaction alone', async () => {
    const mayStart = gate();
    const other = mayStart.then(() =>
      Promise.all([db.begin(), accounts.update(2, { BALANCE: 2 }), db.commit()]),
    );
    await db.begin();
    await accounts.update(1, { BALANCE: 1 });
    mayStart.open();
    await sleep(20);
    await db.rollback();
    await other;
    expect(await balances(accounts)).toEqual([100, 2]);
  });

  test('a transaction that starts in the same tick as begin() is one of its own', async () => {
    const undone = async () => {
      await db.begin();
      await accounts.update(1, { BALANCE: 1 });
      await db.rollback();
    };
    await Promise.all([
      undone(),
      db.transaction(() => accounts.update(2, { BALANCE: 2 })),
      undone(),
    ]);
    expect(await balances(accounts)).toEqual([100, 2]);
  });

  test('helpers, timers and streams that the caller starts are within the transaction', async () => {
    const start = async () => void (await db.begin());
    await start();
    await accounts.update(1, { BALANCE: 1 });
    await new Promise((resolve) => setTimeout(() => resolve(accounts.append({ BALANCE: 3 })), 1));
    await accounts.appendMany(accounts.stream());
    expect(await balances(accounts)).toEqual([1, 100, 3, 1, 100, 3]);
    await db.rollback();
    expect(await balances(accounts)).toEqual([100, 100]);
  });

  test.each([
    ['nothing', () => {}],
    ['a write', () => accounts.update(2, { BALANCE: 2 })],
    ['a nested transaction', () => db.transaction(() => accounts.appendMany(accounts.stream()))],
  ])('a helper can begin, do %s, and leave the rest to its caller', async (_what, work) => {
    const start = async () => {
      await sleep(0);
      await db.begin();
      await work();
    };
    await start();
    await accounts.update(1, { BALANCE: 1 });
    await db.rollback();
    expect(await balances(accounts)).toEqual([100, 100]);
  });

  test('a caller that is slow to make its first call keeps its transaction to itself', async () => {
    const started = gate();
    const owner = elsewhere(async () => {
      started.open(await db.begin());
      await sleep(50);
      await db.rollback();
    });
    await started;
    await Promise.all([accounts.update(1, { BALANCE: 1 }), owner]);
    expect(await balances(accounts)).toEqual([1, 100]);
  });

  test('a plain call does not wait for ever for an idle transaction, and does not join it', async () => {
    const [started, mayEnd] = [gate(), gate()];
    const owner = elsewhere(async () => {
      await db.begin();
      started.open(await accounts.update(1, { BALANCE: 1 }));
      await mayEnd;
      await db.commit();
    });
    await started;
    const patient = db.transaction(() => accounts.append({ BALANCE: 3 }));
    await Promise.all([
      expectFailure(
        accounts.update(2, { BALANCE: 2 }),
        'TRANSACTION',
        'begin()',
        'transaction(fn)',
      ),
      expectFailure(db.rollback(), 'TRANSACTION', 'begin()'),
    ]);
    mayEnd.open();
    await Promise.all([owner, patient]);
    expect(await balances(accounts)).toEqual([1, 100, 3]);
  });

  test("closing rolls back another caller's idle transaction", async () => {
    const started = gate();
    void elsewhere(async () => {
      await db.begin();
      started.open(await accounts.update(1, { BALANCE: 1 }));
      await gate();
    });
    await started;
    await db.close();
    expect(await balances(database(db.dir).open('accounts'))).toEqual([100, 100]);
  });
});

test('a helper can begin and return in a fresh process', async () => {
  const local = createAccounts(database(scratchDir()));
  const { exited } = startScript(
    `const start = async () => {
       const db = await remote.openAsync(args);
       const accounts = await db.open('accounts');
       await db.begin();
       await accounts.update(1, { BALANCE: 1 });
       return { db, accounts };
     };
     const { db, accounts } = await start();
     await accounts.update(2, { BALANCE: 2 });
     await db.commit();`,
    path.dirname(local.path),
  );
  expect(await exited).toEqual([0, null]);
  expect(await balances(local)).toEqual([1, 2]);
});

test('callers that were already awaiting an answer are told apart in a fresh process', async () => {
  const local = createAccounts(database(scratchDir()));
  const { exited } = startScript(
    `const db = await remote.openAsync(args);
     const accounts = await db.open('accounts');
     const owner = accounts.get(1).then(async () => {
       await db.begin();
       await accounts.update(1, { BALANCE: 0 });
       await accounts.get(1);
       await db.rollback();
     });
     const plain = accounts.get(1).then(() => accounts.append({ BALANCE: 1 }));
     const whole = accounts.get(1).then(() => db.transaction(() => accounts.append({ BALANCE: 2 })));
     await Promise.all([owner, plain, whole]);
     await db.close();`,
    path.dirname(local.path),
  );
  expect(await exited).toEqual([0, null]);
  expect(await balances(local)).toEqual([100, 100, 1, 2]);
});
