// Folders as a crash leaves them.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { database, scratchDir } = require('../support/scratch');
const { createBank, stateOf } = require('./bank');

/** A copy has all the bytes that the system was given, and none of the locks: as after `kill -9`. */
function copyOf(dir) {
  const copy = scratchDir();
  fs.cpSync(dir, copy, { recursive: true });
  return copy;
}

/** The folder of a bank whose user died in a transaction, after `work`, and its committed state. */
function crashedBank(work, { dialect, ...options } = {}) {
  const bank = createBank(database(undefined, options), dialect);
  bank.db.transaction(() => bank.accounts.update(10, { OWNER: 'Committed' }));
  const committed = stateOf(bank);
  bank.db.begin();
  work(bank);
  return { dir: copyOf(bank.db.dir), committed, bank };
}

/** The paths of our own files in the folder. */
function ownFiles(dir, pattern = /\.xb|^\./) {
  return fs
    .readdirSync(dir)
    .filter((name) => pattern.test(name))
    .map((name) => path.join(dir, name));
}

/** Runs `work` as another program would: without a look at our files. */
function asForeigner(dir, work) {
  const aside = scratchDir();
  const files = ownFiles(dir);
  for (const file of files) fs.renameSync(file, path.join(aside, path.basename(file)));
  const db = database(dir);
  work(db);
  db.close();
  for (const file of files) fs.renameSync(path.join(aside, path.basename(file)), file);
}

module.exports = { asForeigner, copyOf, crashedBank, ownFiles };
