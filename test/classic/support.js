// Engine instances and a small table, for one test.
'use strict';

const path = require('node:path');

const c4 = require('../../dist/classic');
const { atEnd, scratchDir } = require('../support/scratch');

const FLAVOURS = ['fox', 'dbase', 'clipper'];
const FIELDS = [
  { name: 'NAME', type: 'C', len: 6, dec: 0 },
  { name: 'QTY', type: 'N', len: 5, dec: 1 },
  { name: 'DAY', type: 'D', len: 8, dec: 0 },
  { name: 'NOTE', type: 'M', len: 10, dec: 0 },
];
const ROWS = [
  { NAME: 'pear', QTY: '3.0', DAY: '19990105', NOTE: 'soft' },
  { NAME: 'apple', QTY: '-1.5', DAY: '20000229' },
  { NAME: 'fig', QTY: '3.0', NOTE: 'dried' },
  { NAME: 'plum', QTY: '10.0', DAY: '19650101' },
];
const TAGS = [
  { name: 'QTY', expression: 'QTY' },
  { name: 'NAME', expression: 'NAME', unique: c4.r4unique },
];

/** An instance that shows no errors and does not wait for locks. `settings` are by name. */
function user(flavour = 'fox', settings = {}) {
  const cb = c4.code4init(flavour);
  atEnd(() => c4.code4initUndo(cb));
  for (const [name, value] of Object.entries({ errOff: 1, lockAttempts: 1, ...settings }))
    c4[`code4${name}`](cb, value);
  return cb;
}

function set(db, row) {
  for (const [name, value] of Object.entries(row)) c4.f4memoAssign(c4.d4field(db, name), value);
}

function get(db, name) {
  return c4.f4memoStr(c4.d4field(db, name)).trim();
}

function add(db, row) {
  c4.d4appendStart(db, 0);
  c4.d4blank(db);
  set(db, row);
  return c4.d4append(db);
}

/** Creates and fills a table. It holds no lock afterwards. */
function fruit({
  flavour,
  settings,
  fields = FIELDS,
  tags = TAGS,
  rows = ROWS,
  name = 'FRUIT',
  cb = user(flavour, settings),
  dir = scratchDir(),
} = {}) {
  const file = path.join(dir, name);
  const db = c4.d4create(cb, file, fields, tags);
  for (const row of rows) add(db, row);
  c4.d4unlock(db);
  expect(takeError(cb)).toBe(0);
  return { cb, db, dir, file };
}

/** A field's values, from top to bottom, in a tag's order or in record order. */
function column(db, name, tag) {
  c4.d4tagSelect(db, tag === undefined ? null : c4.d4tag(db, tag));
  const values = [];
  for (let rc = c4.d4top(db); rc === 0; rc = c4.d4skip(db, 1)) values.push(get(db, name));
  return values;
}

function takeError(cb) {
  return c4.code4errorCode(cb, 0);
}

module.exports = { FIELDS, FLAVOURS, TAGS, add, c4, column, fruit, get, set, takeError, user };
