// The three formats that can be written, and how their files are named.
'use strict';

const path = require('node:path');

const { database, scratchDir } = require('../support/scratch');

const FORMATS = [
  { format: 'cdx', dialect: 'foxpro' },
  { format: 'mdx', dialect: 'dbase4' },
  { format: 'ntx', dialect: 'clipper' },
];

/** The file that holds a production tag of `table`. */
function fileOf(table, tag) {
  const own = table.indexFiles.find((file) => path.parse(file).name.toUpperCase() === tag);
  return own ?? table.indexFiles[0];
}

/** A table called `t` in a new folder. `reopen` closes it and opens it in a new database. */
function createTable(definition, options) {
  const dir = scratchDir();
  let table = database(dir, options).create('t', definition);
  const reopen = (others) => {
    table.close();
    table = database(dir, { ...options, ...others }).open('t');
    return table;
  };
  return { dir, table, reopen };
}

module.exports = { FORMATS, createTable, fileOf };
