// What tests need from outside the project: reference files, and other programs.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const { scratchDir } = require('./scratch');

const SHARED = path.join(__dirname, '../../../shared');

/** `describe`, or one skipped test that says what is missing. */
function describeIf(present, missing, name, body) {
  if (present) describe(name, body);
  else test.skip(`${name} (skipped: ${missing})`, () => expect(present).toBe(true));
  if (!present) process.stderr.write(`Skipped "${name}": ${missing}.\n`);
}

/** Tests that read the reference files beside the project. */
function describeShared(name, body) {
  describeIf(fs.existsSync(SHARED), '../shared is absent', name, body);
}

/** Tests that need `command` to succeed. CI installs every such program, so there they must run. */
function describeWith(command, name, body) {
  const present =
    process.env.XBASEDB_ALL_TOOLS === '1' || spawnSync(command[0], command.slice(1)).status === 0;
  describeIf(present, `"${command.join(' ')}" does not run`, name, body);
}

/** A writable copy of the files in a reference folder. */
function copyShared(folder, wanted = () => true) {
  const dir = scratchDir();
  for (const entry of fs.readdirSync(path.join(SHARED, folder), { withFileTypes: true })) {
    if (!entry.isFile() || !wanted(entry.name)) continue;
    fs.writeFileSync(
      path.join(dir, entry.name),
      fs.readFileSync(path.join(SHARED, folder, entry.name)),
    );
  }
  return dir;
}

module.exports = { SHARED, copyShared, describeShared, describeWith };
