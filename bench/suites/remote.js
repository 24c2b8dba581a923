// The same work through the local API, a worker thread, and a server on loopback.
'use strict';

const { monitorEventLoopDelay } = require('node:perf_hooks');
const { setTimeout: sleep } = require('node:timers/promises');

const { Database } = require('../..');
const { connect, openAsync, serve } = require('../../dist/remote');
const { PHASES } = require('../phases');
const { FIELDS, TAGS, addRow, checksum, makeRows } = require('../workload');

const OPTIONS = { access: 'exclusive' };
const DELAY = 'Longest event-loop delay, import with 3 tags';
const SHARED_SCAN = 'Scan, every field, shared';
const FINDS = 'Seeks on ID, one at a time, a hundredth of the rows';

async function asyncChecksum(rows) {
  let sum = 0;
  for await (const row of rows) sum = addRow(sum, row);
  return sum;
}

async function run({ count, time, record }, db, sumOf) {
  const rows = makeRows(count);
  const load = async (table) => {
    await table.appendMany(rows);
    await table.flush();
  };
  const plain = await db.create('plain', { fields: FIELDS });
  await time(PHASES.append, () => load(plain));
  await time(PHASES.scan, () => sumOf(plain.rows()));

  await plain.close();
  const shared = await db.open('plain', { access: 'shared' });
  await time(SHARED_SCAN, () => sumOf(shared.rows()));

  const tagged = await db.create('tagged', { fields: FIELDS, tags: TAGS });
  const delay = monitorEventLoopDelay({ resolution: 1 });
  await time(PHASES.live, async () => {
    // The monitor sees a stall only between two of its ticks.
    delay.enable();
    await sleep(3);
    await load(tagged);
    await sleep(3);
    delay.disable();
  });
  record(DELAY, delay.max / 1e6);

  await time(FINDS, async () => {
    let sum = 0;
    for (let id = 1; id <= count; id += 100) sum = addRow(sum, await tagged.find('ID', id));
    return sum;
  });
  await db.close();
}

module.exports = {
  title: 'The asynchronous API against the local one',
  engines: {
    local: (trial) => run(trial, new Database(trial.dir, OPTIONS), checksum),
    worker: async (trial) => run(trial, await openAsync(trial.dir, OPTIONS), asyncChecksum),
    async server(trial) {
      const server = await serve({ dir: trial.dir });
      await run(
        trial,
        await connect(server.url, { token: server.token, ...OPTIONS }),
        asyncChecksum,
      );
      await server.close();
    },
  },
  phases: ['worker', 'server'].flatMap((engine) => {
    const line = (measure, goal) => ({ name: `${engine}: ${measure}`, measure, engine, ...goal });
    return [
      ...[PHASES.append, PHASES.live, PHASES.scan, SHARED_SCAN].map((measure) =>
        line(measure, { against: 'local', target: 1 / 3 }),
      ),
      line(FINDS, { against: 'local' }),
      line(DELAY, { most: 50 }),
    ];
  }),
};
