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

function exitOnFailure(command, args, { status, error }) {
  if (status === 0) return;
  console.error(
    `${[command, ...args].join(' ')} failed${error === undefined ? '' : `: ${error.message}`}.`,
  );
  process.exit(status ?? 1);
}

/** Runs a program from the project's folder with its output on stderr, and ends this process if it fails. */
function run(command, args, options) {
  exitOnFailure(
    command,
    args,
    spawnSync(command, args, { cwd: ROOT, stdio: ['ignore', 2, 2], ...options }),
  );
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

/** Gets another build of Node as an npm package, such as `win-x64` 20, and returns its program. */
function fetchNode(platform, version) {
  const name = `node-${platform}@${version}`;
  const folder = path.join(ROOT, 'build-runtimes', name);
  const node = path.join(folder, 'package/bin', platform.startsWith('win') ? 'node.exe' : 'node');
  if (fs.existsSync(node)) return node;
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(folder, { recursive: true });
  run('npm', ['pack', '--silent', name], { cwd: folder });
  run('tar', ['xzf', ...fs.readdirSync(folder)], { cwd: folder });
  return node;
}

/** The environment for Wine, with a prefix that is made on first use. */
function wineEnvironment() {
  const WINEPREFIX = path.join(ROOT, 'build-runtimes/wine');
  const env = {
    ...process.env,
    WINEPREFIX,
    WINEDEBUG: '-all',
    WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe=',
    LC_ALL: 'C.UTF-8',
  };
  const ready = path.join(WINEPREFIX, 'ready');
  if (fs.existsSync(ready)) return env;
  fs.mkdirSync(WINEPREFIX, { recursive: true });
  run('wine', ['wineboot', '--init'], { env });
  run('wine', ['winecfg', '-v', 'win10'], { env });
  fs.writeFileSync(ready, '');
  return env;
}

/** As `run`, with the output passed on afterwards: under Wine, node.exe cannot write to a pipe. */
function runThroughFile(command, args, options) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'xbasedb-log-'));
  const log = path.join(folder, 'log');
  const output = fs.openSync(log, 'w');
  const result = spawnSync(command, args, {
    cwd: ROOT,
    stdio: ['ignore', output, output],
    timeout: 600_000,
    ...options,
  });
  fs.closeSync(output);
  process.stdout.write(fs.readFileSync(log));
  fs.rmSync(folder, { recursive: true });
  exitOnFailure(command, args, result);
}

module.exports = {
  CROSS_TARGETS,
  ROOT,
  crossBuild,
  fetchNode,
  gypEnvironment,
  isInstalled,
  run,
  runThroughFile,
  wineEnvironment,
};
