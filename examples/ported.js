// A program in CodeBase's style: handles, return codes, and a record buffer that moves write back.
'use strict';

const path = require('node:path');

const c4 = require('xbasedb/classic');

const { BOOKS, withDatabase } = require('./support');

const FIELD_INFO = [
  { name: 'TITLE', type: c4.r4str, len: 20, dec: 0 },
  { name: 'YEAR', type: c4.r4num, len: 4, dec: 0 },
];
const TAG_INFO = [
  { name: 'TITLE', expression: 'TITLE', filter: '', unique: c4.r4unique, descending: 0 },
];

withDatabase(({ dir }) => {
  const cb = c4.code4init('fox');
  const name = path.join(dir, 'BOOKS');

  c4.code4errOpen(cb, 0);
  const db = c4.d4open(cb, name) ?? c4.d4create(cb, name, FIELD_INFO, TAG_INFO);
  c4.error4exitTest(cb);
  const title = c4.d4field(db, 'TITLE');
  const year = c4.d4field(db, 'YEAR');

  for (const book of [...BOOKS.rows, BOOKS.rows[0]]) {
    c4.d4appendStart(db, 0);
    c4.f4assign(title, book.TITLE);
    c4.f4assignInt(year, book.YEAR);
    if (c4.d4append(db) === c4.r4unique) console.log(`${book.TITLE} is there already`);
  }

  c4.d4tagSelect(db, c4.d4tag(db, 'TITLE'));
  if (c4.d4seek(db, 'Emma') === c4.r4success) c4.f4assignInt(year, 1816);
  for (let rc = c4.d4top(db); rc === c4.r4success; rc = c4.d4skip(db, 1))
    console.log(c4.f4str(title), c4.f4str(year));

  const query = c4.relate4init(db);
  c4.relate4querySet(query, 'YEAR > 1850');
  c4.relate4sortSet(query, 'YEAR');
  for (let rc = c4.relate4top(query); rc === c4.r4success; rc = c4.relate4skip(query, 1))
    console.log(`After 1850: record ${c4.d4recNo(db)}`);
  c4.relate4free(query, 0);

  c4.code4initUndo(cb);
});
