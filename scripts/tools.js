// What the build scripts share.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const ROOT = path.join(__dirname, '..');

/** The compiler that builds for each platform from Linux. */
const CROSS_TARGETS = {
  'linux-arm64': { compiler: 'aarch64-linux-gnu-g++', system: 'Linux' },
  'linux-x64': { compiler: 'x86_64-linux-gnu-g++', system: 'Linux' },
  'win32-x64': { compiler: 'x86_64-w64-mingw32-g++-posix', system: 'Windows' },
};

/** Runs a program from the project's folder with its output on stderr, and ends this process if it fails. */
function run(command, args, options) {
  const { status, error } = spawnSync(command, args, {
    cwd: ROOT,
    stdio: ['ignore', 2, 2],
    ...options,
  });
  if (status === 0) return;
  console.error(
    `${[command, ...args].join(' ')} failed${error === undefined ? '' : `: ${error.message}`}.`,
  );
  process.exit(status ?? 1);
}

function isInstalled(command) {
  return spawnSync(command, ['--version']).status === 0;
}

/** The environment for node-gyp. Node's own headers spare it a download, where they are installed. */
function gypEnvironment() {
  const prefix = path.dirname(path.dirname(process.execPath));
  const headers = fs.existsSync(path.join(prefix, 'include/node/node_api.h'));
  return {
    ...process.env,
    ...(headers && { npm_config_nodedir: prefix }),
    JOBS: 'max',
    MAKEFLAGS: '--silent',
  };
}

/** Builds the addon for one of CROSS_TARGETS, and returns its path. */
function crossBuild(target) {
  const { compiler, system } = CROSS_TARGETS[target];
  const folder = path.join(ROOT, `build-${target}`);
  const settings = {
    CMAKE_BUILD_TYPE: 'Release',
    CMAKE_SYSTEM_NAME: system,
    CMAKE_CXX_COMPILER: compiler,
    CMAKE_MODULE_LINKER_FLAGS: '-s',
    CMAKE_RULE_MESSAGES: 'OFF',
  };
  run('cmake', [
    '-B',
    folder,
    '--log-level=WARNING',
    ...Object.entries(settings).map(([name, value]) => `-D${name}=${value}`),
  ]);
  run('cmake', ['--build', folder, '--parallel', String(os.availableParallelism())]);
  return path.join(folder, 'xbasedb.node');
}

module.exports = { CROSS_TARGETS, ROOT, crossBuild, gypEnvironment, isInstalled, run };
