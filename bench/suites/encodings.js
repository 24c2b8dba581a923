// The main table with a Cyrillic letter in every four, in code pages of each kind.
'use strict';

const { Database } = require('../..');
const { PHASES } = require('../phases');
const { FIELDS, checksum, insertSqlite, makeRows, openSqlite } = require('../workload');

const ENCODINGS = ['cp1251', 'utf-8', 'gbk'];

function makeCyrillicRows(count) {
  const codeOf = (letter, i) =>
    i % 4 === 0 ? 0x430 + (letter.charCodeAt() % 32) : letter.charCodeAt();
  const mixed = (text) => String.fromCharCode(...Array.from(text, codeOf));
  const rows = makeRows(count);
  const cities = new Map();
  for (const row of rows) {
    row.NAME = mixed(row.NAME);
    if (!cities.has(row.CITY)) cities.set(row.CITY, mixed(row.CITY));
    row.CITY = cities.get(row.CITY);
  }
  return rows;
}

async function xbasedb({ count, dir, time }, encoding) {
  const rows = makeCyrillicRows(count);
  const db = new Database(dir, { access: 'exclusive' });
  const table = db.create('people', { fields: FIELDS, encoding });
  await time(PHASES.append, () => {
    table.appendMany(rows);
    table.flush();
  });
  rows.length = 0;
  await time(PHASES.scan, () => checksum(table.rows()));
  db.close();
}

async function sqlite({ count, dir, time }) {
  const rows = makeCyrillicRows(count);
  const db = openSqlite(dir);
  await time(PHASES.append, () => insertSqlite(db, rows));
  rows.length = 0;
  await time(PHASES.scan, () => checksum(db.prepare('SELECT * FROM people').iterate()));
  db.close();
}

module.exports = {
  title: 'The main table with Cyrillic text',
  engines: {
    ...Object.fromEntries(ENCODINGS.map((name) => [name, (trial) => xbasedb(trial, name)])),
    'better-sqlite3': sqlite,
  },
  phases: ENCODINGS.flatMap((engine) =>
    [PHASES.append, PHASES.scan].map((measure) => ({
      name: `${engine}: ${measure}`,
      measure,
      engine,
    })),
  ),
};
