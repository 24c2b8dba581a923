// Rows may spell their fields in any case, and carry $recno and $deleted. The writers adapt to them.
'use strict';

const { native } = require('../../dist/native');
const { database, poke } = require('../support/scratch');

const COUNT = 900;
const FIELDS = [
  { name: 'ID', type: 'N', length: 9 },
  { name: 'NAME', type: 'C', length: 9 },
  { name: 'VALUEOF', type: 'C', length: 9 },
  ...Array.from({ length: 28 }, (_, i) => ({ name: `PAD${i}`, type: 'C', length: 254 })),
];

class Person {
  constructor(id) {
    this.id = id;
    this.name = `n${id}`;
  }
}

class Titled {
  constructor(id) {
    this.id = id;
  }

  get NAME() {
    return `n${this.id}`;
  }

  get name() {
    return 'ignored';
  }
}

const SHAPES = {
  'lower case': (id) => ({ id, name: `n${id}` }),
  'an undefined value': (ID) => ({ ID, NAME: `n${ID}`, PAD0: undefined }),
  $recno: (ID) => ({ ID, NAME: `n${ID}`, $recno: 5, $deleted: false }),
  'a class': (id) => new Person(id),
  'no prototype': (Id) => Object.assign(Object.create(null), { Id, Name: `n${Id}` }),
};
const ODD_SHAPES = {
  getters: (id) => new Titled(id),
  'a name that objects have': (id) => ({ id, name: `n${id}`, ...(id % 2 && { valueOf: '' }) }),
};

const make = (shapeOf) => Array.from({ length: COUNT }, (_, i) => shapeOf(i)(i));
const wanted = make(() => (ID) => ({ ID, NAME: `n${ID}` }));
const create = () => database().create('t', { fields: FIELDS });
const stored = (table) => [...table.rows({ fields: ['ID', 'NAME'] })];

afterEach(() => jest.restoreAllMocks());

test.each(Object.entries(SHAPES))(
  'an array of rows with %s goes by two threads',
  (_name, shape) => {
    const table = create();
    const alone = jest.spyOn(native, 'bulkAdd');
    table.appendMany(make(() => shape));
    expect(alone).not.toHaveBeenCalled();
    expect(stored(table)).toEqual(wanted);
  },
);

test.each([1, 20, 100])('rows may change their shape after every %i', (run) => {
  const shapes = Object.values({ ...SHAPES, ...ODD_SHAPES });
  const rows = make((i) => shapes[Math.floor(i / run) % shapes.length]);
  const table = create();
  table.appendMany(rows);
  table.appendMany(rows.values());
  for (const row of rows) table.append(row);
  expect(stored(table)).toEqual([...wanted, ...wanted, ...wanted]);
});

describe.each([
  ['an array', (rows) => rows],
  ['an iterator', (rows) => rows.values()],
])('in %s of lower-case rows', (_name, given) => {
  const rows = make(() => SHAPES['lower case']);

  test('$deleted marks its row alone', () => {
    const table = create();
    table.appendMany(
      given(rows.with(700, { id: 700, $deleted: true }).with(701, { id: 701, $deleted: 1 })),
    );
    expect(stored(table).map(({ ID }) => ID)).toEqual([...rows.keys()].toSpliced(700, 1));
    expect(table.recordCount).toBe(COUNT);
  });

  test.each([
    [{ id: 1, ID: 2 }, 'INVALID_ARGUMENT', 'given twice'],
    [{ id: 1, nmae: undefined }, 'UNKNOWN_FIELD', 'nmae'],
    [{ id: 1, name: undefined, $other: 1 }, 'UNKNOWN_FIELD', '$other'],
    [{ id: 'x', $recno: 1 }, 'INVALID_VALUE', 'field ID'],
  ])('%j is refused', (row, code, cause) => {
    const table = create();
    expect(() => table.appendMany(given(rows.with(700, row)))).toFailWith(code, 'row 701', cause);
    expect(table.recordCount).toBe(0);
  });
});

test.each(['ID', 'id'])('$deleted may be a getter of rows with %s', (key) => {
  class Gone {
    [key] = 1;

    get $deleted() {
      return true;
    }
  }
  const rows = make(() => () => new Gone());
  const table = create();
  table.appendMany(rows);
  table.appendMany(rows.values());
  expect([table.recordCount, stored(table)]).toEqual([2 * COUNT, []]);
});

test('a hidden property does not make up for a misspelt one', () => {
  const odd = Object.defineProperty({ id: 1, nmae: 'x' }, 'name', { value: '' });
  const rows = make(() => SHAPES['lower case']).with(700, odd);
  expect(() => create().appendMany(rows)).toFailWith('UNKNOWN_FIELD', 'nmae');
});

test('a row that throws for a property it lacks is asked for no other', () => {
  const get = (row, key) => (key in row ? row[key] : row.missing.property);
  const table = database().create('t', { fields: FIELDS.slice(0, 2) });
  table.append(new Proxy(wanted[1], { get }));
  expect(stored(table)).toEqual([wanted[1]]);
});

test('an array is no row, whatever its properties', () => {
  expect(() => create().append(Object.assign([], { ID: 1, $recno: 2 }))).toFailWith(
    'INVALID_ARGUMENT',
    'a row must be',
  );
});

describe.each(['NAME', 'name'])('where the encoding is a guess, rows with %s', (key) => {
  const LANGUAGE_AT = 29;
  const rows = make(() => () => ({ [key]: 'é' }));
  function open(onWarning) {
    const db = database();
    const created = db.create('t', { fields: FIELDS });
    created.close();
    poke(created.path, LANGUAGE_AT, [0]);
    return db.open('t', { onWarning });
  }

  test('are refused if the listener throws, and stored once it has been told', () => {
    const table = open(() => {
      throw new Error('no guesses');
    });
    expect(() => table.appendMany(rows)).toThrow('no guesses');
    expect(table.appendMany(rows)).toBe(COUNT);
    expect([table.recordCount, table.get(COUNT).NAME]).toEqual([COUNT, 'é']);
  });

  test('bring no warning from behind a bad row', () => {
    const table = open();
    expect(() => table.appendMany(rows.with(0, { [key]: 'much too long' }))).toThrow('row 1 of');
    expect(table.warnings).toEqual([]);
  });
});
