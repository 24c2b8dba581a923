// What becomes of open tables when a process or a worker ends, and of memory when a scan does.
'use strict';

const { spawnSync } = require('node:child_process');
const { once } = require('node:events');
const { Worker } = require('node:worker_threads');

const { createPeople } = require('../support/people');
const { database } = require('../support/scratch');

function prepare() {
  const db = database();
  createPeople(db, 10);
  db.close();
  const script = `
    const { Database } = require(${JSON.stringify(require.resolve('../..'))});
    const table = new Database(${JSON.stringify(db.dir)}, { access: 'exclusive' }).open('people');
    table.append({ ID: 11, NOTES: 'held back' });
    table.rows().next();
    table.cursor({ tag: 'ID' }).set('NAME', 'Edited');`;
  return { dir: db.dir, script };
}

function expectWritten(dir, name) {
  const table = database(dir, { access: 'exclusive' }).open('people');
  expect(table.find('ID', 11).NOTES).toBe('held back');
  if (name !== undefined) expect(table.get(1).NAME).toBe(name);
  expect(table.check().problems).toEqual([]);
}

test.each(['', 'process.exit()', 'throw new Error()'])(
  'a process that ends with "%s" loses no write',
  (ending) => {
    const { dir, script } = prepare();
    spawnSync(process.execPath, ['-e', script + ending]);
    expectWritten(dir, 'Edited');
  },
);

test('a worker that is terminated loses no write, and leaves no lock', async () => {
  const { dir, script } = prepare();
  const worker = new Worker(
    `${script} require('node:worker_threads').parentPort.postMessage(0); for (;;);`,
    { eval: true },
  );
  await once(worker, 'message');
  await worker.terminate();
  expectWritten(dir);
});

test('two handles to one table in a database see the same writes, and close apart', () => {
  const db = database(undefined, { access: 'exclusive' });
  const first = createPeople(db, 1);
  const second = db.open('PEOPLE', { dates: 'date', alias: 'other' });
  first.update(1, { BORN: '2000-01-02' });
  first[Symbol.dispose]();
  expect(second.get(1).BORN.toISOString()).toBe('2000-01-02T00:00:00.000Z');
  expect([first.closed, second.closed, second.alias]).toEqual([true, false, 'OTHER']);
});

test('a row that is kept holds little of the batch that it came in', () => {
  const db = database();
  const fields = [{ name: 'TEXT', type: 'C', length: 40 }];
  const rows = Array.from({ length: 100_000 }, (_, i) => ({ TEXT: String(i).padEnd(40, '-') }));
  db.create('long', { fields, rows });
  db.close();
  const script = `
    const { Database } = require(${JSON.stringify(require.resolve('../..'))});
    const table = new Database(${JSON.stringify(db.dir)}).open('long');
    const used = () => (gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
    const kept = [];
    (() => { for (const row of table.rows()) if (parseInt(row.TEXT) % 500 === 0) kept.push(row); })();
    const [count, before] = [kept.length, used()];
    kept.length = 0;
    console.log(count, (before - used()) / count);`;
  const { stdout } = spawnSync(process.execPath, ['--expose-gc', '-e', script], {
    encoding: 'utf8',
  });
  const [count, bytesEach] = stdout.split(' ').map(Number);
  expect(count).toBe(200);
  expect(bytesEach).toBeLessThan(4000);
});
