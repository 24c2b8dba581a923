'use strict';

const fs = require('node:fs');

const fc = require('fast-check');

const { getEncoding } = require('../../dist/codec/encoding');
const { fieldReader } = require('../../dist/codec/field-readers');
const { RowBatch } = require('../../dist/codec/row-batch');
const { compileRowReader } = require('../../dist/codec/row-reader');
const { SingleRow } = require('../../dist/codec/single-row');
const { native } = require('../../dist/native');
const { seeded } = require('../support/people');
const { database, poke } = require('../support/scratch');

const pick = (random, from, count) =>
  Array.from({ length: count }, () => from[random(from.length)]).join('');

/** Each gives a field, and a maker of its stored text. Some of those are damaged. */
const KINDS = [
  (random) => {
    const length = 1 + random([8, 70, 254][random(3)]);
    const letters = [
      'a \0!',
      'a \0!\x80\xA0\xC3\xA9\xFF',
      ['a', ' ', '\xC3\xA9', '\xB0\xA1', '\xE2\x82\xAC', '\xF0\x9F\x98\x80'],
      ['a', ' ', '\xC3\xA9'],
    ][random(4)];
    const varying = random(3) === 0;
    const shortBit = varying && random(8) > 0 ? { offset: 1, mask: 1 << random(8) } : undefined;
    return [
      { storage: varying ? 'varchar' : 'text', length, binary: random(8) === 0, shortBit },
      () =>
        (pick(random, letters, random(length + 1)) + pick(random, '  \0', length)).slice(
          0,
          length - varying,
        ) + (varying ? String.fromCharCode(random(length + 2)) : ''),
    ];
  },
  (random) => {
    const [length, decimals] = [1 + random(20), random(2) * random(16)];
    const digits = (count) => pick(random, '0012345679', count);
    const make = () => {
      const whole = `${random(3) === 0 ? '-' : ''}${digits(random(length + 1))}`;
      const text = [
        ...`${whole}${decimals > 0 ? '.' : ''}${digits(decimals)}`.padStart(length).slice(-length),
      ];
      if (random(3) === 0) text[random(length)] = pick(random, ' -+.,:/*e\0\xB1', 1);
      return random(20) === 0 ? ' '.repeat(length) : text.join('');
    };
    return [{ storage: 'number', length, decimals }, make];
  },
  (random) => {
    const two = (most) => String(random(most + 1)).padStart(2, '0');
    const make = () => {
      const day = random(2) === 0 ? `${two(13)}${two(32)}` : `02${28 + random(3)}`;
      const text = [...`${['0000', '1900', '2000', '2023', '2024', '9999'][random(6)]}${day}`];
      if (random(4) === 0) text[random(8)] = pick(random, ' /:\0\xB1', 1);
      return text.join('');
    };
    return [{ storage: 'date', length: 8 }, make];
  },
  (random) => [{ storage: 'logical', length: 1 }, () => pick(random, 'TF? ', 1)],
  (random) => {
    const [storage, length] = [
      ['integer', 4],
      ['double', 8],
      ['currency', 8],
    ][random(3)];
    const make = () =>
      pick(random, '\0\x01\x7F\x80\xF0\xFF', random(length + 1)).padEnd(
        length,
        pick(random, '\0 \xFF', 1),
      );
    return [{ storage, length }, make];
  },
  (random) => {
    const make = () => {
      const bytes = Buffer.alloc(8);
      bytes.writeUInt32LE(
        [0, 1_721_425, 5_373_484, 2_400_000 + random(99_999)][random(4)] + random(2),
      );
      bytes.writeUInt32LE(random(3) > 0 ? random(86_400_000) : 86_399_999 + random(3), 4);
      return random(20) === 0 ? ' '.repeat(8) : bytes.toString('latin1');
    };
    return [{ storage: 'dateTime', length: 8 }, make];
  },
];

/** The first two bytes of a record hold NULL bits and short bits, and its last field ends the buffer. */
function makeTable(random) {
  let offset = 2;
  const fields = Array.from({ length: 1 + random(6) }, (_, i) => {
    const [field, make] = KINDS[random(KINDS.length)](random);
    const nullBit = random(4) === 0 ? { offset: 0, mask: 1 << i } : undefined;
    offset += field.length;
    return { decimals: 0, ...field, offset: offset - field.length, nullBit, make };
  });
  const count = 1 + random([3, 900][random(2)]);
  const record = () =>
    String.fromCharCode(random(256), random(256)) + fields.map(({ make }) => make()).join('');
  const bytes = Buffer.from(Array.from({ length: count }, record).join(''), 'latin1');
  return { fields, count, stride: offset, bytes };
}

test('cells give the rows and warnings that a row reader does, in a batch or singly', () => {
  const property = fc.property(
    fc.nat(),
    fc.constantFrom('cp1252', 'cp866', 'utf-8', 'gbk', 'shift_jis'),
    fc.boolean(),
    (seed, encoding, guessed) => {
      const random = seeded(seed);
      const { fields, count, stride, bytes } = makeTable(random);
      const heard = [];
      // It counts as reported after so many times, so that the change comes in the middle.
      const times = 1 + random(2) * random(50);
      const guess = {
        get reported() {
          return heard.filter((what) => what === 'not ASCII').length >= times;
        },
        report: () => heard.push('not ASCII'),
      };
      const settings = {
        encoding: getEncoding(encoding),
        dates: random(3) === 0 ? 'date' : 'string',
        numbers: random(3) === 0 ? 'string' : 'number',
        guess: guessed ? guess : undefined,
        onUnreadable: (_field, recno, why) => heard.push(`${recno} ${why}`),
      };
      const read = compileRowReader(
        fields.map((field, i) => [`F${i}`, fieldReader(field, settings)]),
      );
      const wanted = Array.from({ length: count }, (_, row) => row).filter(() => random(5) > 0);
      const singly = wanted.map((row) => read(bytes, row * stride, row + 1));
      const warnings = heard.splice(0);
      const batch = new RowBatch(read, stride);
      batch.load(bytes, count);
      expect(wanted.map((row) => batch.read(row, row + 1))).toEqual(singly);
      expect(heard.splice(0)).toEqual(warnings);
      const record = Buffer.alloc(stride);
      const single = new SingleRow(read, record);
      const readAlone = (row) => (bytes.copy(record, 0, row * stride), single.read(row + 1));
      expect(wanted.map(readAlone)).toEqual(singly);
      expect(heard).toEqual(warnings);
    },
  );
  fc.assert(property, { numRuns: 400 });
});

test('a row with more text than its cells can point into is whole', () => {
  const fields = Array.from({ length: 140 }, (_, i) => ({ name: `F${i}`, type: 'C', length: 254 }));
  const rows = [254, 235, 9].map((length) =>
    Object.fromEntries(fields.map(({ name }) => [name, name.padEnd(length, 'é')])),
  );
  expect([...database().create('t', { fields, rows }).rows()]).toEqual(rows);
});

const UTF8 = new Uint16Array(0);

function cut(field, count, room, characters = UTF8) {
  const [layout, cells] = [Uint32Array.from(field), Buffer.alloc(room)];
  native.cellsCut(layout, Buffer.alloc(20, 'a'), 10, 0, count, 1, cells, characters);
  return cells;
}

test('the addon cuts cells into just enough room', () => {
  expect(cut([1, 0, 10, 0, 0, 0], 2, 76).toString('latin1', 56)).toBe('a'.repeat(20));
});

test.each([
  ['a field past the record', [1, 8, 3, 0, 0, 0], 2, 99],
  ['a NULL bit past the record', [1, 0, 3, 0, 10, 1], 2, 99],
  ['a date of another length', [3, 0, 7, 0, 0, 0], 2, 99],
  ['an integer of another length', [7, 8, 2, 0, 0, 0], 2, 99],
  ['a short bit past the record', [1, 0, 3, 80, 0, 0], 2, 99],
  ['more rows than there are', [1, 0, 3, 0, 0, 0], 3, 99],
  ['too little room', [1, 0, 10, 0, 0, 0], 2, 75],
  ['part of a code page', [1, 0, 10, 0, 0, 0], 2, 99, new Uint16Array(255)],
])('the addon refuses to cut cells with %s', (_name, ...given) => {
  expect(() => cut(...given)).toThrow(expect.objectContaining({ code: 'INVALID_ARGUMENT' }));
});

test('the addon refuses to make a cutter whose buffers are too small', () => {
  const layout = Uint32Array.of(1, 2, 8, 0, 0, 0);
  const make = (record, room) =>
    native.cellsCutter(layout, Buffer.alloc(record, 'a'), Buffer.alloc(room), UTF8);
  expect(make(10, 32)()).toBe('aaaaaaaa');
  for (const sizes of [
    [9, 32],
    [10, 31],
  ])
    expect(() => make(...sizes)).toThrow(expect.objectContaining({ code: 'INVALID_ARGUMENT' }));
});

test('a row is whole though a listener reads another while it is made', () => {
  const db = database();
  const fields = [
    { name: 'BAD', type: 'N', length: 5 },
    { name: 'NAME', type: 'C', length: 5 },
    { name: 'ID', type: 'N', length: 5 },
  ];
  const created = db.create('t', {
    fields,
    rows: [
      { BAD: 1, NAME: 'one', ID: 1 },
      { BAD: 22222, NAME: 'other', ID: 2 },
    ],
  });
  created.close();
  poke(created.path, fs.readFileSync(created.path).indexOf('22222'), 'wrong');
  const inner = [];
  const table = db.open('t', { onWarning: () => inner.push(table.get(1)) });
  for (let i = 0; i < 100; i++) table.get(1);
  expect(table.get(2)).toEqual({ BAD: null, NAME: 'other', ID: 2 });
  expect(inner).toEqual([{ BAD: 1, NAME: 'one', ID: 1 }]);
});
