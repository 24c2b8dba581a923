// Runs the fuzz targets, each for some seconds, and fails if any has a finding.
//
//   cmake -B build-fuzz -DCMAKE_CXX_COMPILER=clang++ -DXBASEDB_ADDON=OFF -DXBASEDB_FUZZERS=ON \
//     -DXBASEDB_SANITIZE=address,undefined
//   cmake --build build-fuzz
//   node scripts/fuzz.js SECONDS [BUILD_FOLDER] [TARGET...]
//
// The seeds need the addon and dist/. What a run learns stays in BUILD_FOLDER/fuzz for the next.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const { makeSeeds } = require('../test/fuzz/seeds');

function seedsByTarget() {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'xbasedb-seeds-'));
  try {
    return makeSeeds(dir);
  } finally {
    fs.rmSync(dir, { recursive: true });
  }
}

/** Returns whether the target ran its time without a finding. */
function fuzz(target, seeds, seconds, build) {
  const corpus = path.join(build, 'fuzz', target);
  fs.mkdirSync(corpus, { recursive: true });
  for (const [i, seed] of seeds.entries()) fs.writeFileSync(path.join(corpus, `seed-${i}`), seed);
  const { status, error, stderr } = spawnSync(
    path.join(build, `fuzz-${target}`),
    [
      `-max_total_time=${seconds}`,
      '-timeout=25',
      // An expression may make 1 GiB of text. Nothing in a small file justifies 64 MiB.
      `-malloc_limit_mb=${target === 'expression' ? 2048 : 64}`,
      '-rss_limit_mb=4096',
      '-verbosity=0',
      '-print_funcs=0',
      '-print_final_stats=1',
      `-artifact_prefix=${corpus}-`,
      corpus,
    ],
    { encoding: 'utf8', maxBuffer: 2 ** 28 },
  );
  if (status === 0)
    console.log(`${target}: no finding in ${/executed_units: (\d+)/.exec(stderr)[1]} inputs`);
  else console.error(`${target}: ${error?.message ?? `a finding\n${stderr}`}`);
  return status === 0;
}

const [seconds = '', build = 'build-fuzz', ...chosen] = process.argv.slice(2);
const seeds = seedsByTarget();
if (!/^[1-9]\d*$/.test(seconds) || !chosen.every((target) => Object.hasOwn(seeds, target))) {
  console.error(`Usage: fuzz.js SECONDS [BUILD_FOLDER] [${Object.keys(seeds).join('|')}]...`);
  process.exit(2);
}
for (const target of chosen.length > 0 ? chosen : Object.keys(seeds)) {
  if (!fuzz(target, seeds[target], seconds, path.resolve(build))) process.exitCode = 1;
}
