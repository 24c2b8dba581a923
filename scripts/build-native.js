// Builds build/Release/xbasedb.node, compiling only what has changed.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { ROOT, gypEnvironment, run } = require('./tools');

const modified = (file) =>
  fs.statSync(path.join(ROOT, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;

const configured =
  modified('build/config.gypi') > Math.max(modified('binding.gyp'), modified('native/sources.txt'));
const steps = configured ? ['build'] : ['configure', 'build'];
run(process.execPath, [require.resolve('node-gyp/bin/node-gyp.js'), ...steps, '--loglevel=error'], {
  env: gypEnvironment(),
});
