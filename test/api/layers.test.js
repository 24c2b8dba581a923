// Imports run one way, as the diagram in docs/architecture.md has them.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.join(__dirname, '../..');
const DIAGRAM = /```text\n([^]*?)```/.exec(
  fs.readFileSync(path.join(ROOT, 'docs/architecture.md'), 'utf8'),
)[1];
/** Files that may import from any folder. */
const EXEMPT = ['lib/index.ts', 'lib/classic/index.ts'];

/** The line of each folder in one half of the diagram. */
function levelsOf(half) {
  const halves = DIAGRAM.split(/^-.*\n/m);
  const lines = halves[half].trimEnd().split('\n');
  return new Map(
    lines.flatMap((line, level) =>
      line
        .slice(10)
        .split(/ {2,}/)[0]
        .split(', ')
        .map((name) => [name, level]),
    ),
  );
}

function folderOf(file) {
  return file.split('/')[1].replace(/\.ts$/, '');
}

test.each([
  [
    'lib',
    0,
    /(?:from |import\(?) ?'(\.[^']*)'/g,
    (file, name) => path.posix.join(file, '..', name),
  ],
  ['native', 1, /#include "(\w+\/[^"]*)"/g, (_, name) => `native/${name}`],
])('a folder of %s imports only from those below it', (top, half, pattern, resolve) => {
  const levels = levelsOf(half);
  const imports = fs
    .readdirSync(path.join(ROOT, top), { recursive: true })
    .map((name) => `${top}/${name.replaceAll(path.sep, '/')}`)
    .filter((file) => /\.(ts|cc|h)$/.test(file) && !EXEMPT.includes(file))
    .flatMap((file) =>
      Array.from(fs.readFileSync(path.join(ROOT, file), 'utf8').matchAll(pattern), ([, name]) => [
        file,
        resolve(file, name),
      ]),
    )
    .filter(([from, to]) => to.startsWith(`${top}/`) && folderOf(from) !== folderOf(to));
  expect(new Set(imports.flat().map(folderOf))).toEqual(new Set(levels.keys()));
  expect(
    imports.filter(([from, to]) => levels.get(folderOf(from)) >= levels.get(folderOf(to))),
  ).toEqual([]);
});
