// Tags whose keys xbasedb would not have written.
'use strict';

const fs = require('node:fs');

const { recnosOf } = require('../support/people');
const { database, poke, snapshot } = require('../support/scratch');
const { FORMATS, createTable, fileOf } = require('./formats');
const { readTree } = require('./stored-entries');

const FIELDS = [
  { name: 'NAME', type: 'C', length: 12 },
  { name: 'N', type: 'N', length: 6 },
];
const rowsOf = (count, initials) =>
  Array.from({ length: count }, (_, N) => ({
    NAME: `${initials[N % initials.length]}${(N * 7919) % 10_007}`,
    N,
  }));

function replaceText(file, text, by) {
  poke(file, fs.readFileSync(file).indexOf(text), Buffer.from(by));
}

describe.each(FORMATS)('$format', ({ format, dialect }) => {
  const create = (rows, tag) =>
    createTable({
      dialect,
      encoding: 'cp850',
      fields: FIELDS,
      rows,
      tags: [
        { name: 'KEY', ...tag },
        { name: 'N', expression: 'N' },
      ],
    });

  describe('a tag that cannot be evaluated', () => {
    function unknown(tag = { expression: 'UPPER(NAME)' }) {
      const { dir, table, reopen } = create(rowsOf(3000, 'ab'), tag);
      const order = recnosOf(table, 'KEY');
      replaceText(fileOf(table, 'KEY'), 'UPPER', 'MYUDF');
      return { dir, order, reopen, table: reopen() };
    }

    test.each([
      { expression: 'UPPER(NAME)' },
      { expression: 'VAL(UPPER(STR(N)))', descending: true },
      { expression: 'NAME', filter: 'UPPER(NAME) = "A"' },
    ])('is walked both ways, with a warning: $expression', (tag) => {
      const { table, order } = unknown(tag);
      expect(table.warnings.join()).toMatch(/tag KEY .*MYUDF/);
      expect(recnosOf(table, 'KEY')).toEqual(order);
      expect(recnosOf(table, 'KEY', { reverse: true })).toEqual(order.toReversed());
      const cursor = table.cursor({ tag: 'KEY' });
      cursor.go(order[700]);
      cursor.skip(-200);
      expect(cursor.recno).toBe(order[500]);
      expect(table.check().problems).toEqual([]);
    });

    test('stops every write, and names the way out', () => {
      const { dir, table } = unknown();
      const before = snapshot(dir);
      expect(() => table.find('KEY', 'A')).toFailWith('UNSUPPORTED', 'MYUDF');
      for (const write of ['append', 'pack', 'zap', 'reindex'])
        expect(() => table[write]({})).toFailWith('STALE_INDEX', 'tag KEY', 'MYUDF', 'dropTag');
      expect(() => table.update(1, { NAME: 'x' })).toFailWith('STALE_INDEX');
      expect(() => table.appendMany([{}])).toFailWith('STALE_INDEX');
      expect(snapshot(dir)).toEqual(before);
      table.dropTag('KEY');
      table.append({ N: -1 });
      expect(table.check().problems).toEqual([]);
    });
  });

  test('a tag whose keys are computed in another way is noticed before the first write', () => {
    const { dir, table, reopen } = create(rowsOf(200, 'ab'), { expression: 'UPPER(NAME)' });
    replaceText(fileOf(table, 'KEY'), 'UPPER', 'LOWER');
    const again = reopen();
    const before = snapshot(dir);
    for (const write of [
      () => again.append({}),
      () => again.appendMany([{}]),
      () => again.update(1, { N: 0 }),
    ])
      expect(write).toFailWith('STALE_INDEX', 'tag KEY', 'Reindex');
    expect(snapshot(dir)).toEqual(before);
    again.reindex();
    again.append({});
    expect(again.check().problems).toEqual([]);
  });

  test('a record that another user has locked may be ahead of its key', () => {
    const { dir, table } = create(rowsOf(5, 'a'), { expression: 'NAME' });
    table.lock(2);
    replaceText(table.path, 'a7919', 'b7919');
    expect(database(dir).open('t').append({})).toBe(6);
    table.unlock();
    expect(() => database(dir).open('t').append({})).toFailWith('STALE_INDEX', 'record 2');
  });

  describe.each([300, 20_000])('a tag of %i keys in a national collation', (count) => {
    /** Ä sorts between A and C, which is where B was. */
    function national() {
      const { dir, table, reopen } = create(rowsOf(count, 'AAABCCCDDDEEE'), { expression: 'NAME' });
      const order = recnosOf(table, 'KEY');
      const index = fileOf(table, 'KEY');
      const swap = (file, places) => {
        const bytes = fs.readFileSync(file);
        for (const at of places(bytes)) bytes[at] = bytes[at] === 0x42 ? 0x8e : bytes[at];
        fs.writeFileSync(file, bytes);
      };
      const records = (bytes) => order.map((recno) => bytes.readUInt16LE(8) + (recno - 1) * 19 + 1);
      swap(table.path, records);
      swap(index, (bytes) =>
        readTree(index, 'KEY').pages.flatMap((page) => initialsOf(bytes, page)),
      );
      return { dir, order, table: reopen() };
    }

    /** The places where a page may hold the first letter of a key. */
    function initialsOf(bytes, { at, leaf, entries }) {
      const count = bytes.readUInt16LE(format === 'cdx' ? at + 2 : at);
      const every = (first, step, length = count) =>
        Array.from({ length }, (_, i) => first + i * step);
      if (format === 'ntx') return entries.map((entry) => entry.at + 4);
      if (format === 'mdx') return every(at + 12, 16);
      return leaf ? every(at + 511, -1, 488 - count * bytes[at + 23]) : every(at + 12, 20);
    }

    test('is walked in its own order, but not searched', () => {
      const { table, order } = national();
      expect(recnosOf(table, 'KEY').join()).toBe(order.join());
      const cursor = table.cursor({ tag: 'KEY' });
      const middle = Math.floor(count * 0.27);
      cursor.go(order[middle]);
      expect(cursor.get('NAME')).toMatch(/^Ä/);
      cursor.skip();
      expect(cursor.recno).toBe(order[middle + 1]);
      expect(() => table.find('KEY', 'C1')).toFailWith('STALE_INDEX', 'national collation');
      expect(() => recnosOf(table, 'KEY', { to: 'C' })).toFailWith('STALE_INDEX');
      expect(table.query().where('NAME = "Ä"').count()).toBe(Math.floor((count + 9) / 13));
    });

    test('stops writes until it is rebuilt', () => {
      const { dir, table } = national();
      const before = snapshot(dir);
      for (const write of ['append', 'pack'])
        expect(() => table[write]({})).toFailWith('STALE_INDEX', 'tag KEY', 'national collation');
      expect(snapshot(dir)).toEqual(before);
      table.reindex();
      table.append({ NAME: 'Ö' });
      expect(table.check().problems).toEqual([]);
    });
  });
});
