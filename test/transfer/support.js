// Imports and exports within the test's own process.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { openTable } = require('../..');
const { importFile } = require('../../dist/transfer/import/import');
const { scratchDir } = require('../support/scratch');

const DEFAULTS = { header: true, trim: true, epoch: 1950, table: {}, tags: [] };

function typeOf({ type, length, decimals }) {
  return 'CN'.includes(type) ? `${type}${length}${decimals > 0 ? `.${decimals}` : ''}` : type;
}

/** What a table holds, with numbers as their digits. */
function contentsOf(file) {
  const table = openTable(file, { readOnly: true, numbers: 'string' });
  try {
    return {
      dialect: table.dialect,
      encoding: table.encoding,
      types: Object.fromEntries(table.fields.map((field) => [field.name, typeOf(field)])),
      rows: Array.from(table.rows(), (row) => ({ ...row })),
    };
  } finally {
    table.close();
  }
}

/** Imports `contents` into t.dbf, and returns that table with the notes that were made. */
function imported(contents, { dir = scratchDir(), name = 'in.csv', ...options } = {}) {
  const file = path.join(dir, name);
  fs.writeFileSync(file, contents);
  const notes = [];
  const reporter = { note: (note) => notes.push(note), stage: () => () => {} };
  const result = importFile(file, path.join(dir, 't.dbf'), { ...DEFAULTS, ...options }, reporter);
  return { table: contentsOf(result.path), notes: notes.join('\n'), dir, ...result };
}

/** Imports one column X, beside another that keeps blank rows from being left out. */
function column(values, { delimiter = ',', ...options } = {}) {
  const lines = values.map((value, i) => `${i}${delimiter}"${value}"\n`);
  const { table, notes } = imported(`n${delimiter}x\n${lines.join('')}`, options);
  return { type: table.types.X, values: table.rows.map((row) => row.X), notes, table };
}

module.exports = { column, contentsOf, imported };
