// A table and its users in this process.
'use strict';

const { createPeople } = require('../../support/people');
const { database, scratchDir } = require('../../support/scratch');

const DIALECTS = ['foxpro', 'vfp', 'dbase3', 'dbase4', 'clipper'];

/** A folder with a closed `people` table. */
function peopleFolder(count = 10, definition = {}) {
  const dir = scratchDir();
  createPeople(database(dir), count, definition).close();
  return dir;
}

/** `people` in a database of its own, which does not wait for locks. */
function user(dir, options) {
  return database(dir).open('people', { lockTimeout: 0, ...options });
}

/** Which of the table's first ten records, and of its other two locks, `table` finds taken. */
function taken(table) {
  const targets = ['file', 'append', 1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
  return targets.filter((target) => table.isLockedElsewhere(target));
}

module.exports = { DIALECTS, peopleFolder, taken, user };
