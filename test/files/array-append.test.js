// An array is written a window at a time, a long one on two threads, and any other iterable row by
// row. They must agree.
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
    return [
      { type: one(random, 'C', 'C', 'V'), length, binary: false },
      make,
      ['x'.repeat(length + 1), '\uD800', 7],
    ];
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
  (random) => {
    const letters = one(random, 'aé ', 'aé€\0\x1A');
    const make = () => textOf(random, letters, 9).repeat(random(one(random, 3, 90, 2000)));
    const orBytes = () => (random(40) === 0 ? Buffer.from(make()) : make());
    return [
      { type: 'M', binary: random(6) === 0 && letters.length === 3 },
      orBytes,
      [5, 'four \uD800'],
    ];
  },
  (random) => [{ type: 'I' }, () => random(1000), [0.5, 2 ** 31]],
  (random) => [{ type: one(random, 'B', 'Y') }, () => (random(2e6) - 1e6) / 7, [-Infinity, 'x']],
  (random) => {
    const moment = () => new Date(day(random).getTime() + random(86_400_000));
    const make = () => (random(2) === 0 ? moment() : moment().toISOString());
    return [{ type: 'T' }, make, ['2023-01-01T24:00', new Date(NaN), {}]];
  },
];

const ODD_ROWS = [
  (row) => ({ ...row, $deleted: true }),
  ({ F0, ...rest }) => ({ ...rest, f0: F0 }),
  (row) => Object.create(row),
  () => ({}),
];

function makeCase(random, leastRows) {
  const kinds = Array.from({ length: 1 + random(7) }, () => one(random, ...KINDS)(random));
  const fields = kinds.map(([field], i) => ({
    ...field,
    name: `F${i}`,
    nullable: random(3) === 0,
  }));
  const blanks = one(random, [null], [null], [null, undefined]);
  const valueOf = (make) => (random(12) === 0 ? one(random, ...blanks) : make());
  const rows = Array.from({ length: leastRows + random(900) }, () =>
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

function outcome(definition, rows, access) {
  const db = database(undefined, { dialect: 'vfp', access });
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

/** They make a record so long that 600 fill more than four blocks. */
const PADDING = Array.from({ length: 28 }, (_, i) => ({ name: `PAD${i}`, type: 'C', length: 254 }));

afterEach(() => jest.restoreAllMocks());

test.each([
  ['short', 65, [], 120],
  ['long', 600, PADDING, 40],
])(
  'a %s array gives the files, or the error, that an iterator of its rows gives',
  (_size, leastRows, padding, numRuns) => {
    const ahead = jest.spyOn(native, 'bulkFillAhead');
    const results = new Set();
    const property = fc.property(
      fc.nat(),
      fc.constantFrom('cp1252', 'utf-8', 'gbk'),
      fc.constantFrom('exclusive', 'shared'),
      (seed, encoding, access) => {
        const { fields, rows } = makeCase(seeded(seed), leastRows);
        const definition = { fields: [...fields, ...padding], encoding };
        const whole = outcome(definition, rows, access);
        expect(whole).toEqual(outcome(definition, rows.values(), access));
        results.add(typeof whole.result);
      },
    );
    fc.assert(property, { numRuns });
    expect(results).toEqual(new Set(['number', 'object']));
    expect(ahead.mock.calls.length > numRuns).toBe(padding.length > 0);
  },
);

describe.each([
  [200, []],
  [900, PADDING],
])('among %i rows', (count, padding) => {
  const fields = [{ name: 'NOTES', type: 'M' }, ...padding, { name: 'OK', type: 'L' }];
  const rowsWith = (NOTES) =>
    Array.from({ length: count }, (_, i) => ({ NOTES: i === count - 30 ? NOTES : `Größe ${i}` }));

  test.each([
    ['clipper', 'cp850', 'the \x1A end', 'INVALID_VALUE', '0x1A'],
    ['foxpro', 'cp1252', 'a \x80 b', 'ENCODING', 'U+0080'],
    ['foxpro', 'cp850', 'five €', 'ENCODING', 'U+20AC'],
  ])('a %s memo in %s cannot be %j', (dialect, encoding, memo, code, cause) => {
    const table = database(undefined, { dialect }).create('t', { fields, encoding });
    expect(() => table.appendMany(rowsWith(memo))).toFailWith(code, `row ${count - 29}`, cause);
    expect(table.recordCount).toBe(0);
  });

  test.each(['cp1252', 'cp850'])('memos in %s keep their text, around a wide one', (encoding) => {
    const rows = rowsWith(encoding === 'cp850' ? '░▒▓ \0 █' : '€ \0 ‰');
    const table = database().create('t', { fields, encoding, rows });
    expect([...table.rows({ fields: ['NOTES'] })]).toEqual(rows);
  });
});

const FIELDS = [{ name: 'ID', type: 'N', length: 9 }];
const numbered = (count) => Array.from({ length: count }, (_, ID) => ({ ID }));

test('an array with an iterator of its own is iterated', () => {
  const table = database().create('t', { fields: FIELDS });
  const rows = Object.assign(numbered(100), { [Symbol.iterator]: () => [{ ID: 7 }].values() });
  table.appendMany(rows);
  expect([...table.rows()]).toEqual([{ ID: 7 }]);
});

test.each([
  [200, []],
  [900, PADDING],
])(
  'the getters of %i plain rows run once each, whatever their values and neighbours',
  (count, padding) => {
    const fields = [
      { name: 'ID', type: 'N', length: 18 },
      { name: 'TEXT', type: 'C', length: 9 },
    ];
    const table = database().create('t', { fields: [...fields, ...padding], encoding: 'utf-8' });
    let reads = 0;
    const counted = {
      get ID() {
        return 1e15 + ++reads;
      },
      get TEXT() {
        return `é${++reads}`;
      },
    };
    table.appendMany(
      Array(count)
        .fill(counted)
        .with(count / 2, { id: 0 }),
    );
    const wanted = Array.from({ length: count - 1 }, (_, i) => ({
      ID: 1e15 + 2 * i + 1,
      TEXT: `é${2 * i + 2}`,
    }));
    expect([...table.rows({ fields: ['ID', 'TEXT'] })]).toEqual(
      wanted.toSpliced(count / 2, 0, { ID: 0, TEXT: '' }),
    );
  },
);

describe('while a long array is appended', () => {
  const COUNT = 900;
  const fields = [...FIELDS, ...PADDING];
  const idsOf = (table) => Array.from(table.rows({ fields: ['ID'] }), ({ ID }) => ID);
  const withGetter = (work) =>
    numbered(COUNT).with(500, {
      get ID() {
        work();
        return 500;
      },
    });
  let db, table;
  beforeEach(() => {
    db = database(undefined, { access: 'exclusive' });
    table = db.create('t', { fields, rows: [{ ID: -1 }] });
  });

  test('a getter sees none of its rows, and can append to another table', () => {
    const other = db.create('other', { fields });
    const seen = [];
    const rows = withGetter(() => seen.push(idsOf(table), other.appendMany(numbered(COUNT))));
    expect(table.appendMany(rows)).toBe(COUNT);
    expect(seen).toEqual([[-1], COUNT]);
    expect(idsOf(table)).toEqual([-1, ...numbered(COUNT).keys()]);
    expect(idsOf(other)).toEqual([...numbered(COUNT).keys()]);
  });

  test('a getter that closes the table ends the append, with nothing added', () => {
    expect(() => table.appendMany(withGetter(() => table.close()))).toThrow(
      expect.objectContaining({ code: 'CLOSED' }),
    );
    expect(idsOf(db.open('t'))).toEqual([-1]);
  });

  test('the first of two invalid rows is named, though the second is met first', () => {
    const rows = numbered(COUNT).with(100, { ID: 1e12 }).with(200, { ID: 'x' });
    expect(() => table.appendMany(rows)).toThrow('row 101 of those to append');
    expect(idsOf(table)).toEqual([-1]);
  });

  test('a fault that the other thread meets is thrown, with nothing added', () => {
    const counter = { name: 'N', type: 'I', autoIncrement: { next: 2 ** 31 - 300 } };
    const counted = db.create('counted', { fields: [...fields, counter] });
    expect(() => counted.appendMany(numbered(COUNT))).toThrow('has run out of values');
    expect(counted.recordCount).toBe(0);
    counted.append({ ID: 1 });
    expect(counted.get(1).N).toBe(2 ** 31 - 300);
  });
});

test('an iterator is not read past the row that is refused', () => {
  const table = database().create('t', { fields: FIELDS });
  const rows = numbered(500).with(300, { ID: 1e12 }).values();
  expect(() => table.appendMany(rows)).toThrow('row 301 of those to append');
  expect(rows.next().value).toEqual({ ID: 301 });
});

function fill(field, cells, { codes = new Uint16Array(0), memos } = {}) {
  const [layout, records] = [Uint32Array.from(field), Buffer.alloc(20, ' ')];
  const packed = memos && Buffer.from(Uint32Array.from(memos).buffer);
  native.cellsFill(layout, records, 10, 0, 2, Float64Array.from(cells), 'a€bcde', codes, packed);
  return `${records}${packed?.subarray(12) ?? ''}`;
}

const TEXT = [1, 0, 3, 0, 0, 0];
const DEFERRED = 65_536;

test('the addon fills records and deferred memos', () => {
  const memos = [0, DEFERRED, 4, 2];
  expect(fill(TEXT, [1, 65_536 + 1], { memos })).toBe('a         €       bcde');
});

test.each([
  ['a field past the record', [1, 8, 3, 0, 0, 0], [1, 1], {}],
  ['too few cells', TEXT, [1], {}],
  ['a cell past the text', TEXT, [1, 5 * 65_536 + 2], {}],
  ['a cell before the text', TEXT, [1, -1], {}],
  ['part of a code page', TEXT, [1, 1], { codes: new Uint16Array(256) }],
  ['an unknown kind of cell', [99, 0, 3, 0, 0, 0], [1, 1], {}],
  ['a date outside the calendar', [3, 0, 8, 0, 0, 0], [-1, -1], {}],
  ['a memo past the text', TEXT, [1, 1], { memos: [0, DEFERRED, 4, 3] }],
  ['a memo past its pack', TEXT, [1, 1], { memos: [0, DEFERRED, 5, 0] }],
])('the addon refuses to fill records with %s', (_name, ...given) => {
  expect(() => fill(...given)).toThrow(expect.objectContaining({ code: 'INVALID_ARGUMENT' }));
});
