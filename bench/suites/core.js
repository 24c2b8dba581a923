'use strict';

const path = require('node:path');

const { PHASES, runSqlite, runXbasedb } = require('../phases');
const { FIELDS, addRow, makeRows } = require('../workload');

const TARGETS = {
  append: 6,
  build: 9,
  live: 10,
  scan: 12,
  ordered: 7,
  seek: 3.5,
  count: 4,
  range: 7,
  update: 2,
  pack: 2,
};
const INDEX_PHASES = ['build', 'live', 'ordered', 'seek', 'update', 'pack'];

/** It has no indexes, so it can only append and scan. */
async function runDbffile({ count, dir, time }) {
  const { DBFFile } = require('dbffile');
  const file = path.join(dir, 'people.dbf');
  const rows = makeRows(count).map((row) => ({ ...row, BORN: new Date(row.BORN) }));
  const fields = FIELDS.map(({ name, type, length, decimals }) => ({
    name,
    type,
    size: length ?? { D: 8, L: 1 }[type],
    decimalPlaces: decimals,
  }));
  const created = await DBFFile.create(file, fields);
  await time(PHASES.append, async () => void (await created.appendRecords(rows)));
  await time(PHASES.scan, async () => {
    let sum = 0;
    for await (const row of await DBFFile.open(file)) {
      row.BORN = `0000-00-0${row.BORN.getUTCDate() % 10}`;
      sum = addRow(sum, row);
    }
    return sum;
  });
}

module.exports = {
  title: 'One table with three tags, opened exclusively',
  engines: {
    xbasedb: (trial) => runXbasedb(trial, 'foxpro'),
    'better-sqlite3': runSqlite,
    MDX: (trial) => runXbasedb(trial, 'dbase4'),
    NTX: (trial) => runXbasedb(trial, 'clipper'),
    dbffile: runDbffile,
  },
  once: ['dbffile'],
  // Some phases last a few milliseconds, and the median of three of those varies by a fifth.
  runs: 9,
  phases: [
    ...Object.entries(TARGETS).map(([phase, target]) => ({ name: PHASES[phase], target })),
    { name: PHASES.packAlone },
    ...['append', 'scan'].map((phase) => ({ name: PHASES[phase], against: 'dbffile' })),
    ...['MDX', 'NTX'].flatMap((engine) =>
      INDEX_PHASES.map((phase) => ({
        name: `${engine}: ${PHASES[phase]}`,
        measure: PHASES[phase],
        engine,
        against: 'xbasedb',
        target: 0.5,
      })),
    ),
  ],
};
