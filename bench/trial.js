// Runs one engine of one suite once, in a process of its own, and sends back what it measured.
'use strict';

const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');

const SETTLING_MS = 100;

async function trial(suite, engine, count) {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'xbasedb-bench-'));
  const results = {};
  const record = (name, value, checksum) => {
    results[name] = { value, checksum };
  };
  const time = async (name, work) => {
    global.gc?.();
    // The collector goes on sweeping on other threads for a while.
    await sleep(SETTLING_MS);
    const start = performance.now();
    const checksum = await work();
    record(name, performance.now() - start, checksum);
    return results[name].value;
  };
  try {
    await require(`./suites/${suite}`).engines[engine]({ count, dir, time, record });
  } finally {
    fs.rmSync(dir, { recursive: true, force: true });
  }
  return results;
}

const [suite, engine, count] = process.argv.slice(2);
trial(suite, engine, Number(count)).then((results) => {
  if (process.send === undefined) console.table(results);
  else process.send(results, () => process.disconnect());
});
