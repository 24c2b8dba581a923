// Runs the command line as a user does.
'use strict';

const { spawnSync } = require('node:child_process');
const path = require('node:path');

const BIN = path.join(__dirname, '../../bin/xbasedb.js');

/** @param options - As for `spawnSync`: `cwd` and `input`, say. */
function run(args, options) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], {
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
    ...options,
  });
  return { status, stdout, stderr };
}

/** The output of a command that must succeed. */
function succeed(args, options) {
  const { status, stdout, stderr } = run(args, options);
  if (status !== 0) throw new Error(`xbasedb ${args.join(' ')} ended with ${status}: ${stderr}`);
  return stdout;
}

module.exports = { BIN, run, succeed };
