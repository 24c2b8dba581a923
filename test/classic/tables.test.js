'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { database, scratchDir, snapshot } = require('../support/scratch');
const {
  FIELDS,
  FLAVOURS,
  TAGS,
  add,
  c4,
  column,
  fruit,
  get,
  set,
  takeError,
  user,
} = require('./support');

describe.each(FLAVOURS)('%s', (flavour) => {
  test('makes the files of its product, and the main API reads them', () => {
    const { cb, db, dir, file } = fruit({ flavour });
    expect(c4.d4fileName(db)).toBe(`${file}.dbf`);
    const extension = c4.code4indexExtension(cb);
    c4.code4close(cb);
    expect([extension, ...fs.readdirSync(dir).sort()]).toEqual(
      {
        fox: ['cdx', 'FRUIT.cdx', 'FRUIT.dbf', 'FRUIT.fpt'],
        dbase: ['mdx', 'FRUIT.dbf', 'FRUIT.dbt', 'FRUIT.mdx'],
        clipper: ['ntx', 'FRUIT.cgp', 'FRUIT.dbf', 'FRUIT.dbt', 'name.ntx', 'qty.ntx'],
      }[flavour],
    );
    const table = database(dir).open('FRUIT');
    expect(table.find('NAME', 'pear')).toEqual({
      NAME: 'pear',
      QTY: 3,
      DAY: '1999-01-05',
      NOTE: 'soft',
    });
    expect(table.check().problems).toEqual([]);
  });

  test('d4remove and createTemp leave no file', () => {
    const { cb, db, dir } = fruit({ flavour });
    c4.i4create(db, path.join(dir, 'MORE'), [{ name: 'DAY', expression: 'DAY' }]);
    expect(c4.d4remove(db)).toBe(0);
    c4.code4createTemp(cb, 1);
    const clone = c4.d4openClone(fruit({ cb, dir }).db);
    c4.d4close(c4.code4data(cb, 'fruit'));
    expect(c4.d4recCount(clone)).toBe(4);
    expect([c4.d4close(clone), fs.readdirSync(dir)]).toEqual([0, []]);
  });

  test('packs, zaps and compresses', () => {
    const { db } = fruit({ flavour });
    c4.d4go(db, 2);
    c4.d4delete(db);
    expect([c4.d4pack(db), c4.d4recNo(db), c4.d4zap(db, 3, 99)]).toEqual([0, -1, 0]);
    c4.d4go(db, 1);
    set(db, { NOTE: 'x'.repeat(2000) });
    expect([c4.d4memoCompress(db), c4.d4recNo(db), c4.d4check(db)]).toEqual([0, 1, 0]);
    expect(column(db, 'NOTE', 'NAME')).toEqual(['dried', 'x'.repeat(2000)]);
  });
});

test('a table without a name is temporary', () => {
  const db = c4.d4create(user(), null, FIELDS, TAGS);
  const file = c4.d4fileName(db);
  expect([
    add(db, { NAME: 'a' }),
    fs.existsSync(file),
    c4.d4close(db),
    fs.existsSync(file),
  ]).toEqual([0, true, 0, false]);
});

test('d4remove spares a table that another user has open', () => {
  const { db, file } = fruit();
  const theirs = c4.d4open(user(), file);
  expect([c4.d4remove(db), fs.existsSync(`${file}.dbf`), c4.d4recCount(theirs)]).toEqual([
    c4.e4remove,
    true,
    4,
  ]);
});

test('a create that fails has its own code, and spares the old table', () => {
  const { cb, dir, file } = fruit({ settings: { safety: 0 } });
  c4.code4close(cb);
  const before = snapshot(dir);
  const tag = (more) => [{ name: 'T', expression: 'NAME', ...more }];
  const attempts = [
    [[{ name: 'A', type: 'I' }], null, c4.e4fieldType],
    [[{ name: '1', type: 'L' }], null, c4.e4data],
    [[], null, c4.e4data],
    [FIELDS, tag({ expression: 'NAME +' }), c4.e4unrecValue],
    [FIELDS, tag({ expression: 'PADR(NAME, 241)' }), c4.e4index],
    [FIELDS, tag({ filter: 'QTY' }), c4.e4create],
    [FIELDS, tag({ unique: 7 }), c4.e4tagInfo],
    [FIELDS, tag({ name: 'NO GOOD' }), c4.e4tagInfo],
  ];
  for (const [fields, tags, code] of attempts)
    expect([c4.d4create(cb, file, fields, tags), takeError(cb)]).toEqual([null, code]);
  c4.code4safety(cb, 1);
  expect([c4.d4create(cb, file, FIELDS, null), takeError(cb)]).toEqual([null, c4.e4create]);
  expect(snapshot(dir)).toEqual(before);
});

test('an open that fails has its own code', () => {
  const { cb, dir, file } = fruit({ settings: { accessMode: c4.OPEN4DENY_RW } });
  const other = user();
  const open = (name) => [c4.d4open(other, name), takeError(other)];
  expect(open(file)).toEqual([null, c4.e4access]);
  c4.code4close(cb);
  fs.writeFileSync(path.join(dir, 'JUNK.dbf'), 'junk');
  expect(open(path.join(dir, 'JUNK'))).toEqual([null, c4.e4data]);
  fs.rmSync(`${file}.cdx`);
  expect(open(file)).toEqual([null, c4.e4fileFind]);
  c4.code4errOpen(other, 0);
  expect(open(file)).toEqual([null, c4.r4noOpen]);
  c4.code4autoOpen(other, 0);
  expect(c4.d4recCount(c4.d4open(other, file))).toBe(4);
});

test('names follow the working directory at the time', () => {
  const { file } = fruit();
  expect(c4.d4recCount(c4.d4open(user(), path.relative('.', file)))).toBe(4);
});

test('code4flush, d4flushRecord and d4write store the buffer without moving', () => {
  const { cb, db, file } = fruit({ settings: { fileFlush: 1 } });
  const theirs = c4.d4open(user(), file);
  c4.d4go(db, 1);
  for (const [QTY, write] of [
    ['1.0', () => c4.code4flush(cb)],
    ['2.0', () => c4.d4flushRecord(db)],
    ['4.0', () => c4.d4write(db, -1)],
  ]) {
    set(db, { QTY });
    expect([write(), c4.d4changed(db, -1), c4.d4recNo(db), column(theirs, 'QTY')[0]]).toEqual([
      0,
      0,
      1,
      QTY,
    ]);
  }
});

test('a copied record gets memos of its own', () => {
  const { db } = fruit({ tags: null });
  c4.d4go(db, 1);
  c4.d4write(db, 2);
  c4.d4appendStart(db, 1);
  c4.d4append(db);
  c4.d4go(db, 1);
  set(db, { NOTE: 'hard' });
  expect(column(db, 'NOTE')).toEqual(['hard', 'soft', 'dried', '', 'soft']);
  expect(c4.d4check(db)).toBe(0);
});

test('a refused buffer stays, and so does the cursor', () => {
  const { db } = fruit();
  c4.d4go(db, 1);
  set(db, { NAME: 'fig' });
  expect([c4.d4skip(db, 1), c4.d4top(db), c4.d4recNo(db), get(db, 'NAME')]).toEqual([
    c4.r4unique,
    c4.r4unique,
    1,
    'fig',
  ]);
  expect([c4.d4refreshRecord(db), get(db, 'NAME'), c4.d4skip(db, 1)]).toEqual([0, 'pear', 0]);
});

test('a buffer that was never written is saved when the program ends', () => {
  const dir = scratchDir();
  c4.code4close(fruit({ dir }).cb);
  const script = `
    const c4 = require(${JSON.stringify(require.resolve('../../dist/classic'))});
    const db = c4.d4open(c4.code4init('fox'), 'FRUIT');
    c4.d4go(db, 1);
    c4.f4assign(c4.d4field(db, 'NAME'), 'late');`;
  require('node:child_process').execFileSync(process.execPath, ['-e', script], { cwd: dir });
  expect(database(dir).open('FRUIT').get(1).NAME).toBe('late');
});
