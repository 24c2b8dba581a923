// Builds build/Release/xbasedb.node, compiling only what has changed.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const root = path.join(__dirname, '..');
const modified = (file) =>
  fs.statSync(path.join(root, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;

// Node's own headers spare node-gyp a download, where the installation has them.
const prefix = path.dirname(path.dirname(process.execPath));
const headers = fs.existsSync(path.join(prefix, 'include/node/node_api.h'))
  ? [`--nodedir=${prefix}`]
  : [];

const configured =
  modified('build/config.gypi') > Math.max(modified('binding.gyp'), modified('native/sources.txt'));
const steps = configured ? ['build'] : ['configure', 'build'];
const gyp = require.resolve('node-gyp/bin/node-gyp.js');
const { status } = spawnSync(
  process.execPath,
  [gyp, ...steps, '--jobs=max', '--loglevel=error', ...headers],
  {
    cwd: root,
    stdio: 'inherit',
    env: { ...process.env, MAKEFLAGS: '--silent' },
  },
);
process.exitCode = status ?? 1;
