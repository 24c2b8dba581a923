// A table of another shape, so that no gain is peculiar to the main one. The main table runs beside
// it with as many rows, since compiling and syncing weigh more in a smaller table of any shape.
'use strict';

const { Database } = require('../..');
const { PHASES, runSqlite, runXbasedb, timePack, timeSqlitePack, timeWrite } = require('../phases');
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
const FIELDS = COLUMNS.map(({ name, field }) => ({ name, ...field }));
const TAGS = ['F1', 'UPPER(F0)', 'F2+DTOS(F4)'].map((expression, i) => ({
  name: `T${i}`,
  expression,
}));
const SQLITE_INDEXES = ['F1', 'upper(F0)', 'F2, F4']
  .map((key, i) => `CREATE INDEX t${i} ON wide (${key})`)
  .join(';');
const COUNTED = ['F6 > 5000', 'F3 < 50000'];
/** A hundredth of the values of F1. */
const RANGE = [5000, 5200];

/** Through JSON, so that the rows are laid out as a program's own object literals would be. */
function makeRows(count) {
  const random = seeded(3);
  const row = () =>
    JSON.parse(
      JSON.stringify(Object.fromEntries(COLUMNS.map(({ name, make }) => [name, make(random)]))),
    );
  return Array.from({ length: count / 10 }, row);
}

function makeWork(count) {
  const rows = makeRows(count);
  const random = seeded(4);
  return {
    rows,
    keys: Array.from({ length: rows.length / 5 }, () => rows[random(rows.length)].F1),
    updates: Array.from({ length: rows.length / 10 }, () => ({
      recno: 1 + random(rows.length),
      F0: KINDS[0].make(random),
    })),
  };
}

function addRow(sum, { F0, F1, F53, F57, F58, F59 }) {
  return (
    (sum +
      F0.charCodeAt(0) +
      Math.round(F1 * 100) +
      F53 +
      F57.length +
      F58.length +
      F59.charCodeAt(2)) |
    0
  );
}

function checksum(rows) {
  let sum = 0;
  for (const row of rows) sum = addRow(sum, row);
  return sum;
}

async function xbasedb({ count, dir, time, record }) {
  const { rows, keys, updates } = makeWork(count);
  const db = new Database(dir, { access: 'exclusive', cache: { memory: 512 * 2 ** 20 } });
  const table = db.create('wide', { fields: FIELDS });
  await timeWrite(time, PHASES.append, table, () => table.appendMany(rows));
  await timeWrite(time, PHASES.build, table, () => table.createTags(TAGS));
  const live = db.create('live', { fields: FIELDS, tags: TAGS });
  await timeWrite(time, PHASES.live, live, () => live.appendMany(rows));
  live.close();
  rows.length = 0;

  const where = (...condition) => table.query().where(...condition);
  await time(PHASES.scan, () => checksum(table.rows()));
  await time(PHASES.ordered, () => checksum(table.rows({ tag: 'T1' })));
  await time(PHASES.seek, () => keys.reduce((sum, key) => addRow(sum, table.find('T0', key)), 0));
  await time(PHASES.count, () => where(COUNTED.join(' .AND. ')).count());
  await time(PHASES.range, () => checksum(where('F1 >= ? .AND. F1 <= ?', ...RANGE).rows()));
  await timeWrite(time, PHASES.update, table, () => {
    for (const { recno, F0 } of updates) table.update(recno, { F0 });
  });
  await timePack({ time, record }, table);
  record('At the end', 0, checksum(table.rows()));
  db.close();
}

async function sqlite({ count, dir, time, record }) {
  const { rows, keys, updates } = makeWork(count);
  const create = (name) =>
    openSqlite(dir, name).exec(
      `CREATE TABLE wide (${COLUMNS.map(({ name, sql }) => `${name} ${sql}`)})`,
    );
  const inserter = (into) => {
    const insert = into.prepare(`INSERT INTO wide VALUES (${COLUMNS.map(() => '?')})`);
    return into.transaction(() => rows.forEach((row) => insert.run(Object.values(row))));
  };
  const db = create('wide');
  await time(PHASES.append, inserter(db));
  await time(
    PHASES.build,
    db.transaction(() => void db.exec(SQLITE_INDEXES)),
  );
  const live = create('live').exec(SQLITE_INDEXES);
  await time(PHASES.live, inserter(live));
  live.close();
  rows.length = 0;

  const select = (rest) => db.prepare(`SELECT * FROM wide ${rest}`);
  const byKey = select('WHERE F1 = ?');
  const update = db.prepare('UPDATE wide SET F0 = ? WHERE rowid = ?');
  await time(PHASES.scan, () => checksum(select('').iterate()));
  await time(PHASES.ordered, () => checksum(select('ORDER BY upper(F0)').iterate()));
  await time(
    PHASES.seek,
    db.transaction(() => keys.reduce((sum, key) => addRow(sum, byKey.get(key)), 0)),
  );
  await time(PHASES.count, () =>
    db
      .prepare(`SELECT count(*) FROM wide WHERE ${COUNTED.join(' AND ')}`)
      .pluck()
      .get(),
  );
  await time(PHASES.range, () => checksum(select('WHERE F1 BETWEEN ? AND ?').iterate(...RANGE)));
  await time(
    PHASES.update,
    db.transaction(() => {
      for (const { recno, F0 } of updates) update.run(F0, recno);
    }),
  );
  await timeSqlitePack({ time, record }, db, 'wide');
  record('At the end', 0, checksum(select('').iterate()));
  db.close();
}

const ofMain = (measure) => `Main table: ${measure}`;

/** Runs the main workload on as many rows, with names of its own for what it measures. */
const control =
  (run) =>
  ({ count, dir, time, record }) =>
    run({
      count: count / 10,
      dir,
      time: (measure, work) => time(ofMain(measure), work),
      record: (measure, ...figures) => record(ofMain(measure), ...figures),
    });

const MEASURES = Object.values(PHASES).filter((name) => name !== PHASES.delete);

module.exports = {
  title: '60 fields with two memos and non-ASCII text, and the main table, at a tenth as many rows',
  engines: {
    xbasedb,
    'better-sqlite3': sqlite,
    main: control((trial) => runXbasedb(trial, 'foxpro')),
    'better-sqlite3, main': control(runSqlite),
  },
  runs: 5,
  phases: [
    ...MEASURES.map((name) => ({ name })),
    ...MEASURES.map((name) => ({
      name: ofMain(name),
      engine: 'main',
      against: 'better-sqlite3, main',
    })),
  ],
};
