'use strict';

const fs = require('node:fs');

const { recnosOf, seeded } = require('../support/people');
const { database, poke } = require('../support/scratch');
const { FORMATS, createTable, fileOf } = require('./formats');
const { depthOf, readTree } = require('./stored-entries');

const FIELDS = [
  { name: 'NAME', type: 'C', length: 60 },
  { name: 'N', type: 'N', length: 6 },
];
const NAME = { name: 'NAME', expression: 'NAME' };

const range = (count) => Array.from({ length: count }, (_, i) => i + 1);
const nameOf = (i) => String((i * 7919) % 10007).repeat(12);
const rowsOf = (count) => range(count).map((N) => ({ NAME: nameOf(N), N }));

describe.each(FORMATS)('$format', ({ format, dialect }) => {
  const create = (rows, tags = [NAME]) => createTable({ dialect, fields: FIELDS, tags, rows });

  test('a tree shrinks to one page when emptied, and grows back into the pages that it freed', () => {
    const { table } = create([], [{ ...NAME, filter: '.NOT. DELETED()' }]);
    const file = fileOf(table, 'NAME');
    for (const row of rowsOf(600)) table.append(row);
    expect(depthOf(file, 'NAME')).toBeGreaterThanOrEqual(3);
    const { size } = fs.statSync(file);
    for (const recno of range(600)) table.delete(recno);
    expect(readTree(file, 'NAME').pages).toMatchObject([{ leaf: true, entries: [] }]);
    expect(table.cursor({ tag: 'NAME' }).eof).toBe(true);
    for (const recno of range(600)) table.recall(recno);
    expect(fs.statSync(file).size).toBe(size);
    expect(table.check().problems).toEqual([]);
  });

  test('replacing a tag again and again does not grow its file', () => {
    const { table } = create(rowsOf(600), [NAME, { name: 'N', expression: 'N' }]);
    const { size } = fs.statSync(fileOf(table, 'NAME'));
    for (let i = 0; i < 5; i++) table.createTags([NAME], { overwrite: true });
    // A CDX needs two pages side by side for each new header.
    expect(fs.statSync(fileOf(table, 'NAME')).size).toBeLessThanOrEqual(size + 5 * 1024);
    expect(table.check().problems).toEqual([]);
  });

  test('appendMany merges many rows into full pages, and inserts a few in place', () => {
    const rows = rowsOf(2005);
    const pagesOf = (table) => readTree(fileOf(table, 'NAME'), 'NAME').pages.length;
    const { table } = create(rows.slice(0, 1000));
    table.appendMany(rows.slice(1000, 2000));
    expect(pagesOf(table)).toBe(pagesOf(create(rows.slice(0, 2000)).table));
    const before = fs.readFileSync(fileOf(table, 'NAME'));
    table.appendMany(rows.slice(2000));
    const after = fs.readFileSync(fileOf(table, 'NAME'));
    const changed = before.filter((byte, i) => byte !== after[i]).length;
    expect(changed).toBeLessThan(before.length / 8);
    expect(recnosOf(table, 'NAME')).toEqual(recnosOf(create(rows).table, 'NAME'));
  });

  test('a tag that rejects duplicates refuses them on every path, and changes nothing', () => {
    const { table } = create(rowsOf(100), [{ ...NAME, unique: 'reject' }]);
    const twin = { NAME: nameOf(7) };
    const fresh = range(50).map((i) => ({ NAME: `new ${i}` }));
    for (const write of [
      () => table.append(twin),
      () => table.update(8, twin),
      () => table.appendMany([twin]),
      () => table.appendMany([...fresh, twin]),
      () => table.appendMany([fresh[0], fresh[0]]),
    ]) {
      expect(write).toFailWith('DUPLICATE_KEY', 'tag NAME');
    }
    expect(() =>
      table.createTags([{ name: 'FEW', expression: 'N % 3', unique: 'reject' }]),
    ).toFailWith('DUPLICATE_KEY', 'tag FEW');
    expect([table.recordCount, table.tags.length]).toEqual([100, 1]);
    expect(table.check().problems).toEqual([]);
  });

  test('another user sees each change, however many were made since it last looked', () => {
    const { dir, table } = create(rowsOf(300));
    const other = database(dir).open('t');
    // An MDX's counter has eight bits.
    for (const changes of [1, 128, 256, 512]) {
      const cursor = other.cursor({ tag: 'NAME' });
      for (const i of range(changes)) table.update(1 + (i % 300), { NAME: `${changes} ${i}` });
      expect(other.find('NAME', `${changes} ${changes}`, { meta: true }).$recno).toBe(
        1 + (changes % 300),
      );
      expect(recnosOf(other, 'NAME')).toEqual(recnosOf(table, 'NAME'));
      cursor.close();
    }
  });

  test('two users who take turns to write leave one sound tree', () => {
    const { dir, table } = create(rowsOf(50));
    const users = [table, database(dir).open('t')];
    const random = seeded(3);
    for (const i of range(1200)) {
      const user = users[random(2)];
      const values = { NAME: random(2) === 0 ? 'same' : nameOf(i) };
      if (random(3) === 0) user.append(values);
      else user.update(1 + random(user.recordCount), values);
    }
    for (const user of users) expect(user.check().problems).toEqual([]);
  });

  test('a write moves the change counter that other programs watch', () => {
    const { table } = create(rowsOf(5));
    const file = fileOf(table, 'NAME');
    const at = { cdx: 11, ntx: 2, mdx: readTree(file, 'NAME').header + 20 }[format];
    const before = fs.readFileSync(file)[at];
    table.update(1, { NAME: 'other' });
    expect(fs.readFileSync(file)[at]).not.toBe(before);
  });
});

test('CDX leaves widen as record numbers outgrow them', () => {
  const { table } = createTable({
    dialect: 'foxpro',
    fields: [{ name: 'NAME', type: 'C', length: 200 }],
    tags: [NAME],
  });
  const widths = () => {
    const bytes = fs.readFileSync(table.indexFiles[0]);
    const leaves = readTree(table.indexFiles[0], 'NAME').pages.filter(({ leaf }) => leaf);
    return new Set(leaves.map(({ at }) => bytes[at + 23]));
  };
  for (const i of range(255)) table.append({ NAME: `${i % 7}` });
  expect(widths()).toEqual(new Set([3]));
  for (const i of range(300)) table.append({ NAME: `${i % 7}` });
  expect(widths()).toContain(4);
  expect(recnosOf(table, 'NAME', { from: '3', to: '3' })).toHaveLength(80);
  expect(table.check().problems).toEqual([]);
});

describe.each(FORMATS.slice(1))(
  'equal keys that another engine left in no order, in $format',
  ({ dialect }) => {
    const COUNT = 900;

    function shuffled() {
      const { dir, table, reopen } = createTable({
        dialect,
        fields: FIELDS,
        tags: [NAME],
        rows: range(COUNT).map((N) => ({ NAME: 'same', N })),
      });
      const file = fileOf(table, 'NAME');
      const entries = readTree(file, 'NAME').pages.flatMap((page) => page.entries);
      for (const { at, recno } of entries)
        poke(file, at, new Uint8Array(Uint32Array.of(1 + ((recno * 371) % COUNT)).buffer));
      return { dir, table: reopen() };
    }

    test('are each found when their records change', () => {
      const { table } = shuffled();
      expect(table.check().problems).toEqual([]);
      for (const recno of range(COUNT))
        table.update(recno, { NAME: recno % 3 === 0 ? 'other' : `z${recno}` });
      expect(table.find('NAME', 'same')).toBeUndefined();
      expect(table.check().problems).toEqual([]);
    });

    test.each([false, true])(
      'are each met once by a walk that changes some (reverse: %s)',
      (reverse) => {
        const { table } = shuffled();
        const order = recnosOf(table, 'NAME', { reverse });
        const met = [];
        for (const { N } of table.rows({ tag: 'NAME', from: 'same', to: 'same', reverse })) {
          met.push(N);
          if (N % 3 > 0) table.update(N, { NAME: 'moved' });
        }
        expect(met).toEqual(order);
      },
    );

    test('keep a cursor in its place while another user adds keys', () => {
      const { dir, table } = shuffled();
      const order = recnosOf(table, 'NAME');
      const other = database(dir).open('t');
      const met = [];
      for (const cursor = table.cursor({ tag: 'NAME' }); !cursor.eof; cursor.skip()) {
        met.push(cursor.recno);
        if (met.length % 5 === 0) other.append({ NAME: 'earlier' });
      }
      expect(met).toEqual(order);
    });
  },
);
