// The first inputs of each fuzz target: files and programs that the product itself makes.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { Database } = require('../..');
const { viewOf } = require('../../dist/api/views');
const { checkExpression } = require('../../dist/expression/checker');
const { compile } = require('../../dist/expression/compiler');
const { DIALECTS, be32, bytes, dbf, le32, pad } = require('../files/build');
const { FIELDS, TAGS, people } = require('../support/people');

// In the order of the native enums, since an input's first byte picks the format.
const MEMO_FORMATS = { foxpro: 0, vfp: 0, dbase3: 1, clipper: 1, dbase4: 2 };
const INDEX_FORMATS = ['.cdx', '.idx', '.mdx', '.ntx', '.ndx'];
const CACHED = 0x80;
/** As in expression.cc. */
const RECORD_LENGTH = 96;

const EXPRESSIONS = [
  'UPPER(C)+LOWER(V)+DTOS(D)+STR(N,8,2)',
  'ALLTRIM(M)-PADC(C,20,"*")+STRZERO(I,6)',
  'IIF(L .AND. .NOT. DELETED() .OR. ISNULL(V), N*B/I, Y%3-2^RECNO()+RECCOUNT())',
  'STRTRAN(STUFF(C,2,1,"ab"),"a","xyz")+CHRTRAN(V,"ab","c")+REPLICATE(CHR(I),3)',
  'AT("a",C)+RAT("a",M)+OCCURS("a",V)+LEN(SUBSTR(C,I,2))+ASC(C)+VAL(V)',
  'LIKE("*a?",C) .AND. C==V .AND. C<M .AND. "a"$C .AND. EMPTY(NVL(V,""))',
  'ROUND(SQRT(ABS(N)),1)+INT(EXP(B))+FLOOR(LOG(Y))+CEILING(MOD(I,N))',
  'YEAR(D+I)+MONTH(CTOD(C))+DAY(STOD(V))+DOW(DATE(I,2,3))+HOUR(T)',
  'TTOC(T,1)+DTOC(DATE())+BINTOC(I)+DESCEND(C)',
];

function expressionSeeds(db, encoding) {
  const fields = [
    { name: 'C', type: 'C', length: 20 },
    { name: 'V', type: 'V', length: 12, nullable: true },
    { name: 'N', type: 'N', length: 10, decimals: 2 },
    ...Array.from('DLMIBYT', (type) => ({ name: type, type })),
  ];
  const row = { C: 'banana', V: '20240229', N: -12.5, D: '2024-02-29', L: true, M: 'a memo' };
  const rows = [{ ...row, I: 3, B: 0.5, Y: 7.25, T: '2024-02-29T13:30:00' }, {}];
  const table = db.create(`values-${encoding}`, { fields, rows, encoding });
  const { scope, schema } = viewOf(table).core;
  const stored = fs.readFileSync(table.path).subarray(-2 * schema.recordLength - 1);
  const records = [0, 1].map((i) => pad(stored.subarray(i * schema.recordLength), RECORD_LENGTH));
  return EXPRESSIONS.map((text) => bytes(...records, compile(checkExpression(text, scope).node)));
}

/** The two formats that we only read: a root over two leaves of one key each. */
function readOnlyIndexes() {
  const pages = (...contents) => bytes(...contents.map((parts) => pad(bytes(...parts), 512)));
  const none = le32(2 ** 32 - 1);
  const ndx = pages(
    [le32(1), le32(4), le32(0), [4, 0, 41, 0, 0, 0, 12, 0], le32(0), 'NAME'],
    [le32(1), le32(2), le32(0), 'fern', le32(3)],
    [le32(1), le32(0), le32(1), 'fern'],
    [le32(1), le32(0), le32(2), 'moss'],
  );
  const idx = pages(
    [le32(512), none, le32(2048), [4, 0, 0, 0], 'NAME'],
    [[1, 0, 2, 0], none, none, 'fern', be32(1024), 'moss', be32(1536)],
    [[2, 0, 1, 0], none, le32(1536), 'fern', be32(1)],
    [[2, 0, 1, 0], le32(1024), none, 'moss', be32(2)],
  );
  return [
    ['.ndx', ndx],
    ['.idx', idx],
  ];
}

/** Makes small tables whose trees have several levels and free pages. */
function makeTables(db) {
  const deep = { name: 'DEEP', expression: 'PADL(NAME,100,CITY)', descending: true };
  for (const dialect of DIALECTS) {
    const rows = people(40);
    db.create(dialect, { dialect, fields: FIELDS, rows: rows.slice(0, 12) }).close();
    const tags = { foxpro: [deep], dbase3: [deep], clipper: [deep, TAGS[0]] }[dialect] ?? [
      TAGS[0],
      { name: 'BORN', expression: 'BORN', filter: 'ACTIVE', unique: 'first' },
    ];
    const table = db.create(`${dialect}-indexed`, { dialect, fields: FIELDS, rows, tags });
    if (dialect === 'foxpro') table.createTags([TAGS[1]], { file: 'name.idx' });
    for (let recno = 1; recno <= 25; recno++) table.update(recno, { NAME: 'same', CITY: '' });
    table.close();
  }
}

/** The seeds by target. `dir` is an empty folder to work in. */
function makeSeeds(dir) {
  const db = new Database(dir);
  makeTables(db);
  const expression = ['cp1252', 'gbk', 'utf-8'].flatMap((name) => expressionSeeds(db, name));
  db.close();

  const read = (name) => fs.readFileSync(path.join(dir, name));
  const names = fs.readdirSync(dir);
  const inputs = (format, file) => [0, CACHED].map((mode) => bytes([format | mode], file));
  const dbase7 = dbf({
    version: 4,
    driver: 'DBWINUS0',
    fields: [['ID', '+', 4]],
    records: [' abcd'],
  });
  const tables = [...DIALECTS, 'values-cp1252'].map((name) => read(`${name}.dbf`));
  const indexes = names
    .filter((name) => INDEX_FORMATS.includes(path.extname(name)))
    .map((name) => [path.extname(name), read(name)]);
  return {
    table: [...tables, dbase7].flatMap((file) => inputs(0, file)),
    memo: Object.entries(MEMO_FORMATS).flatMap(([dialect, format]) =>
      inputs(format, read(`${dialect}.${format === 0 ? 'fpt' : 'dbt'}`)),
    ),
    index: [...indexes, ...readOnlyIndexes()].flatMap(([extension, file]) =>
      inputs(INDEX_FORMATS.indexOf(extension), file),
    ),
    expression,
  };
}

module.exports = { makeSeeds };
