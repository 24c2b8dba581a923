// What only the asynchronous forms have: shared handles, async sources, signals and disposal.
'use strict';

const { AsyncLocalStorage } = require('node:async_hooks');
const { Readable } = require('node:stream');

const { FIELDS, createPeople, people } = require('../support/people');
const { database } = require('../support/scratch');
const {
  balances,
  collect,
  createAccounts,
  describeForms,
  expectFailure,
  gate,
  sleep,
} = require('./support/forms');

describeForms(['worker', 'remote'], (open) => {
  async function bank(options) {
    const db = await open(options);
    return { db, accounts: await createAccounts(db) };
  }

  test("a caller never falls into another's transaction", async () => {
    const { db, accounts } = await bank();
    const [started, mayFail] = [gate(), gate()];
    const failing = db.transaction(async () => {
      await accounts.update(1, { BALANCE: 0 });
      started.open();
      await mayFail;
      throw new Error('changed my mind');
    });
    await started;
    const outside = [
      accounts.get(1),
      accounts.append({ BALANCE: 1 }),
      accounts.appendMany(Readable.from([{ BALANCE: 2 }])),
      db.transaction(() => accounts.update(2, { BALANCE: 3 })),
    ];
    await sleep(30);
    mayFail.open();
    await expect(failing).rejects.toThrow('changed my mind');
    expect((await Promise.all(outside))[0].BALANCE).toBe(100);
    expect(await balances(accounts)).toEqual([100, 3, 1, 2]);
  });

  test('concurrent transactions take turns, however each was started', async () => {
    const { db, accounts } = await bank();
    const addOne = async () => {
      const { BALANCE } = await accounts.get(1);
      await sleep(1);
      await accounts.update(1, { BALANCE: BALANCE + 1 });
    };
    const explicit = async (end) => {
      await db.begin();
      await addOne();
      await db[end]();
    };
    const ways = [
      () => db.transaction(addOne),
      () => explicit('commit'),
      () => explicit('rollback'),
      () => db.transaction(() => Promise.all([db.transaction(addOne), db.transaction(addOne)])),
    ];
    await Promise.all(Array.from({ length: 12 }, (_, i) => sleep(i).then(ways[i % 4])));
    await Promise.all([explicit('commit'), explicit('rollback'), explicit('commit')]);
    await Promise.all([accounts.withLock(1, addOne), accounts.withLock(1, addOne)]);
    expect(await balances(accounts)).toEqual([116, 100]);
  });

  test("a cursor's unwritten change is no part of another caller's transaction", async () => {
    const { db, accounts } = await bank();
    const cursor = await accounts.cursor();
    await cursor.set('BALANCE', 1);
    await expectFailure(
      db.transaction(() => accounts.get(9)),
      'NO_RECORD',
    );
    await cursor.flush();
    expect(await balances(accounts)).toEqual([1, 100]);
  });

  test('a nested transaction is a savepoint', async () => {
    const { db, accounts } = await bank();
    const result = await db.transaction(async (inside) => {
      await accounts.update(1, { BALANCE: 1 });
      const inner = inside.transaction(async () => {
        await accounts.update(2, { BALANCE: 2 });
        await accounts.get(9);
      });
      await expectFailure(inner, 'NO_RECORD');
      return collect(accounts.stream(), 'BALANCE');
    });
    expect([result, await balances(accounts)]).toEqual([
      [1, 100],
      [1, 100],
    ]);
  });

  test('work that outlives its rolled-back transaction cannot write', async () => {
    const { db, accounts } = await bank();
    const over = gate();
    let straggler;
    const transfer = db.transaction(() => {
      straggler = over.then(() => accounts.update(2, { BALANCE: 200 }));
      return Promise.all([accounts.update(1, { BALANCE: 'none' }), straggler]);
    });
    await expectFailure(transfer, 'INVALID_VALUE');
    over.open();
    await expectFailure(straggler, 'TRANSACTION', 'rolled back');
    expect(await balances(accounts)).toEqual([100, 100]);
  });

  test("transactions on two databases nest, and keep the caller's own context", async () => {
    const [one, two] = [await bank(), await open()];
    const log = await two.create('log', { fields: FIELDS });
    const request = new AsyncLocalStorage();
    const work = () =>
      two.transaction(async () => {
        await one.accounts.update(1, { BALANCE: 0 });
        await log.append({ NAME: request.getStore() });
      });
    await Promise.all(['a', 'b'].map((name) => request.run(name, () => one.db.transaction(work))));
    request.disable();
    expect(await collect(log.rows(), 'NAME')).toEqual(['a', 'b']);
    await expectFailure(
      two.lock([{ table: one.accounts, recno: 1 }]),
      'INVALID_ARGUMENT',
      'another',
    );
  });

  test('calls that are not awaited run in order, with the arguments they were given', async () => {
    const { db, accounts } = await bank();
    const row = { BALANCE: 0 };
    const calls = [1, 2].map((BALANCE) => accounts.append(Object.assign(row, { BALANCE })));
    calls.push(accounts.appendMany([{ BALANCE: 3 }]), accounts.append({ BALANCE: 4 }));
    const rows = accounts.rows();
    const firstTwo = Promise.all([rows.next(), rows.next()]);
    expect((await firstTwo).map(({ value }) => value.ID)).toEqual([1, 2]);
    expect((await rows.toArray()).map(({ BALANCE }) => BALANCE)).toEqual([1, 2, 3, 4]);
    calls.push(accounts.append(), db.close());
    expect(await Promise.all(calls)).toEqual([3, 4, 1, 6, 7, undefined]);
  });

  test('rows can come from an async source, also one on the same connection', async () => {
    const db = await open();
    const source = await createPeople(db, 8000);
    const copy = await db.create('copy', { fields: FIELDS, rows: source.rows() });
    const reports = [];
    const onProgress = (done) => reports.push(done);
    await db.transaction(() => copy.appendMany(source.stream(), { onProgress }));
    const expected = JSON.stringify([...people(8000), ...people(8000)]);
    expect(JSON.stringify(await copy.rows().toArray())).toBe(expected);
    expect([reports.length > 1, reports.at(-1)]).toEqual([true, 1]);

    async function* failing() {
      yield* people(8000);
      throw new Error('the source failed');
    }
    await expect(copy.appendMany(failing())).rejects.toThrow('the source failed');
    expect(await copy.recordCount).toBe(16_000);
  });

  test('rows are read no faster than they are taken', async () => {
    const db = await open();
    const table = await db.create('wide', { fields: [{ name: 'TEXT', type: 'C', length: 254 }] });
    await table.appendMany(Array(30_000).fill({ TEXT: 'old' }));
    const rows = table.rows();
    for (let i = 0; i < 10_000; i++) await rows.next();
    await sleep(50);
    database(db.dir).open('wide').update(20_000, { TEXT: 'new' });
    expect((await collect(rows, 'TEXT')).indexOf('new')).toBe(9999);
  });

  test('a signal ends long work, and leaves things as they were', async () => {
    const db = await open();
    const table = await createPeople(db, 100);
    await table.delete(1);
    const atProgress = () => {
      const controller = new AbortController();
      return { signal: controller.signal, onProgress: () => controller.abort('enough') };
    };
    function* endless() {
      for (;;) yield { ID: 1 };
    }
    const stalled = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) };
    const signal = AbortSignal.abort();
    expect((await expectFailure(table.pack(atProgress()), 'ABORTED')).cause).toBe('enough');
    for (const call of [
      () => table.appendMany(people(10), atProgress()),
      () => table.appendMany(endless(), atProgress()),
      () => table.appendMany(stalled, { signal: AbortSignal.timeout(10) }),
      () => table.createTags([{ name: 'CITY', expression: 'CITY' }], atProgress()),
      () => table.reindex(atProgress()),
      () => db.create('never', { fields: FIELDS, rows: endless(), ...atProgress() }),
      () => table.zap({ signal }),
      () => table.query().count({ signal }),
      () => table.query({ signal }).rows().next(),
      () =>
        db.transaction(() => table.append().then(() => new Promise(() => {})), {
          signal: AbortSignal.timeout(50),
        }),
    ])
      await expectFailure(call, 'ABORTED');
    const reading = new AbortController();
    const rows = table.rows({ signal: reading.signal });
    await rows.next();
    reading.abort();
    await expectFailure(rows.next(), 'ABORTED');
    await expectFailure(table.pack({ signal: 'stop' }), 'INVALID_ARGUMENT', 'AbortSignal');
    expect([await table.recordCount, table.tags.length]).toEqual([100, 3]);
    expect((await table.check()).problems).toEqual([]);
  });

  test('a wait for a lock blocks no timer, and a signal ends it', async () => {
    const { db, accounts } = await bank({ lockTimeout: Infinity });
    const local = database(db.dir).open('accounts');
    local.lock(1);
    const queued = new AbortController();
    const waiting = accounts.lock(1, { signal: AbortSignal.timeout(100) });
    const behind = accounts.lock(2, { signal: queued.signal });
    queued.abort();
    await expectFailure(behind, 'ABORTED');
    await expectFailure(waiting, 'ABORTED');
    const update = accounts.update(1, { BALANCE: 1 });
    await sleep(30);
    local.unlock();
    await update;
    expect([local.get(1).BALANCE, local.isLockedElsewhere(2)]).toEqual([1, false]);
  });

  test('everything can be disposed of, and closing does not wait for ever', async () => {
    const { db, accounts } = await bank();
    const other = await db.open('accounts');
    const [cursor, rows] = [other.cursor(), other.rows()];
    await cursor.set('BALANCE', 5);
    for (const thing of [cursor, rows, other]) await thing[Symbol.asyncDispose]();
    expect([other.closed, (await rows.next()).done]).toEqual([true, true]);

    const started = gate();
    const stuck = db.transaction(async () => {
      started.open(await accounts.update(1, { BALANCE: 0 }));
      await new Promise(() => {});
    });
    await started;
    await Promise.all([db[Symbol.asyncDispose](), expectFailure(stuck, 'CLOSED')]);
    expect(await balances(database(db.dir).open('accounts'))).toEqual([5, 100]);
  });
});
