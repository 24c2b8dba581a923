'use strict';

const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { Worker } = require('node:worker_threads');

const { readLog } = require('../..');
const { atEnd, database } = require('../support/scratch');
const { ACCOUNTS, OPENING_BALANCE, createBank, openBank, stateOf } = require('./bank');
const { ownFiles } = require('./crash');

/** For each set-up with a second writer, and for each without. XBASEDB_SOAK makes it 301 in all. */
const KILLS = process.env.XBASEDB_SOAK ? [67, 50] : [3, 2];
const ROOT = JSON.stringify(path.join(__dirname, '../..'));

function startTeller(dir, name, options) {
  const script = path.join(__dirname, 'teller.js');
  const child = spawn(process.execPath, [
    script,
    dir,
    name,
    JSON.stringify({ lockTimeout: 60_000, ...options }),
  ]);
  atEnd(() => child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'])
    child[stream].on('data', (data) => (output[stream] += data));
  const acknowledged = once(child, 'close').then(() => {
    expect(output.stderr).toBe('');
    return output.stdout.split('\n').slice(0, -1);
  });
  return { child, acknowledged, working: Promise.race([once(child.stdout, 'data'), acknowledged]) };
}

test.each([
  ['foxpro', 'beside a second writer', {}],
  ['dbase4', 'beside a second writer', {}],
  ['clipper', 'beside a second writer', { log: true }],
  ['vfp', 'alone', { access: 'exclusive' }],
  ['foxpro', 'alone', { durability: 'process', log: true }],
])(
  '%s: tellers that are killed %s lose no commit and no money (%j)',
  async (dialect, company, options) => {
    const { db } = createBank(database(), dialect);
    const { dir } = db;
    db.close();
    const survivor = company === 'alone' ? undefined : startTeller(dir, '0', options);
    await survivor?.working;
    const acknowledged = [];
    for (let kill = 1; kill <= KILLS[survivor ? 0 : 1]; kill++) {
      const victim = startTeller(dir, String(kill), options);
      await victim.working;
      await sleep(kill % 23);
      victim.child.kill('SIGKILL');
      acknowledged.push(...(await victim.acknowledged));
    }
    survivor?.child.stdin.end();
    acknowledged.push(...((await survivor?.acknowledged) ?? []));

    const bank = openBank(database(dir));
    const { accounts, ledger } = stateOf(bank);
    expect([accounts.problems, ledger.problems]).toEqual([[], []]);
    const refs = new Set(ledger.rows.map((row) => row.REF));
    expect(acknowledged.filter((ref) => !refs.has(ref))).toEqual([]);
    const balances = Array(ACCOUNTS).fill(OPENING_BALANCE);
    for (const { SOURCE, TARGET, AMOUNT } of ledger.rows) {
      balances[SOURCE - 1] -= AMOUNT;
      balances[TARGET - 1] += AMOUNT;
    }
    expect(accounts.rows.map((row) => row.BALANCE)).toEqual(balances);
    expect(ledger.rows.filter((row) => row.$deleted || row.REASON !== `for ${row.REF}`)).toEqual(
      [],
    );
    if (options.log) {
      const appends = [...readLog(bank.db.logFile)].filter(({ action }) => action === 'append');
      expect(appends.map(({ after }) => after.REF)).toEqual([...refs]);
    }
    bank.db.close();
    expect(ownFiles(dir, /\.xb[mj]$/)).toEqual([]);
  },
  600_000,
);

test('a worker that is ended in a transaction leaves none of it', async () => {
  const bank = createBank(database());
  const before = stateOf(bank);
  const worker = new Worker(
    `const db = new (require(${ROOT}).Database)(${JSON.stringify(bank.db.dir)});
     db.begin();
     db.open('accounts').update(1, { BALANCE: 0 });
     db.open('ledger').append({ REF: 'lost' });
     require('node:worker_threads').parentPort.postMessage('ready');
     for (;;);`,
    { eval: true },
  );
  await once(worker, 'message');
  await worker.terminate();
  expect(stateOf(bank)).toEqual(before);
});

// The old and new records come to 140 MB.
test.each(['shared', 'exclusive'])(
  '%s: a transaction far larger than the cache takes little memory',
  (access) => {
    const script = `
    const db = new (require(${ROOT}).Database)(process.argv[1], { access: '${access}', cache: { memory: 2 ** 20 } });
    const fields = Array.from({ length: 20 }, (_, i) => ({ name: 'F' + i, type: 'C', length: 250 }));
    const table = db.create('wide', { fields, tags: [{ name: 'K', expression: 'LEFT(F0, 8)' }], rows: Array(3000).fill({}) });
    const start = process.resourceUsage().maxRSS;
    db.begin();
    for (let i = 0; i < 14000; i++) table.update(1 + (i % 3000), { F0: 'v' + i });
    db.rollback();
    const kept = table.query().where("F0 = 'v'").count();
    console.log(JSON.stringify([kept, table.check().ok, (process.resourceUsage().maxRSS - start) / 1024]));`;
    const { stdout, stderr } = spawnSync(process.execPath, ['-e', script, database().dir], {
      encoding: 'utf8',
    });
    expect(stderr).toBe('');
    const [kept, ok, megabytes] = JSON.parse(stdout);
    expect([kept, ok]).toEqual([0, true]);
    expect(megabytes).toBeLessThan(70);
  },
  120_000,
);
