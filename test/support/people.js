// A table that many tests use.
'use strict';

const FIELDS = [
  { name: 'ID', type: 'N', length: 10 },
  { name: 'NAME', type: 'C', length: 30 },
  { name: 'CITY', type: 'C', length: 20 },
  { name: 'AMOUNT', type: 'N', length: 12, decimals: 2 },
  { name: 'BORN', type: 'D' },
  { name: 'ACTIVE', type: 'L' },
  { name: 'NOTES', type: 'M' },
];

const TAGS = [
  { name: 'ID', expression: 'ID' },
  { name: 'NAME', expression: 'UPPER(NAME)' },
  { name: 'CB', expression: 'CITY+DTOS(BORN)' },
];

/** Gives whole numbers below a bound, the same ones for the same seed. */
function seeded(seed) {
  let state = seed * 2654435761 + 1;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % bound;
  };
}

function person(id, random) {
  const letter = () => 'abcdefghijklmnopqrstuvwxyzABCDE'[random(31)];
  return {
    ID: id,
    NAME: Array.from({ length: 3 + random(18) }, letter).join(''),
    CITY: `City ${random(40)}`,
    AMOUNT: (random(2_000_000) - 500_000) / 100,
    BORN: new Date(Date.UTC(1930, 0, 1 + random(30_000))).toISOString().slice(0, 10),
    ACTIVE: random(2) === 1,
    NOTES: random(4) === 0 ? 'note '.repeat(1 + random(60)) : null,
  };
}

/** Rows with the IDs 1 to `count`. */
function people(count, seed = 1) {
  const random = seeded(seed);
  return Array.from({ length: count }, (_, i) => person(i + 1, random));
}

function createPeople(db, count = 0, definition = {}) {
  return db.create('people', { fields: FIELDS, tags: TAGS, rows: people(count), ...definition });
}

/** The record numbers in a tag's order, those of deleted records included. */
function recnosOf(table, tag, options) {
  const rows = table.rows({ tag, fields: [], meta: true, includeDeleted: true, ...options });
  return Array.from(rows, (row) => row.$recno);
}

module.exports = { FIELDS, TAGS, createPeople, people, recnosOf, seeded };
