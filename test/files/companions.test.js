// Finding the files that go with a table.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { createPeople, FIELDS, TAGS, recnosOf } = require('../support/people');
const { database, poke, scratchDir } = require('../support/scratch');
const { column, dbf, fileOf, folderOf, fpt } = require('./build');

const NOTES = dbf({ version: 0xf5, fields: [['NOTE', 'M', 10]], records: ['          8'] });

test('they are found in any letter case, and keep it when rewritten', () => {
  const db = database();
  createPeople(db, 20).close();
  const names = ['PEOPLE.FPT', 'People.Dbf', 'pEOPLE.cDX'];
  for (const name of names)
    fs.renameSync(path.join(db.dir, name.toLowerCase()), path.join(db.dir, name));
  const table = db.open('people');
  table.append({ NOTES: 'new' });
  table.pack();
  table.compressMemo();
  expect([table.tags.length, table.warnings, table.get(21).NOTES]).toEqual([3, [], 'new']);
  table.close();
  expect(fs.readdirSync(db.dir).sort()).toEqual(names);
  expect(() => createPeople(db)).toFailWith('FILE_EXISTS');
});

test.each([
  ['CUST.DBF', ['CUST.CDX', 'CUST.CPG', 'CUST.DBF', 'CUST.FPT']],
  ['Cust', ['Cust.cdx', 'Cust.cpg', 'Cust.dbf', 'Cust.fpt']],
])('new ones follow the case of %s', (name, files) => {
  const db = database();
  db.create(name, { fields: FIELDS, tags: TAGS, encoding: 'utf-8' }).close();
  expect(fs.readdirSync(db.dir).sort()).toEqual(files);
});

(process.platform === 'linux' ? test : test.skip)('the nearest spelling wins', () => {
  const files = { 't.dbf': NOTES, 'T.FPT': fpt([1, 'far']), 't.FPT': fpt([1, 'near']) };
  expect(column(database(folderOf(files)).open('t'))).toEqual(['near']);
});

test.each([
  ['t.dbc', 't.DCT'],
  ['t.scx', 't.sct'],
  ['t.frx', 't.frt'],
  ['t.dat', 't.fpt'],
])('the memos of %s are in %s', (table, memo) => {
  const db = database(folderOf({ [table]: NOTES, [memo]: fpt([1, 'one']) }));
  expect(column(db.open(table))).toEqual(['one']);
});

test('a link to nothing cannot lead out of a confined folder', () => {
  const [dir, outside] = [scratchDir(), scratchDir()];
  fs.symlinkSync(path.join(outside, 'new.dbf'), path.join(dir, 'file.dbf'));
  fs.symlinkSync(path.join(outside, 'none'), path.join(dir, 'folder'));
  fs.symlinkSync('loop.dbf', path.join(dir, 'loop.dbf'));
  const db = database(dir, { confine: true });
  for (const name of ['file', 'folder/t']) {
    expect(() => db.open(name)).toFailWith('ACCESS_DENIED');
    expect(() => db.create(name, { fields: FIELDS })).toFailWith('ACCESS_DENIED');
  }
  expect(() => db.open('loop')).toFailWith('IO', 'loop');
  expect(fs.readdirSync(outside)).toEqual([]);
});

test('an NTX says which lock bytes its program uses', () => {
  const db = database();
  const table = createPeople(db, 1, { dialect: 'clipper' });
  const [index] = table.indexFiles;
  table.close();
  poke(index, 0, [fs.readFileSync(index)[0] | 0x10]);
  db.open('people').lock(1);
  const other = database(db.dir).open('people', {
    lockProtocol: 'clipper-ntxlock2',
    lockTimeout: 0,
  });
  expect(() => other.lock(1)).toFailWith('LOCKED');
});

describe('a table in a database container', () => {
  const LONG = 'customer_surname';

  /** The second of two fields whose long names start alike has a tag by its long name. */
  function setUp(link) {
    const db = database();
    const objects = [
      [1, 1, 'Database', 'Database'],
      [2, 1, 'Table', 'orders'],
      [3, 2, 'Field', 'customer_since'],
      [4, 2, 'Field', LONG],
    ];
    db.create('SHOP.DBC', {
      fields: [
        { name: 'OBJECTID', type: 'I' },
        { name: 'PARENTID', type: 'I' },
        { name: 'OBJECTTYPE', type: 'C', length: 10 },
        { name: 'OBJECTNAME', type: 'C', length: 128 },
      ],
      rows: objects.map(([OBJECTID, PARENTID, OBJECTTYPE, OBJECTNAME]) => ({
        OBJECTID,
        PARENTID,
        OBJECTTYPE,
        OBJECTNAME,
      })),
    }).close();
    const short = '(CUSTOMER_2    )';
    const table = db.create('orders', {
      dialect: 'vfp',
      fields: ['CUSTOMER_S', 'CUSTOMER_2'].map((name) => ({ name, type: 'C', length: 1 })),
      tags: [{ name: 'SURNAME', expression: short }],
      rows: [{ CUSTOMER_S: 'a', CUSTOMER_2: 'z' }],
    });
    table.close();
    const index = fileOf(table, 'cdx');
    poke(index, fs.readFileSync(index).indexOf(short), LONG);
    poke(table.path, 97, link);
    return db;
  }

  test('has its tags kept current through their long names', () => {
    const table = setUp('.\\shop.dbc').open('orders');
    table.append({ CUSTOMER_S: 'b', [LONG]: 'y' });
    expect([recnosOf(table, 'SURNAME'), table.check().problems]).toEqual([[2, 1], []]);
  });

  test('is copied with the short names in its tags', () => {
    const db = setUp('shop.dbc');
    expect(db.copyTable(db.open('orders'), 'free').tags[0].expression).toBe('CUSTOMER_2');
  });

  test('still reads when the container is damaged', () => {
    const db = setUp('shop.dbc');
    fs.writeFileSync(path.join(db.dir, 'SHOP.DBC'), 'junk');
    const table = db.open('orders');
    expect(column(table)).toEqual(['a']);
    expect(table.warnings[0]).toContain('database container');
  });
});
