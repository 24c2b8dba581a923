// The benchmark's table, and the same rows in better-sqlite3.
'use strict';

const path = require('node:path');

const { FIELDS: PEOPLE_FIELDS, TAGS, seeded } = require('../test/support/people');

const FIELDS = PEOPLE_FIELDS.filter(({ type }) => type !== 'M');
const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
const SQLITE_INDEXES = `
  CREATE INDEX by_id ON people (ID);
  CREATE INDEX by_name ON people (upper(NAME));
  CREATE INDEX by_cb ON people (CITY, BORN);`;

function word(random, least, most) {
  const codes = [];
  for (let left = least + random(most - least + 1); left > 0; left--)
    codes.push(LETTERS.charCodeAt(random(LETTERS.length)));
  return String.fromCharCode(...codes);
}

/** The numbers 1 to `count` in random order. */
function shuffled(count, random) {
  const numbers = Uint32Array.from({ length: count }, (_, i) => i + 1);
  for (let i = count - 1; i > 0; i--) {
    const j = random(i + 1);
    [numbers[i], numbers[j]] = [numbers[j], numbers[i]];
  }
  return numbers;
}

function* generateRows(count) {
  const random = seeded(1);
  const cities = Array.from({ length: 1000 }, () => word(random, 5, 16));
  const days = Array.from({ length: 25_000 }, (_, day) =>
    new Date(Date.UTC(1940, 0, 1 + day)).toISOString().slice(0, 10),
  );
  for (const ID of shuffled(count, random)) {
    yield {
      ID,
      NAME: word(random, 8, 20),
      CITY: cities[random(1000)],
      AMOUNT: random(10_000_000) / 100,
      BORN: days[random(days.length)],
      ACTIVE: random(2) === 1,
    };
  }
}

function makeRows(count) {
  return [...generateRows(count)];
}

/** Reads every field of a row, whichever engine made it. The order of rows does not matter. */
function addRow(sum, row) {
  const { ID, NAME, CITY, AMOUNT, BORN, ACTIVE } = row;
  return (
    (sum +
      ID +
      NAME.length +
      CITY.length +
      ((AMOUNT * 100 + 0.5) | 0) +
      BORN.charCodeAt(9) +
      (ACTIVE ? 1 : 0)) |
    0
  );
}

function checksum(rows) {
  let sum = 0;
  for (const row of rows) sum = addRow(sum, row);
  return sum;
}

/** A database with no journal, no sync, a 512 MB cache, two sort threads and an empty `people`. */
function openSqlite(dir, name = 'people') {
  const db = new (require('better-sqlite3'))(path.join(dir, `${name}.sqlite`));
  db.unsafeMode(true);
  for (const setting of [
    'journal_mode = OFF',
    'synchronous = OFF',
    'cache_size = -524288',
    'threads = 2',
  ])
    db.pragma(setting);
  db.exec(
    'CREATE TABLE people (ID INTEGER, NAME TEXT, CITY TEXT, AMOUNT REAL, BORN TEXT, ACTIVE INTEGER)',
  );
  return db;
}

function insertSqlite(db, rows) {
  const insert = db.prepare('INSERT INTO people VALUES (?, ?, ?, ?, ?, ?)');
  db.transaction(() => {
    for (const row of rows)
      insert.run(row.ID, row.NAME, row.CITY, row.AMOUNT, row.BORN, row.ACTIVE ? 1 : 0);
  })();
}

module.exports = {
  FIELDS,
  SQLITE_INDEXES,
  TAGS,
  addRow,
  checksum,
  generateRows,
  insertSqlite,
  makeRows,
  openSqlite,
  seeded,
  shuffled,
  word,
};
