// npm run bench -- [SUITE...] [--rows N] [--runs N] [--json FILE]
//
// A file in suites/ exports:
//   title
//   engines  { NAME: async ({ count, dir, time, record }) => {} }. Each run is a fresh process and
//            folder. `await time(measure, work)` times `work`, whose result is a checksum that all
//            engines must agree on, or undefined. It gives the time. `record(measure, value)` notes
//            any other figure.
//   phases   The lines to print. { name, target } asks that `engine` (xbasedb) be `target` times as
//            fast as `against` (better-sqlite3) at `measure` (the name) or its `againstMeasure`.
//            { name, slower } lets it take that many times as long.
//            { name, most, unit } sets a ceiling on a recorded figure.
//   once     Engines that are too slow to run more than once.
//   runs     How often the others run, unless --runs says. Default 3.
'use strict';

const { fork } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parseArgs } = require('node:util');

const { disagreements, figureOf, formatFigures } = require('./report');

async function runTrial(suite, engine, count) {
  const child = fork(path.join(__dirname, 'trial.js'), [suite, engine, count], {
    execArgv: ['--expose-gc'],
  });
  let results;
  child.on('message', (message) => (results = message));
  await once(child, 'close');
  if (results === undefined) throw new Error(`${engine} failed in suite ${suite}.`);
  return results;
}

async function runSuite(name, count, asked) {
  const suite = require(`./suites/${name}`);
  const runs = Number(asked ?? suite.runs ?? 3);
  const trials = {};
  for (let run = 0; run < runs; run++) {
    for (const engine of Object.keys(suite.engines)) {
      if (run === 0 || !suite.once?.includes(engine))
        (trials[engine] ??= []).push(await runTrial(name, engine, count));
    }
  }
  const figures = suite.phases.map((phase) => figureOf(phase, trials));
  const wrong = disagreements(trials);
  console.log(`\n${suite.title} (median of ${runs} alternating runs)\n${formatFigures(figures)}`);
  console.log(wrong.length === 0 ? 'Checksums agree.' : `CHECKSUMS DIFFER\n${wrong.join('\n')}`);
  if (wrong.length > 0) process.exitCode = 1;
  return figures;
}

async function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      rows: { type: 'string', default: '1000000' },
      runs: { type: 'string' },
      json: { type: 'string' },
    },
  });
  const known = [
    ...new Set([
      'core',
      ...fs.readdirSync(path.join(__dirname, 'suites')).map((file) => path.parse(file).name),
    ]),
  ];
  const unknown = positionals.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new Error(`There is no suite ${unknown}. Use ${known.join(', ')}.`);
  console.log(
    `${values.rows} rows. Node ${process.version}, ${os.availableParallelism()} cores, ${os.cpus()[0].model}.`,
  );
  const figures = {};
  for (const name of positionals.length > 0 ? positionals : known)
    figures[name] = await runSuite(name, values.rows, values.runs);
  if (values.json !== undefined) fs.writeFileSync(values.json, JSON.stringify(figures, null, 2));
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
