// The main workload, as xbasedb and better-sqlite3 each run it.
'use strict';

const { Database } = require('..');
const {
  FIELDS,
  SQLITE_INDEXES,
  TAGS,
  addRow,
  checksum,
  insertSqlite,
  makeRows,
  openSqlite,
  seeded,
  word,
} = require('./workload');

const PHASES = {
  append: 'Append, no tags',
  build: 'Build 3 tags',
  live: 'Append, 3 tags live',
  scan: 'Scan, every field',
  ordered: 'Scan in NAME order',
  seek: 'Seeks on ID, a fifth of the rows',
  count: 'Count AMOUNT > 50000 .AND. ACTIVE',
  range: 'Rows of a 1% ID range',
  update: 'Updates of NAME, a tenth of the rows',
  delete: 'Delete a tenth of the rows',
  packAlone: 'Pack alone, against VACUUM alone',
  pack: 'Delete a tenth, and pack',
};

function makeWork(count) {
  const random = seeded(2);
  const anyRow = () => 1 + random(count);
  return {
    rows: makeRows(count),
    ids: Array.from({ length: count / 5 }, anyRow),
    updates: Array.from({ length: count / 10 }, () => ({
      recno: anyRow(),
      NAME: word(random, 8, 20),
    })),
    range: [Math.floor(count / 2) + 1, Math.floor(count / 2 + count / 100)],
  };
}

/** Depends on the order of the names, and not on that of rows with equal ones. */
function orderedChecksum(rows) {
  let sum = 0;
  let order = 0;
  for (const row of rows) {
    sum = addRow(sum, row);
    order = (Math.imul(order, 31) + (row.NAME.charCodeAt(3) | 32)) | 0;
  }
  return [sum, order];
}

function sumOfFinds(ids, find) {
  let sum = 0;
  for (const id of ids) sum = addRow(sum, find(id));
  return sum;
}

function timeWrite(time, name, table, work) {
  return time(name, () => {
    work();
    table.flush();
  });
}

async function timePack({ time, record }, table) {
  const count = table.recordCount;
  const deleting = await timeWrite(time, PHASES.delete, table, () => {
    for (let recno = 10; recno <= count; recno += 10) table.delete(recno);
  });
  record(
    PHASES.pack,
    deleting + (await timeWrite(time, PHASES.packAlone, table, () => table.pack())),
  );
}

/** A pack also takes the rows and their keys out, which here is the work of DELETE. */
async function timeSqlitePack({ time, record }, db, name) {
  const deleting = await time(
    PHASES.delete,
    () => void db.exec(`DELETE FROM ${name} WHERE rowid % 10 = 0`),
  );
  record(PHASES.pack, deleting + (await time(PHASES.packAlone, () => void db.exec('VACUUM'))));
}

async function runXbasedb({ count, dir, time, record }, dialect) {
  const { rows, ids, updates, range } = makeWork(count);
  const db = new Database(dir, { access: 'exclusive', dialect, cache: { memory: 512 * 2 ** 20 } });
  const write = (...phase) => timeWrite(time, ...phase);

  const table = db.create('people', { fields: FIELDS });
  await write(PHASES.append, table, () => table.appendMany(rows));
  await write(PHASES.build, table, () => table.createTags(TAGS));
  const live = db.create('live', { fields: FIELDS, tags: TAGS });
  await write(PHASES.live, live, () => live.appendMany(rows));
  live.close();
  rows.length = 0;

  await time(PHASES.scan, () => checksum(table.rows()));
  await time(PHASES.ordered, () => orderedChecksum(table.rows({ tag: 'NAME' })));
  await time(PHASES.seek, () => sumOfFinds(ids, (id) => table.find('ID', id)));
  await time(PHASES.count, () => table.query().where('AMOUNT > 50000 .AND. ACTIVE').count());
  await time(PHASES.range, () =>
    checksum(
      table
        .query()
        .where('ID >= ? .AND. ID <= ?', ...range)
        .rows(),
    ),
  );
  await write(PHASES.update, table, () => {
    for (const { recno, NAME } of updates) table.update(recno, { NAME });
  });
  await timePack({ time, record }, table);
  record('At the end', 0, orderedChecksum(table.rows({ tag: 'NAME' })));
  db.close();
}

async function runSqlite({ count, dir, time, record }) {
  const { rows, ids, updates, range } = makeWork(count);
  const db = openSqlite(dir);
  await time(PHASES.append, () => insertSqlite(db, rows));
  await time(PHASES.build, () => void db.transaction(() => db.exec(SQLITE_INDEXES))());
  const live = openSqlite(dir, 'live').exec(SQLITE_INDEXES);
  await time(PHASES.live, () => insertSqlite(live, rows));
  live.close();
  rows.length = 0;

  const select = (rest) => db.prepare(`SELECT * FROM people ${rest}`);
  const byName = select('ORDER BY upper(NAME)');
  const byId = select('WHERE ID = ?');
  const update = db.prepare('UPDATE people SET NAME = ? WHERE rowid = ?');
  await time(PHASES.scan, () => checksum(select('').iterate()));
  await time(PHASES.ordered, () => orderedChecksum(byName.iterate()));
  await time(
    PHASES.seek,
    db.transaction(() => sumOfFinds(ids, (id) => byId.get(id))),
  );
  await time(PHASES.count, () =>
    db.prepare('SELECT count(*) FROM people WHERE AMOUNT > 50000 AND ACTIVE').pluck().get(),
  );
  await time(PHASES.range, () => checksum(select('WHERE ID BETWEEN ? AND ?').iterate(...range)));
  await time(
    PHASES.update,
    db.transaction(() => {
      for (const { recno, NAME } of updates) update.run(NAME, recno);
    }),
  );
  await timeSqlitePack({ time, record }, db, 'people');
  record('At the end', 0, orderedChecksum(byName.iterate()));
  db.close();
}

module.exports = { PHASES, runSqlite, runXbasedb, timePack, timeSqlitePack, timeWrite };
