// A transaction from begin() follows its caller through helpers, and leaves out everybody else.
'use strict';

const { AsyncResource } = require('node:async_hooks');
const { spawn } = require('node:child_process');
const { EventEmitter, once } = require('node:events');
const http = require('node:http');

const { atEnd, database, scratchDir } = require('../support/scratch');
const {
  balances,
  closing,
  createAccounts,
  describeForms,
  gate,
  sleep,
  until,
} = require('./support/forms');

let db, accounts;

const mine = () => accounts.update(1, { BALANCE: 1 });
const theirs = () => accounts.update(2, { BALANCE: 2 });
const ignore = () => {};

async function start() {
  await db.begin();
}

async function startLater() {
  await sleep(1);
  await db.begin();
}

async function undo() {
  await mine();
  await sleep(10);
  await db.rollback();
}

/** Ways to begin whose result the caller awaits. */
const AWAITED = Object.entries({
  'begin()': () => db.begin(),
  'begin() with catch': () => db.begin().catch(ignore),
  'begin() with then and finally': () => db.begin().then(mine).finally(ignore),
  'begin() and a write together': () => Promise.all([db.begin(), mine(), mine()]),
  'begin() in a race': () => Promise.race([db.begin(), gate()]),
  'begin() in a new promise': () => new Promise((...settle) => db.begin().then(...settle)),
  'a helper': start,
  'a helper that waits first': startLater,
  'a helper that returns begin()': async () => db.begin(),
  'a helper that returns a timer': async () => (await startLater(), sleep(1)),
  'a callback that returns a timer': () => startLater().then(() => sleep(1)),
  'a helper and a write behind it': () => Promise.all([start(), mine()]),
  async 'helpers within helpers'() {
    await (async () => {
      await startLater();
      await sleep(1);
    })();
    return mine();
  },
  async 'a helper that leaves work pending'() {
    await startLater();
    void gate().then(ignore);
  },
  'a helper that throws': () =>
    (async () => {
      await startLater();
      throw new Error('After begin().');
    })().catch(ignore),
  'a generator': () =>
    (async function* () {
      yield await startLater();
    })().next(),
  'withLock()': () => accounts.withLock(1, start),
});

/** Ways to begin that the caller goes on from, but whose result it does not get by `await` alone. */
const LOOSE = Object.entries({
  'not awaited': () => void db.begin(),
  'only caught': () => void db.begin().catch(ignore),
  'only given a callback': () => void db.begin().then(ignore),
  'in a helper that is not awaited': () => void start(),
  'awaited with something slower': () => Promise.all([db.begin(), sleep(30)]),
});

/** Writes from a timer of its own, as soon as a transaction is open. */
const intrude = () => until(() => db.inTransaction).then(theirs);

describeForms(['worker', 'remote'], (open) => {
  beforeEach(async () => {
    db = await open();
    accounts = await createAccounts(db);
  });

  async function expectOnlyTheirs(...callers) {
    await Promise.all(callers);
    expect(await balances(accounts)).toEqual([100, 2]);
    await accounts.update(2, { BALANCE: 100 });
  }

  test.each(AWAITED)('a caller that awaits %s has the transaction alone', async (_how, begin) => {
    const caller = async () => {
      await begin();
      await sleep(30);
      await undo();
    };
    await expectOnlyTheirs(caller(), theirs());
    await expectOnlyTheirs(caller(), sleep(15).then(theirs));
    await expectOnlyTheirs(intrude(), caller());
  });

  test.each(LOOSE)('begin() that is %s covers the calls behind it', async (_how, begin) => {
    const caller = async () => {
      await Promise.all([begin(), mine()]);
      await sleep(30);
      await undo();
    };
    await expectOnlyTheirs(intrude(), caller());
  });

  test('a caller that starts after a whole pipeline in the same tick is left out', async () => {
    const caller = async () => {
      void db.begin();
      void mine();
      await db.rollback();
    };
    await expectOnlyTheirs(caller(), theirs());
  });

  test('a caller that starts in the same tick can begin later, and waits its turn', async () => {
    const second = async () => {
      await until(() => db.inTransaction);
      await start();
      await theirs();
      await db.commit();
    };
    await expectOnlyTheirs(
      start()
        .then(() => sleep(30))
        .then(undo),
      second(),
    );
  });

  test.each(
    Object.entries({
      async 'between awaits'(signal) {
        await start();
        signal();
        await undo();
      },
      async 'as a helper ends'(signal) {
        await (async () => {
          await startLater();
          signal();
        })();
        await undo();
      },
      async 'from work on the side'(signal) {
        await start();
        void mine().then(signal);
        await undo();
      },
      'before a callback returns a promise': (signal) => {
        const pause = sleep(20);
        return db
          .begin()
          .then(() => (signal(), pause))
          .then(undo);
      },
      'in a chain of callbacks': (signal) => db.begin().then(signal).then(undo),
    }),
  )('a signal that is given %s does not pass the transaction on', async (_when, caller) => {
    const [first, second] = [gate(), gate()];
    const waiter = async (signal) => {
      await signal;
      await theirs();
    };
    await expectOnlyTheirs(waiter(first), caller(first.open));
    await expectOnlyTheirs(caller(second.open), waiter(second));
  });

  test("another caller's bound callback stays outside, though the holder calls it", async () => {
    const bound = AsyncResource.bind(theirs);
    await db.begin();
    await expectOnlyTheirs(bound(), undo());
  });

  test('a helper can begin on two databases', async () => {
    const other = await open();
    const copy = await other.create('copy', {
      fields: [{ name: 'BALANCE', type: 'N', length: 10 }],
      rows: [{ BALANCE: 100 }, { BALANCE: 100 }],
    });
    const caller = async () => {
      await (async () => {
        await startLater();
        await other.begin();
      })();
      await copy.update(1, { BALANCE: 1 });
      await sleep(30);
      await undo();
      await other.rollback();
    };
    const write = () => Promise.all([theirs(), copy.update(2, { BALANCE: 2 })]);
    await expectOnlyTheirs(until(() => other.inTransaction).then(write), caller());
    expect(await balances(copy)).toEqual([100, 2]);
  });

  test('when nothing carries on from begin(), later events can write and end it', async () => {
    const events = new EventEmitter().on('step', async (step, done) => done(await step()));
    const steps = [startLater, mine, () => db.rollback(), start, theirs, () => db.commit()];
    const over = gate();
    let busy = false;
    const timer = setInterval(() => {
      if (busy) return;
      if (steps.length === 0) return over.open();
      busy = true;
      events.emit('step', steps.shift(), () => (busy = false));
    }, 1);
    atEnd(() => clearInterval(timer));
    await expectOnlyTheirs(over);
  });

  describe('between hooks', () => {
    beforeEach(startLater);
    afterEach(async () => {
      await db.rollback();
      expect(await balances(accounts)).toEqual([100, 100]);
    });

    test('a test is within the transaction', async () => {
      await db.transaction(mine);
      expect(await balances(accounts)).toEqual([1, 100]);
    });
  });

  test('concurrent requests keep exactly what each of them committed', async () => {
    const add = (ID) => accounts.append({ ID, BALANCE: ID });
    const within = (begin, end) => async (id) => {
      await begin();
      await add(id);
      if (id % 3 === 0) await sleep(1);
      await add(id);
      await db[end]();
    };
    const begins = [
      () => db.begin(),
      start,
      startLater,
      async () => (await startLater(), sleep(1)),
    ];
    const handlers = [
      ...begins.flatMap((begin) => [
        { rows: 0, run: within(begin, 'rollback') },
        { rows: 1, run: add },
        { rows: 2, run: within(begin, 'commit') },
        { rows: 1, run: (id) => sleep(2).then(() => add(id)) },
      ]),
      { rows: 0, run: (id) => Promise.all([db.begin(), add(id), db.rollback()]) },
      { rows: 1, run: (id) => Promise.all([db.begin(), add(id), db.commit()]) },
      { rows: 1, run: (id) => db.transaction(() => add(id)) },
    ];
    const handler = (id) => handlers[id % handlers.length];
    const server = http.createServer(async (request, response) => {
      const id = Number(request.url.slice(1));
      await handler(id).run(id);
      response.end();
    });
    await once(closing(server).listen(0, '127.0.0.1'), 'listening');
    const agent = new http.Agent({ keepAlive: true, maxSockets: 20 });
    atEnd(() => agent.destroy());
    const request = async (id) => {
      const url = `http://127.0.0.1:${server.address().port}/${id}`;
      const [response] = await once(http.get(url, { agent }), 'response');
      await once(response.resume(), 'end');
    };

    // Every other round of the handlers is called directly, all in one tick.
    const ids = Array.from({ length: 12 * handlers.length }, (_, i) => 1000 + i);
    const direct = (id) => Math.floor(id / handlers.length) % 2 === 0;
    await Promise.all(ids.map((id) => (direct(id) ? handler(id).run(id) : request(id))));
    const kept = (await balances(accounts)).slice(2).sort((a, b) => a - b);
    expect(kept).toEqual(ids.flatMap((id) => Array(handler(id).rows).fill(id)));
  });
});

describe('in a fresh process', () => {
  let local;

  /** Starts Node with `db` and `accounts` about to be opened by `open()`. */
  function startNode(source) {
    const dir = scratchDir();
    local = createAccounts(database(dir));
    const preamble = `globalThis.open = async () => {
      const remote = require(${JSON.stringify(require.resolve('../../dist/remote'))});
      globalThis.db = await remote.openAsync(${JSON.stringify(dir)});
      globalThis.accounts = await db.open('accounts');
    };`;
    const child = spawn(process.execPath, ['-e', preamble + source], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    atEnd(() => child.kill());
    return child;
  }

  async function expectOnlyTheirs(child) {
    child.stdout.resume();
    expect(await once(child, 'exit')).toEqual([0, null]);
    expect(await balances(local)).toEqual([100, 2]);
  }

  test('callers that awaited a helper before the database was open have its transaction alone', () =>
    expectOnlyTheirs(
      startNode(`
        const { setTimeout: sleep } = require('node:timers/promises');
        let signal;
        const started = new Promise((resolve) => (signal = resolve));
        const inner = async () => { await sleep(1); await open(); await db.begin(); signal(); };
        const outer = async () => { await inner(); };
        (async () => { await started; await accounts.update(2, { BALANCE: 2 }); })();
        (async () => {
          await outer();
          await new Promise((done) => setTimeout(() => done(accounts.update(1, { BALANCE: 1 })), 30));
          await db.rollback();
        })();`),
    ));

  test.each([
    ['beforeEach', 'afterEach'],
    ['before', 'after'],
  ])('node:test can begin in %s and roll back in %s', (before, after) =>
    expectOnlyTheirs(
      startNode(`
        const t = require('node:test');
        t.describe('all', () => {
          t.before(open);
          t.describe('undone', () => {
            t.${before}(async () => { await db.begin(); });
            t.${after}(() => db.rollback());
            for (const BALANCE of [1, 3]) t.it('writes', () => accounts.update(1, { BALANCE }));
          });
          t.it('is kept', () => accounts.update(2, { BALANCE: 2 }));
        });`),
    ),
  );

  test.each(['await db.begin()', 'void db.begin()'])('a REPL can go on from %s', async (begin) => {
    const child = startNode(
      `require('node:repl').start({ prompt: 'ready>', useGlobal: true, breakEvalOnSigint: true });`,
    );
    let output = '';
    child.stdout.on('data', (text) => (output += text));
    const lines = [
      'await open()',
      begin,
      'await accounts.update(1, { BALANCE: 1 })',
      'await db.rollback()',
      'await accounts.update(2, { BALANCE: 2 })',
    ];
    const prompted = (count) => until(() => output.split('ready>').length > count);
    for (const [i, line] of lines.entries()) {
      await prompted(i + 1);
      child.stdin.write(`${line}\n`);
    }
    await prompted(lines.length + 1);
    child.stdin.end();
    await expectOnlyTheirs(child);
    expect(output).not.toContain('Uncaught');
  });
});
