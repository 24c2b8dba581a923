// With strictTransactions, no caller can fall into another's transaction.
'use strict';

const { AsyncResource } = require('node:async_hooks');
const { EventEmitter } = require('node:events');

const {
  balances,
  createAccounts,
  describeForms,
  expectFailure,
  gate,
  sleep,
} = require('./support/forms');

let db, accounts;

const mine = () => accounts.update(1, { BALANCE: 1 });
const theirs = () => accounts.update(2, { BALANCE: 2 });

/** A transaction that writes, runs `meanwhile`, lingers and is rolled back. */
const doomed = (meanwhile = () => {}) =>
  expect(
    db.transaction(async () => {
      await mine();
      await meanwhile();
      await sleep(20);
      throw new Error('undo');
    }),
  ).rejects.toThrow('undo');

/** The ways of calling in which the owner of a begin() cannot be told. */
const SHAPES = {
  'in the same tick, with nothing awaited': () => Promise.all([doomed(), theirs()]),
  async 'while a helper is awaited beside slower work'() {
    const begun = gate();
    const helper = () => sleep(1).then(() => doomed(begun.open));
    await Promise.all([helper(), sleep(40), begun.then(() => sleep(1)).then(theirs)]);
  },
  async 'when woken by the last thing that the owner does'() {
    const woken = gate();
    await Promise.all([woken.then(theirs), doomed(() => sleep(1).then(woken.open))]);
  },
  async 'between the events of a transaction that spans them'() {
    const [events, listening] = [new EventEmitter(), gate()];
    const owner = doomed(
      () =>
        new Promise((resolve) => {
          const write = () => resolve(accounts.append({ BALANCE: 3 }));
          events.once('more', AsyncResource.bind(write));
          listening.open();
        }),
    );
    await listening;
    const other = theirs();
    await sleep(5);
    events.emit('more');
    await Promise.all([owner, other]);
  },
};

describeForms(['worker', 'remote'], (open) => {
  beforeEach(async () => {
    db = await open({ strictTransactions: true });
    accounts = await createAccounts(db);
  });

  test('begin() is refused, and starts nothing', async () => {
    await expectFailure(db.begin(), 'TRANSACTION', 'strictTransactions');
    await accounts.withLock(1, () => expectFailure(db.begin(), 'TRANSACTION', 'transaction(fn)'));
    await mine();
    expect(db.inTransaction).toBe(false);
  });

  test.each(Object.entries(SHAPES))('another caller stays out %s', async (_name, run) => {
    await run();
    expect(await balances(accounts)).toEqual([100, 2]);
  });

  test('the option is true or false', async () => {
    await expectFailure(open({ strictTransactions: 1 }), 'INVALID_ARGUMENT', 'strictTransactions');
    const lax = await open({ strictTransactions: false });
    await lax.begin();
    expect(lax.inTransaction).toBe(true);
    await lax.rollback();
  });
});
