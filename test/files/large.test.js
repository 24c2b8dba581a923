// Files past 2 and 4 GiB. They are sparse, so they take no room.
'use strict';

const fs = require('node:fs');

const { database, poke } = require('../support/scratch');
const { be32, fileOf, le32, reopen } = require('./build');

const FIELDS = [
  { name: 'NAME', type: 'C', length: 189 },
  { name: 'NOTE', type: 'M' },
];
const HEADER = 97;
const RECORD = 200;

/** A table of as many records as fit in `size` bytes. The last is called 'last'. */
function sparseTable(size, options) {
  const table = database().create('t', { fields: FIELDS });
  const count = Math.floor((size - HEADER - 1) / RECORD);
  table.close();
  poke(table.path, HEADER, [0]);
  poke(table.path, HEADER + (count - 1) * RECORD, `${' last'.padEnd(RECORD)}\x1A`);
  poke(table.path, 4, le32(count));
  return { count, table: reopen(table, options) };
}

describe.each(['shared', 'exclusive'])('opened %s', (access) => {
  test.each([2 ** 31 + 1000, 2 ** 32 + 1000])(
    'a table of %i bytes reads, and grows by choice',
    (size) => {
      const { count, table } = sparseTable(size, { access });
      expect([table.recordCount, table.get(count).NAME, table.warnings]).toEqual([
        count,
        'last',
        [],
      ]);
      expect([...table.rows({ reverse: true, limit: 2 })].map((row) => row.NAME)).toEqual([
        'last',
        '',
      ]);
      expect(() => table.append({})).toFailWith('LIMIT', 'largeFiles');
      expect(() => table.appendMany([{}])).toFailWith('LIMIT', 'largeFiles');
      table.update(count, { NOTE: 'in place' });

      const large = reopen(table, { access, largeFiles: true });
      large.append({ NAME: 'one', NOTE: 'memo' });
      large.appendMany([{ NAME: 'two' }]);
      const again = reopen(large);
      expect([0, 1, 2].map((i) => Object.values(again.get(count + i)))).toEqual([
        ['last', 'in place'],
        ['one', 'memo'],
        ['two', null],
      ]);
      expect(fs.statSync(table.path).size).toBe(HEADER + (count + 2) * RECORD + 1);
    },
  );

  test('a memo file stops at 2 GiB too, and by choice passes 4', () => {
    const table = database().create('t', { fields: FIELDS, access });
    table.close();
    poke(fileOf(table, 'fpt'), 0, be32(2 ** 26));
    fs.truncateSync(fileOf(table, 'fpt'), 2 ** 32);
    const bounded = reopen(table, { access });
    expect(() => bounded.append({ NOTE: 'x' })).toFailWith('LIMIT', 't.fpt', 'largeFiles');
    const large = reopen(bounded, { access, largeFiles: true });
    large.append({ NOTE: 'far' });
    expect([...reopen(large).rows()]).toEqual([{ NAME: '', NOTE: 'far' }]);
  });
});

test.each([
  ['exclusive', 2 ** 31 - 1],
  ['shared', 2 ** 30],
])('opened %s, the last record that fits in %i bytes is taken', (access, limit) => {
  const { count, table } = sparseTable(limit - RECORD, { access });
  expect(() => table.appendMany([{}, {}])).toFailWith('LIMIT');
  expect(table.append({ NAME: 'fits' })).toBe(count + 1);
  expect(() => table.append({})).toFailWith('LIMIT');
  const again = reopen(table);
  expect([again.recordCount, again.warnings]).toEqual([count + 1, []]);
  expect(fs.statSync(table.path).size).toBe(HEADER + (count + 1) * RECORD + 1);
});
