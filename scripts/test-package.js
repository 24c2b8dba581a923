// node scripts/test-package.js PACKAGE [RUNTIME...]
//
// Installs a tarball or a git URL outside the checkout, as a user would, and runs the main job from
// `require`, from `import` and from the command line. A runtime is a major version of Node for
// linux-x64, or `arm64` (under qemu), or `windows` (under Wine). This Node is always tried.
'use strict';

const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const {
  ROOT,
  fetchNode,
  gypEnvironment,
  run,
  runThroughFile,
  wineEnvironment,
} = require('./tools');

const [source, ...runtimes] = process.argv.slice(2);
const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'xbasedb-package-'));
process.on('exit', () => fs.rmSync(dir, { recursive: true, force: true }));
fs.cpSync(path.join(ROOT, 'test/package'), dir, { recursive: true });
fs.writeFileSync(path.join(dir, 'package.json'), '{ "private": true }');

function install(what, flags, env) {
  fs.rmSync(path.join(dir, 'node_modules'), { recursive: true, force: true });
  run(
    'npm',
    [
      'install',
      '--no-audit',
      '--no-fund',
      '--no-save',
      '--prefer-offline',
      '--loglevel=error',
      ...flags,
      what,
    ],
    { cwd: dir, env },
  );
}

function runJobs(label, [command, ...args]) {
  process.stdout.write(`${label}: `);
  runThroughFile(command, [...args, 'use.mjs'], {
    cwd: dir,
    env: command === 'wine' ? wineEnvironment() : process.env,
  });
}

function commandFor(runtime) {
  if (runtime === 'arm64')
    return ['qemu-aarch64', '-L', '/usr/aarch64-linux-gnu', fetchNode('linux-arm64', 20)];
  return runtime === 'windows'
    ? ['wine', fetchNode('win-x64', 20)]
    : [fetchNode('linux-x64', runtime)];
}

if (source.startsWith('git+')) {
  install(source, [], { ...gypEnvironment(), JOBS: undefined });
} else {
  const noCompiler = { ...process.env, CC: 'false', CXX: 'false' };
  install(path.resolve(source), ['--ignore-scripts'], noCompiler);
  runJobs('With --ignore-scripts', [process.execPath]);
  install(path.resolve(source), [], noCompiler);
}
runJobs('Installed', [process.execPath]);
run(path.join(dir, 'node_modules/.bin/xbasedb'), ['check', 'people'], { cwd: dir });
const typeRoots = path.join(ROOT, 'node_modules/@types');
const strictly = [
  '--strict',
  '--noEmit',
  '--module',
  'node20',
  '--types',
  'node',
  '--typeRoots',
  typeRoots,
];
run(
  process.execPath,
  [require.resolve('typescript/bin/tsc'), ...strictly, 'types.mts', 'types.cts'],
  { cwd: dir },
);
console.log('The types check.');
for (const runtime of runtimes) runJobs(`Runtime ${runtime}`, commandFor(runtime));
