// Appends and scans a variant of the main table.
'use strict';

const { Database } = require('..');
const { PHASES, timeWrite } = require('./phases');
const { FIELDS, checksum, insertSqlite, openSqlite } = require('./workload');

async function runXbasedb({ dir, time }, rows, definition) {
  const db = new Database(dir, { access: 'exclusive' });
  const table = db.create('people', { fields: FIELDS, ...definition });
  await timeWrite(time, PHASES.append, table, () => table.appendMany(rows));
  rows.length = 0;
  await time(PHASES.scan, () => checksum(table.rows()));
  db.close();
}

async function runSqlite({ dir, time }, rows) {
  const db = openSqlite(dir);
  await time(PHASES.append, () => insertSqlite(db, rows));
  rows.length = 0;
  await time(PHASES.scan, () => checksum(db.prepare('SELECT * FROM people').iterate()));
  db.close();
}

/**
 * @param makeRows - Takes their number.
 * @param variants - By name: the table's definition, and `change`, which gives a row in another form.
 */
function suiteOf(title, makeRows, variants) {
  const engineOf =
    ({ change, ...definition }) =>
    (trial) => {
      const rows = makeRows(trial.count);
      if (change) rows.forEach((row, i) => (rows[i] = change(row)));
      return runXbasedb(trial, rows, definition);
    };
  const names = Object.keys(variants);
  return {
    title,
    engines: {
      ...Object.fromEntries(names.map((name) => [name, engineOf(variants[name])])),
      'better-sqlite3': (trial) => runSqlite(trial, makeRows(trial.count)),
    },
    phases: names.flatMap((engine) =>
      [PHASES.append, PHASES.scan].map((measure) => ({
        name: `${engine}: ${measure}`,
        measure,
        engine,
      })),
    ),
  };
}

module.exports = { suiteOf };
