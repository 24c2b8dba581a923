// node scripts/test-windows.js [FILE...]
// Cross-builds the win32-x64 addon and runs tests against it in node.exe under Wine. Run tsc first.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const {
  CROSS_TARGETS,
  crossBuild,
  fetchNode,
  isInstalled,
  runThroughFile,
  wineEnvironment,
} = require('./tools');

const TARGET = 'win32-x64';
const TESTS = [
  'test/windows/files.js',
  'test/api/table.test.js',
  'test/index/golden.test.js',
  'test/transactions/transaction.test.js',
  'test/sharing/access.test.js',
  'test/sharing/counter.test.js',
  'test/sharing/locks.test.js',
  'test/sharing/processes.test.js',
];

/** A folder in which node-gyp-build finds this addon and not the host's. */
function placeAddon(addon) {
  const folder = path.join(path.dirname(addon), 'package');
  fs.cpSync(addon, path.join(folder, 'build/Release', path.basename(addon)));
  return folder;
}

const missing = [CROSS_TARGETS[TARGET].compiler, 'wine'].filter((tool) => !isInstalled(tool));
if (missing.length > 0) {
  console.error(`The Windows tests need ${missing.join(' and ')}.`);
  process.exit(1);
}

const files = process.argv.length > 2 ? process.argv.slice(2) : TESTS;
const env = { ...wineEnvironment(), XBASEDB_PREBUILD: `Z:${placeAddon(crossBuild(TARGET))}` };
runThroughFile(
  'wine',
  [fetchNode('win-x64', 20), '--test-reporter=spec', 'test/windows/run.js', ...files],
  { env },
);
