// What the examples share: a folder to work in, and a small table of books.
'use strict';

const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const { Database } = require('xbasedb');

const BOOKS = {
  fields: [
    { name: 'TITLE', type: 'C', length: 20 },
    { name: 'AUTHOR', type: 'C', length: 10 },
    { name: 'YEAR', type: 'N', length: 4 },
    { name: 'IN_STOCK', type: 'L' },
  ],
  rows: [
    { TITLE: 'Persuasion', AUTHOR: 'Austen', YEAR: 1817, IN_STOCK: true },
    { TITLE: 'Middlemarch', AUTHOR: 'Eliot', YEAR: 1871, IN_STOCK: false },
    { TITLE: 'Emma', AUTHOR: 'Austen', YEAR: 1815, IN_STOCK: true },
    { TITLE: 'Dracula', AUTHOR: 'Stoker', YEAR: 1897, IN_STOCK: true },
  ],
};

/** Runs `work` on a database in a new folder, and removes the folder afterwards. */
function withDatabase(work) {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'xbasedb-example-'));
  const db = new Database(dir);
  try {
    work(db);
  } finally {
    db.close();
    fs.rmSync(dir, { recursive: true });
  }
}

function titles(rows) {
  return Array.from(rows, (row) => row.TITLE).join(', ');
}

module.exports = { BOOKS, titles, withDatabase };
