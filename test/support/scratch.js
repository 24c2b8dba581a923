// Folders and databases that last for one test.
'use strict';

const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const { Database } = require('../..');

const undo = [];

/** Runs `step` when the test ends, before the steps that were added earlier. */
function atEnd(step) {
  undo.push(step);
}

async function cleanUp() {
  while (undo.length > 0) await undo.pop()();
}

function scratchDir() {
  const dir = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'xbasedb-test-')));
  atEnd(() => fs.rmSync(dir, { recursive: true, force: true }));
  return dir;
}

function database(dir = scratchDir(), options) {
  const db = new Database(dir, options);
  atEnd(() => db.close());
  return db;
}

/** Every file of the folder by name, to show that nothing changed. */
function snapshot(dir) {
  const read = (name) => fs.readFileSync(path.join(dir, name), 'latin1');
  return Object.fromEntries(fs.readdirSync(dir).map((name) => [name, read(name)]));
}

/** Overwrites bytes of a file in place. */
function poke(file, offset, bytes) {
  const fd = fs.openSync(file, 'r+');
  fs.writeSync(fd, Buffer.from(bytes), 0, bytes.length, offset);
  fs.closeSync(fd);
}

module.exports = { atEnd, cleanUp, database, poke, scratchDir, snapshot };
