// node scripts/units.js FOLDER
//
// Writes one C++ file to FOLDER for each folder in native/sources.txt, and prints their paths. Both
// builds compile these, which is quicker, as headers are read once a folder. So two
// files in one folder must not give a private thing the same name.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const folder = process.argv[2];
const units = new Map();
for (const source of fs
  .readFileSync(path.join(__dirname, '../native/sources.txt'), 'utf8')
  .trim()
  .split(/\s+/)) {
  const unit = `${folder}/${path.posix.dirname(source).replaceAll('/', '-')}.cc`;
  units.set(unit, `${units.get(unit) ?? ''}#include "${source}"\n`);
}

fs.mkdirSync(folder, { recursive: true });
for (const [unit, text] of units) {
  if (!fs.existsSync(unit) || fs.readFileSync(unit, 'utf8') !== text) fs.writeFileSync(unit, text);
}
// The largest go first, so that parallel builds end together.
console.log([...units.keys()].sort((a, b) => units.get(b).length - units.get(a).length).join('\n'));
