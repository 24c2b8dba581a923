// An array is written a window at a time, and any other iterable row by row. They must agree.
'use strict';

const fc = require('fast-check');

const { native } = require('../../dist/native');
const { seeded } = require('../support/people');
const { database, snapshot } = require('../support/scratch');

const one = (random, ...choices) => choices[random(choices.length)];
const textOf = (random, letters, most) =>
  Array.from({ length: random(most + 1) }, () => one(random, ...letters)).join('');
const day = (random) => new Date(Date.UTC(1899, 0, 1 + random(60_000)));

/** Each gives a field, a maker of values that it holds, and some that it refuses. */
const KINDS = [
  (random) => {
    const length = 2 + random(one(random, 8, 40, 250));
    const letters = one(random, 'abc !', 'abc é€\0');
    const most = letters.includes('é') ? Math.floor(length / 3) : length;
    const make = () => textOf(random, letters, most).padEnd(random(40) === 0 ? length + 3 : 0);
    return [{ type: 'C', length, binary: false }, make, ['x'.repeat(length + 1), '\uD800', 7]];
  },
  (random) => {
    const decimals = random(5);
    const length = decimals + 4 + random(12);
    const make = () => {
      const value = (random(2e6) - 1e6) * 10 ** (random(length - decimals - 2) - 6);
      return random(30) === 0 ? String(Math.trunc(value)) : value;
    };
    return [{ type: 'N', length, decimals }, make, [NaN, Infinity, -1e20, 'x']];
  },
  (random) => {
    const make = () => (random(20) === 0 ? day(random) : day(random).toISOString().slice(0, 10));
    return [{ type: 'D' }, make, ['2023-02-29', '2023-1-1 x', 5]];
  },
  (random) => [{ type: 'L' }, () => random(2) === 0, [1, 'T']],
  (random) => [{ type: 'M' }, () => textOf(random, 'aé ', 9).repeat(random(900)), [5]],
  (random) => [{ type: 'I' }, () => random(1000), [0.5]],
];

const ODD_ROWS = [
  (row) => ({ ...row, $deleted: true }),
  ({ F0, ...rest }) => ({ ...rest, f0: F0 }),
  (row) => Object.create(row),
  () => ({}),
];

function makeCase(random) {
  const kinds = Array.from({ length: 1 + random(7) }, () => one(random, ...KINDS)(random));
  const fields = kinds.map(([field], i) => ({
    ...field,
    name: `F${i}`,
    nullable: random(3) === 0,
  }));
  const valueOf = (make) => (random(12) === 0 ? one(random, null, undefined) : make());
  const rows = Array.from({ length: 65 + random(900) }, () =>
    Object.fromEntries(kinds.map(([, make], i) => [`F${i}`, valueOf(make)])),
  );
  for (let faults = one(random, 0, 0, 1, 3); faults > 0; faults--) {
    const i = random(kinds.length);
    const fault = one(random, { [`F${i}`]: one(random, ...kinds[i][2]) }, { OTHER: 1 });
    Object.assign(rows[random(rows.length)], fault);
  }
  for (let odd = random(3); odd > 0; odd--) {
    const i = random(rows.length);
    rows[i] = one(random, ...ODD_ROWS)(rows[i]);
  }
  return { fields, rows };
}

function outcome(definition, rows) {
  const db = database(undefined, { dialect: 'vfp', access: 'exclusive' });
  const table = db.create('t', definition);
  let result;
  try {
    result = table.appendMany(rows);
  } catch ({ code, message }) {
    result = { code, message: message.replace(db.dir, '') };
  }
  db.close();
  return { result, files: snapshot(db.dir) };
}

test('an array gives the files, or the error, that an iterator of its rows gives', () => {
  const results = new Set();
  const property = fc.property(fc.nat(), fc.constantFrom('cp1252', 'utf-8'), (seed, encoding) => {
    const { fields, rows } = makeCase(seeded(seed));
    const whole = outcome({ fields, encoding }, rows);
    expect(whole).toEqual(outcome({ fields, encoding }, rows.values()));
    results.add(typeof whole.result);
  });
  fc.assert(property, { numRuns: 120 });
  expect(results).toEqual(new Set(['number', 'object']));
});

const FIELDS = [{ name: 'ID', type: 'N', length: 9 }];
const numbered = (count) => Array.from({ length: count }, (_, ID) => ({ ID }));

test('an array with an iterator of its own is iterated', () => {
  const table = database().create('t', { fields: FIELDS });
  const rows = Object.assign(numbered(100), { [Symbol.iterator]: () => [{ ID: 7 }].values() });
  table.appendMany(rows);
  expect([...table.rows()]).toEqual([{ ID: 7 }]);
});

test('the getters of plain rows run once each, whatever their values and neighbours', () => {
  const fields = [
    { name: 'ID', type: 'N', length: 18 },
    { name: 'TEXT', type: 'C', length: 9 },
  ];
  const table = database().create('t', { fields, encoding: 'utf-8' });
  let reads = 0;
  const counted = {
    get ID() {
      return 1e15 + ++reads;
    },
    get TEXT() {
      return `é${++reads}`;
    },
  };
  table.appendMany(Array(200).fill(counted).with(100, { id: 0 }));
  const wanted = Array.from({ length: 199 }, (_, i) => ({
    ID: 1e15 + 2 * i + 1,
    TEXT: `é${2 * i + 2}`,
  }));
  expect([...table.rows()]).toEqual(wanted.toSpliced(100, 0, { ID: 0, TEXT: '' }));
});

test('an iterator is not read past the row that is refused', () => {
  const table = database().create('t', { fields: FIELDS });
  const rows = numbered(500).with(300, { ID: 1e12 }).values();
  expect(() => table.appendMany(rows)).toThrow('row 301 of those to append');
  expect(rows.next().value).toEqual({ ID: 301 });
});

test.each([
  ['a field past the record', [1, 8, 3, 0, 0, 0], [1, 1], undefined],
  ['too few cells', [1, 0, 3, 0, 0, 0], [1], undefined],
  ['a cell past the text', [1, 0, 3, 0, 0, 0], [1, 65_536 + 2], undefined],
  ['a cell before the text', [1, 0, 3, 0, 0, 0], [1, -1], undefined],
  ['part of a code page', [1, 0, 3, 0, 0, 0], [1, 1], new Uint8Array(256)],
  ['an unknown kind of cell', [9, 0, 3, 0, 0, 0], [1, 1], undefined],
])('the addon refuses to fill records with %s', (_name, field, cells, codePage) => {
  const layout = Uint32Array.from(field);
  expect(() =>
    native.cellsFill(layout, Buffer.alloc(20), 10, 0, 2, Float64Array.from(cells), 'a€', codePage),
  ).toThrow(expect.objectContaining({ code: 'INVALID_ARGUMENT' }));
});
