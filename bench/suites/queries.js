// Joins, bitmaps, sorts and totals. Both engines have the same indexes, and SQLite has statistics.
'use strict';

const { Database } = require('../..');
const {
  FIELDS,
  addRow,
  checksum,
  insertSqlite,
  makeRows,
  openSqlite,
  seeded,
  word,
} = require('../workload');

const JOIN = 'Join to a table a tenth the size, with a filter on each';
const JOIN_ALL = 'Join every row and count';
const BOTH = 'Rows of a two-tag .AND.';
const SORT = 'Sort by two expressions';
const SUM = 'Sum by 1,000 groups';

/** The people, with each ID turned into the number of a firm, and the firms. */
function makeTables(count) {
  const random = seeded(5);
  const firms = Array.from({ length: Math.ceil(count / 10) }, (_, i) => ({
    FIRM: i + 1,
    TITLE: word(random, 8, 20),
    REGION: random(20),
  }));
  const people = makeRows(count);
  for (const row of people) row.ID = 1 + (row.ID % firms.length);
  return { people, firms };
}

function joinedChecksum(rows, titleOf) {
  let sum = 0;
  for (const row of rows) sum = addRow(sum, row) + titleOf(row).length;
  return sum | 0;
}

function sortedChecksum(rows) {
  let sum = 0;
  for (const { AMOUNT, CITY } of rows)
    sum = (sum * 31 + Math.round(AMOUNT * 100) + CITY.length) | 0;
  return sum;
}

function groupChecksum(groups) {
  return groups.reduce(
    (sum, { n, total }) => (sum * 31 + n + (Math.round(total * 100) % 1e9)) | 0,
    0,
  );
}

/** Each query runs once before it is timed, so that both engines have it in their caches. */
function warmed(time) {
  return (name, work) => {
    work();
    return time(name, work);
  };
}

async function xbasedb({ count, dir, time: timeOnce }) {
  const time = warmed(timeOnce);
  const db = new Database(dir, { access: 'exclusive' });
  const tagsOn = (...names) => names.map((name) => ({ name, expression: name }));
  const [people, firms] = (({ people: rows, firms: firmRows }) => [
    db.create('people', { fields: FIELDS, rows, tags: tagsOn('ID', 'AMOUNT', 'BORN') }),
    db.create('firms', {
      fields: [
        { name: 'FIRM', type: 'N', length: 10 },
        { name: 'TITLE', type: 'C', length: 30 },
        { name: 'REGION', type: 'N', length: 2 },
      ],
      rows: firmRows,
      tags: tagsOn('FIRM'),
    }),
  ])(makeTables(count));
  const joined = people.query().join(firms, { on: 'ID', tag: 'FIRM', missing: 'skip' });
  await time(JOIN, () =>
    joinedChecksum(joined.where('ACTIVE .AND. FIRMS->REGION = ?', 7), (row) => row.FIRMS.TITLE),
  );
  await time(JOIN_ALL, () => joined.where('AMOUNT > FIRMS->REGION * 5000').count());
  await time(BOTH, () =>
    checksum(people.query().where('AMOUNT < ? .AND. BORN < ?', 10_000, '1947-01-01')),
  );
  await time(SORT, () => sortedChecksum(people.query().orderBy('CITY, AMOUNT DESC')));
  await time(SUM, () =>
    groupChecksum(people.query().summarize({ by: 'CITY', n: 'COUNT(*)', total: 'SUM(AMOUNT)' })),
  );
  db.close();
}

function fillSqlite(db, { people, firms }) {
  insertSqlite(db, people);
  db.exec('CREATE TABLE firms (FIRM INTEGER, TITLE TEXT, REGION INTEGER)');
  const insert = db.prepare('INSERT INTO firms VALUES (@FIRM, @TITLE, @REGION)');
  db.transaction(() => firms.forEach((row) => insert.run(row)))();
  for (const key of ['ID', 'AMOUNT', 'BORN']) db.exec(`CREATE INDEX by_${key} ON people (${key})`);
  db.exec('CREATE INDEX by_firm ON firms (FIRM); ANALYZE');
}

async function sqlite({ count, dir, time: timeOnce }) {
  const time = warmed(timeOnce);
  const db = openSqlite(dir);
  fillSqlite(db, makeTables(count));
  const rows = (sql, ...values) => db.prepare(sql).iterate(...values);
  const joined = 'FROM people JOIN firms ON ID = FIRM';
  await time(JOIN, () =>
    joinedChecksum(rows(`SELECT * ${joined} WHERE ACTIVE AND REGION = ?`, 7), (row) => row.TITLE),
  );
  await time(JOIN_ALL, () =>
    db.prepare(`SELECT count(*) ${joined} WHERE AMOUNT > REGION * 5000`).pluck().get(),
  );
  await time(BOTH, () =>
    checksum(rows('SELECT * FROM people WHERE AMOUNT < ? AND BORN < ?', 10_000, '1947-01-01')),
  );
  await time(SORT, () => sortedChecksum(rows('SELECT * FROM people ORDER BY CITY, AMOUNT DESC')));
  await time(SUM, () =>
    groupChecksum([
      ...rows('SELECT CITY, count(*) n, sum(AMOUNT) total FROM people GROUP BY CITY ORDER BY CITY'),
    ]),
  );
  db.close();
}

module.exports = {
  title: 'Queries, with a warm cache',
  engines: { xbasedb, 'better-sqlite3': sqlite },
  phases: [JOIN, JOIN_ALL, BOTH, SORT, SUM].map((name) => ({ name, target: 2 })),
};
