// A table of another shape, so that no gain is peculiar to the main one.
'use strict';

const { Database } = require('../..');
const { openSqlite, seeded, word } = require('../workload');

const KINDS = [
  {
    field: { type: 'C', length: 24 },
    sql: 'TEXT',
    make: (random) => `${'ÄéñøÜß'[random(6)]}${word(random, 4, 20)}`,
  },
  {
    field: { type: 'N', length: 12, decimals: 2 },
    sql: 'REAL',
    make: (random) => (random(2_000_000) - 500_000) / 100,
  },
  { field: { type: 'C', length: 8 }, sql: 'TEXT', make: (random) => word(random, 2, 8) },
  { field: { type: 'N', length: 6 }, sql: 'INTEGER', make: (random) => random(100_000) },
  {
    field: { type: 'D' },
    sql: 'TEXT',
    make: (random) => `${1950 + random(70)}-0${1 + random(9)}-${10 + random(19)}`,
  },
];
const MEMO = {
  field: { type: 'M' },
  sql: 'TEXT',
  make: (random) => `Größe ${word(random, 10, 30)} `.repeat(1 + random(10)),
};
const COLUMNS = Array.from({ length: 60 }, (_, i) => ({
  name: `F${i}`,
  ...(i < 58 ? KINDS[i % KINDS.length] : MEMO),
}));
const [APPEND, BUILD, SCAN] = ['Append, no tags', 'Build 3 tags', 'Scan, every field'];

/** Through JSON, so that the rows are laid out as a program's own object literals would be. */
function makeRows(count) {
  const random = seeded(3);
  const row = () =>
    JSON.parse(
      JSON.stringify(Object.fromEntries(COLUMNS.map(({ name, make }) => [name, make(random)]))),
    );
  return Array.from({ length: count / 10 }, row);
}

function checksum(rows) {
  let sum = 0;
  for (const row of rows)
    sum =
      (sum +
        row.F0.charCodeAt(0) +
        Math.round(row.F1 * 100) +
        row.F53 +
        row.F57.length +
        row.F58.length +
        row.F59.charCodeAt(2)) |
      0;
  return sum;
}

async function xbasedb({ count, dir, time }) {
  const rows = makeRows(count);
  const db = new Database(dir, { access: 'exclusive' });
  const table = db.create('wide', {
    fields: COLUMNS.map(({ name, field }) => ({ name, ...field })),
  });
  await time(APPEND, () => {
    table.appendMany(rows);
    table.flush();
  });
  await time(BUILD, () => {
    table.createTags(
      ['F1', 'UPPER(F0)', 'F2+DTOS(F4)'].map((expression, i) => ({ name: `T${i}`, expression })),
    );
    table.flush();
  });
  rows.length = 0;
  await time(SCAN, () => checksum(table.rows()));
  db.close();
}

async function sqlite({ count, dir, time }) {
  const rows = makeRows(count);
  const db = openSqlite(dir).exec(
    `CREATE TABLE wide (${COLUMNS.map(({ name, sql }) => `${name} ${sql}`)})`,
  );
  const insert = db.prepare(`INSERT INTO wide VALUES (${COLUMNS.map(() => '?')})`);
  await time(
    APPEND,
    db.transaction(() => rows.forEach((row) => insert.run(Object.values(row)))),
  );
  await time(
    BUILD,
    db.transaction(() =>
      ['F1', 'upper(F0)', 'F2, F4'].forEach((key, i) =>
        db.exec(`CREATE INDEX t${i} ON wide (${key})`),
      ),
    ),
  );
  rows.length = 0;
  await time(SCAN, () => checksum(db.prepare('SELECT * FROM wide').iterate()));
  db.close();
}

module.exports = {
  title: '60 fields with two memos and non-ASCII text, a tenth as many rows',
  engines: { xbasedb, 'better-sqlite3': sqlite },
  phases: [APPEND, BUILD, SCAN].map((name) => ({ name })),
};
