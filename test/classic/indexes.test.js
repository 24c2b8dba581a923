'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { FLAVOURS, add, c4, column, fruit, takeError } = require('./support');

const DAY = { name: 'DAY', expression: 'DTOS(DAY)' };

function tagNames(db) {
  const names = [];
  for (let tag = c4.d4tagNext(db, null); tag !== null; tag = c4.d4tagNext(db, tag))
    names.push(c4.t4alias(tag));
  return names;
}

describe.each(FLAVOURS)('%s', (flavour) => {
  test('a second index is found, closed, opened and rebuilt', () => {
    const { cb, db, dir } = fruit({ flavour });
    const name = path.join(dir, 'MORE');
    const index = c4.i4createCB(db, name, [DAY]);
    expect(c4.i4fileName(index)).toBe(
      `${name}.${{ fox: 'cdx', dbase: 'mdx', clipper: 'cgp' }[flavour]}`,
    );
    expect([c4.d4index(db, 'more') === index, c4.d4index(db, 'NOPE'), takeError(cb)]).toEqual([
      true,
      null,
      0,
    ]);
    expect(tagNames(db)).toEqual(
      flavour === 'fox' ? ['NAME', 'QTY', 'DAY'] : ['QTY', 'NAME', 'DAY'],
    );
    expect([c4.i4open(db, name), takeError(cb)]).toEqual([null, c4.e4instance]);

    c4.d4tagSelect(db, c4.i4tag(index, 'DAY'));
    expect([c4.i4close(index), c4.d4tagSelected(db)]).toEqual([0, null]);
    add(db, { NAME: 'lime', DAY: '19700101' });
    const again = c4.i4open(db, name);
    expect([c4.d4check(db), takeError(cb), c4.i4reindex(again)]).toEqual([
      c4.e4index,
      c4.e4index,
      0,
    ]);
    expect(column(db, 'NAME', 'DAY')).toEqual(['fig', 'plum', 'lime', 'pear', 'apple']);
  });

  test('i4create replaces an index only without safety, and only if it succeeds', () => {
    const { cb, db, dir } = fruit({ flavour, tags: null });
    const name = path.join(dir, 'MORE');
    const create = (tags) => [c4.i4create(db, name, tags) !== null, takeError(cb), tagNames(db)];
    c4.i4close(c4.i4create(db, name, [DAY, { name: 'OLD', expression: 'NAME' }]));
    expect(create([DAY])).toEqual([false, c4.e4create, []]);
    c4.code4safety(cb, 0);
    expect(create([{ name: 'DAY', expression: 'QTY', unique: c4.e4unique }])).toEqual([
      false,
      c4.e4unique,
      [],
    ]);
    const spared = c4.i4open(db, name);
    expect(c4.i4tagInfo(spared).map(({ expression }) => expression)).toEqual(['DTOS(DAY)', 'NAME']);
    expect(create([DAY])).toEqual([false, c4.e4create, ['DAY', 'OLD']]);
    c4.i4close(spared);
    expect(create([{ name: 'DAY', expression: 'QTY', unique: c4.r4uniqueContinue }])).toEqual([
      true,
      c4.r4uniqueContinue,
      ['DAY'],
    ]);
    expect(column(db, 'NAME', 'DAY')).toEqual(['apple', 'pear', 'plum']);
  });

  test('each tag reports a duplicate in its own mode', () => {
    const tags = [
      { name: 'NAME', expression: 'NAME', unique: c4.r4unique },
      { name: 'NAME2', expression: 'DAY', unique: c4.e4unique },
    ];
    const { db } = fruit({ flavour, tags });
    expect([
      add(db, { NAME: 'fig', DAY: '20200101' }),
      add(db, { NAME: 'new', DAY: '19990105' }),
    ]).toEqual([c4.r4unique, c4.e4unique]);
  });

  test('a rebuild says when a tag leaves a duplicate out', () => {
    const tags = [
      { name: 'QTY', expression: 'QTY', filter: "NAME <> 'pear'", unique: c4.r4uniqueContinue },
    ];
    const { db } = fruit({ flavour, tags });
    expect([c4.d4reindex(db), add(db, { QTY: '10' })]).toEqual([0, 0]);
    expect([c4.d4reindex(db), c4.i4reindex(c4.d4index(db, ''))]).toEqual([25, 25]);
  });

  test('keys that use TRIM and DESCEND', () => {
    const { db } = fruit({
      flavour,
      tags: [{ name: 'T', expression: 'TRIM(LEFT(NAME, 1)) + DESCEND(DAY)' }],
    });
    expect([column(db, 'NAME', 'T'), c4.d4check(db)]).toEqual([
      ['apple', 'fig', 'pear', 'plum'],
      0,
    ]);
  });
});

test.each(['fox', 'dbase'])('%s: tags are added and removed, for a clone too', (flavour) => {
  const { cb, db } = fruit({ flavour });
  const clone = c4.d4openClone(db);
  const index = c4.d4index(db, null);
  expect([c4.i4tagAdd(index, [DAY]), column(clone, 'NAME', 'DAY')]).toEqual([
    0,
    ['fig', 'plum', 'pear', 'apple'],
  ]);
  expect([c4.i4tagAdd(index, [DAY]), takeError(cb)]).toEqual([c4.e4tagName, c4.e4tagName]);
  expect([
    c4.i4tagRemove(c4.d4tag(db, 'DAY')),
    c4.d4tagSelected(clone),
    tagNames(clone).sort(),
  ]).toEqual([0, null, ['NAME', 'QTY']]);
  expect(c4.t4close(c4.d4tag(db, 'QTY'))).toBe(c4.e4notSupported);
});

test('Clipper tags open and close one by one', () => {
  const { cb, db, dir, file } = fruit({ flavour: 'clipper' });
  expect([c4.i4tagAdd(c4.d4index(db, ''), [DAY]), takeError(cb)]).toEqual([
    c4.e4notSupported,
    c4.e4notSupported,
  ]);
  expect([c4.t4close(c4.d4tag(db, 'QTY')), tagNames(db)]).toEqual([0, ['NAME']]);
  c4.d4close(db);
  fs.rmSync(`${file}.cgp`);
  expect([c4.d4open(cb, file), takeError(cb)]).toEqual([null, c4.e4open]);
  c4.code4autoOpen(cb, 0);
  const bare = c4.d4open(cb, file);
  expect(c4.t4alias(c4.t4open(bare, path.join(dir, 'QTY')))).toBe('QTY');
  expect(column(bare, 'QTY', 'QTY')).toEqual(['-1.5', '3.0', '3.0', '10.0']);
});

test('two Clipper tables in a folder can have tags of one name', () => {
  const { cb, dir } = fruit({ flavour: 'clipper' });
  const { db } = fruit({ cb, dir, name: 'OTHER', rows: [{ NAME: 'z' }] });
  expect([tagNames(db), column(db, 'NAME', 'NAME'), add(db, { NAME: 'z' })]).toEqual([
    ['QTY', 'NAME'],
    ['z'],
    c4.r4unique,
  ]);
});
