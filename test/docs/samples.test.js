// Runs the JavaScript of each page of the manual, and follows its links.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const { scratchDir } = require('../support/scratch');

const ROOT = path.join(__dirname, '../..');
const PAGES = [
  'README.md',
  ...fs
    .readdirSync(path.join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const read = (page) => fs.readFileSync(path.join(ROOT, page), 'utf8');
const samplesOf = (page) =>
  Array.from(read(page).matchAll(/^```js\n(.*?)^```/gms), (match) => match[1]);

test.each(PAGES.filter((page) => samplesOf(page).length > 0))('the samples of %s run', (page) => {
  const dir = scratchDir();
  fs.mkdirSync(path.join(dir, 'node_modules'));
  fs.symlinkSync(ROOT, path.join(dir, 'node_modules/xbasedb'), 'junction');
  fs.writeFileSync(
    path.join(dir, 'sample.js'),
    `(async () => {\n${samplesOf(page).join('\n')}})();`,
  );
  const { status, stderr } = spawnSync(process.execPath, ['sample.js'], {
    cwd: dir,
    encoding: 'utf8',
    timeout: 60_000,
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test.each(PAGES)('the links of %s lead to files', (page) => {
  const targets = Array.from(
    read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g),
    (match) => match[1],
  );
  expect(
    targets.filter((target) => !fs.existsSync(path.join(ROOT, path.dirname(page), target))),
  ).toEqual([]);
});

test('the API page explains every error code', () => {
  const codes = /type ErrorCode =([^;]+)/.exec(read('lib/base/errors.ts'))[1].match(/[A-Z_]+/g);
  expect(codes.filter((code) => !read('docs/api.md').includes(`\`${code}\``))).toEqual([]);
});
