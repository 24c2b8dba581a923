// Where keys are much shorter than records, several tags are built from one reading of the table.
'use strict';

const { people } = require('../support/people');
const { database } = require('../support/scratch');

const FIELDS = [
  { name: 'ID', type: 'N', length: 8 },
  { name: 'NAME', type: 'C', length: 30 },
  { name: 'NOTES', type: 'M' },
  ...[1, 2, 3].map((i) => ({ name: `PAD${i}`, type: 'C', length: 240 })),
];
const ROWS = people(4000).map(({ ID, NAME }) => ({ ID, NAME, NOTES: `${(ID * 37) % 101}` }));
const TAGS = [
  { name: 'NAME', expression: 'UPPER(NAME)' },
  { name: 'DOWN', expression: 'ID', descending: true },
  { name: 'MEMO', expression: 'PADR(NOTES, 3)' },
  { name: 'LONG', expression: 'NAME + LEFT(PAD1, 65)' },
  { name: 'SOME', expression: 'LEFT(NAME, 2)', filter: 'ID % 3 = 0' },
  { name: 'FIRST', expression: 'LEFT(NAME, 1)', unique: 'first' },
];

const orders = (table) =>
  TAGS.map(({ name }) =>
    Array.from(table.rows({ tag: name, fields: ['ID'] }), ({ ID }) => ID).join(),
  );

describe.each(['foxpro', 'dbase4', 'clipper'])('%s', (dialect) => {
  // The least has room for some of the tags beside the sort, and the most for all.
  test.each([900_000, 2 ** 24])(
    'tags built together in %i bytes are those built alone',
    (sortMemory) => {
      const db = database(undefined, { access: 'exclusive', dialect, sortMemory });
      const alone = db.create('alone', { fields: FIELDS, rows: ROWS });
      for (const tag of TAGS) alone.createTags([tag]);
      const wanted = orders(alone);
      alone.close();

      const other = database(undefined, { access: 'exclusive', dialect, sortMemory });
      const table = other.create('t', { fields: FIELDS, rows: ROWS.slice(0, 2000) });
      table.createTags(TAGS);
      table.appendMany(ROWS.slice(2000));
      expect([orders(table), table.check().problems]).toEqual([wanted, []]);
      table.reindex();
      expect([orders(table), table.check().problems]).toEqual([wanted, []]);
    },
  );
});

test.each([
  ['a repeated key', { expression: 'LEFT(NAME, 1)', unique: 'reject' }, 'DUPLICATE_KEY'],
  ['a NULL key', { expression: 'GAP', unique: 'reject' }, 'INVALID_VALUE'],
])('%s in a later tag is refused, and no tag is left', (_fault, tag, code) => {
  const fields = [...FIELDS, { name: 'GAP', type: 'N', length: 8, nullable: true }];
  const rows = ROWS.map((row) => ({ ...row, GAP: row.ID === 3000 ? null : row.ID }));
  const db = database(undefined, { access: 'exclusive', dialect: 'vfp' });
  const table = db.create('t', { fields, rows });
  expect(() => table.createTags([TAGS[0], { name: 'BAD', ...tag }])).toFailWith(code, 'BAD');
  expect(table.tags).toEqual([]);
});
