// Runs the main job on the sample, in a temporary folder: import with tags, seek, query, export.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const { ROOT } = require('./tools');

const TAGS = ['PART=PART_NO', 'NAME=UPPER(NAME)', 'ADDED=DEPOT+DTOS(ADDED)'];
const COMMANDS = [
  ['import', 'parts.csv', 'parts.dbf', ...TAGS.flatMap((tag) => ['--tag', tag])],
  ['check', 'parts.dbf'],
  ['show', 'parts.dbf', '--tag', 'NAME', '--seek', 'HINGE'],
  ['show', 'parts.dbf', '--where', 'PRICE > 60 .AND. ACTIVE', '--order-by', 'PRICE DESC'],
  ['show', 'parts.dbf', '--group-by', 'DEPOT', '--sum', 'PRICE*STOCK'],
  ['export', 'parts.dbf', '--tag', 'PART', '--limit', '3'],
];

function quoted(word) {
  return /^[\w.=-]+$/.test(word) ? word : `'${word}'`;
}

const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'xbasedb-demo-'));
try {
  fs.copyFileSync(path.join(ROOT, 'sample/parts.csv'), path.join(dir, 'parts.csv'));
  for (const args of COMMANDS) {
    fs.writeSync(1, `\n$ xbasedb ${args.map(quoted).join(' ')}\n`);
    const bin = path.join(ROOT, 'bin/xbasedb.js');
    const { status } = spawnSync(process.execPath, [bin, ...args], { cwd: dir, stdio: 'inherit' });
    process.exitCode = status ?? 1;
    if (status !== 0) break;
  }
} finally {
  fs.rmSync(dir, { recursive: true, force: true });
}
