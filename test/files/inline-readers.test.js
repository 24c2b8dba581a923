'use strict';

const fc = require('fast-check');

const { getEncoding } = require('../../dist/codec/encoding');
const { fieldReader } = require('../../dist/codec/field-readers');
const { compileRowReader } = require('../../dist/codec/row-reader');
const { seeded } = require('../support/people');

const SETTINGS = {
  encoding: getEncoding('cp1252'),
  dates: 'string',
  numbers: 'number',
  onUnreadable: () => {},
};

/** The field ends the buffer, so that a read past it would throw. */
function expectSameReadings(field, makeText) {
  const read = fieldReader({ offset: 1, decimals: 0, ...field }, SETTINGS);
  const readRow = compileRowReader([['value', read]]);
  const records = Array.from({ length: 60 }, () => Buffer.from(`*${makeText()}`, 'latin1'));
  expect(records.map((record) => readRow(record, 0, 1).value)).toEqual(
    records.map((record) => read(record, 0, 1)),
  );
}

test('a row has the text that its field alone reads', () => {
  const property = fc.property(fc.integer({ min: 1, max: 70 }), fc.nat(), (length, seed) => {
    const random = seeded(seed);
    const pick = (from, count) =>
      Array.from({ length: count }, () => from[random(from.length)]).join('');
    expectSameReadings({ storage: 'text', length }, () =>
      (pick('a \0!\xA0\xFF', random(length + 1)) + pick('  \0', length)).slice(0, length),
    );
  });
  fc.assert(property, { numRuns: 200 });
});

test('a row has the number that its field alone reads, also where a byte is wrong', () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 17 }),
    fc.nat(6),
    fc.nat(),
    (length, decimals, seed) => {
      const random = seeded(seed);
      expectSameReadings({ storage: 'number', length, decimals }, () => {
        const digits = (count) => Array.from({ length: count }, () => random(10)).join('');
        const text = [
          ...`${digits(1 + random(length))}${decimals > 0 ? '.' : ''}${digits(decimals)}`
            .padStart(length)
            .slice(-length),
        ];
        if (random(2) === 0) text[random(length)] = ' -.,:/*\0\xB1'[random(9)];
        return text.join('');
      });
    },
  );
  fc.assert(property, { numRuns: 300 });
});
