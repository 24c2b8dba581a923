// Fills prebuilds/: this machine's with prebuildify, and the others where their compilers are installed.
// All that it prints goes to stderr, since the output of `npm pack` is the tarball's name.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { CROSS_TARGETS, ROOT, crossBuild, gypEnvironment, isInstalled, run } = require('./tools');

const host = `${process.platform}-${process.arch}`;
const folder = path.join(ROOT, 'prebuilds');

// A binary left from other sources must not be packed.
for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
  if (entry.isDirectory()) fs.rmSync(path.join(folder, entry.name), { recursive: true });
}

// The libc tag keeps a glibc build from being loaded on musl.
const libc = process.platform === 'linux' ? ['--tag-libc'] : [];
// Without a target, it takes the headers and build settings of the newest Node that it knows.
const flags = ['--napi', '--target', process.versions.node, '--strip', ...libc];
run(process.execPath, [require.resolve('prebuildify/bin.js'), ...flags], {
  env: gypEnvironment(),
});

for (const [target, { compiler, system }] of Object.entries(CROSS_TARGETS)) {
  if (target === host) continue;
  const missing = [compiler, 'cmake'].find((tool) => !isInstalled(tool));
  if (missing !== undefined) {
    console.error(`No prebuild for ${target}: ${missing} is not installed.`);
    continue;
  }
  fs.cpSync(
    crossBuild(target),
    path.join(folder, target, system === 'Linux' ? 'xbasedb.glibc.node' : 'xbasedb.node'),
  );
}
console.error(
  `Prebuilds: ${fs
    .readdirSync(folder)
    .filter((name) => !name.endsWith('.md'))
    .join(', ')}.`,
);
