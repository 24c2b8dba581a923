// The quick ways with dates and numbers, against Date and BigInt.
'use strict';

const fc = require('fast-check');

const { scaleDecimal } = require('../../dist/codec/decimal');
const { FIRST_DAY, LAST_DAY, MS_PER_DAY } = require('../../dist/date/calendar');
const { formatInstant, parseInstant } = require('../../dist/date/iso');
const { database } = require('../support/scratch');
const { isoText, numberText } = require('../support/spellings');

const EPOCH = 2_440_588 * MS_PER_DAY;
const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?:(:\d\d)(?:(\.\d{1,3})0*)?)?Z?)?$/;

function instantByDate(text) {
  const [, day, time = '00:00', seconds = ':00', fraction = '.'] = ISO.exec(text) ?? [];
  const full = `${day}T${time}${seconds}${fraction.padEnd(4, '0')}Z`;
  const date = new Date(full);
  return date.toJSON() === full && day >= '0001' ? date.getTime() + EPOCH : undefined;
}

test('ISO text is read as Date reads it', () => {
  const texts = fc.sample(isoText, 20_000);
  expect(texts.filter((text) => parseInstant(text) !== instantByDate(text))).toEqual([]);
  expect(texts.filter(parseInstant).length).toBeGreaterThan(5000);
});

test('an instant is written as Date writes it', () => {
  const wrong = [];
  const last = (LAST_DAY + 1) * MS_PER_DAY - 1;
  for (let instant = last; instant >= FIRST_DAY * MS_PER_DAY; instant -= 1_234_567_891) {
    if (`${formatInstant(instant)}Z` !== new Date(instant - EPOCH).toJSON()) wrong.push(instant);
  }
  expect(wrong).toEqual([]);
});

/** Short decimals, halves beyond the last place, and doubles with all their digits. */
const amount = fc.oneof(
  fc.tuple(fc.integer(), fc.nat(12)).map(([units, places]) => units / 10 ** places),
  fc.tuple(fc.maxSafeInteger(), fc.nat(20)).map(([units, places]) => units / 10 ** places),
  fc.tuple(fc.integer(), fc.nat(15)).map(([units, places]) => Number(`${units}5e-${places}`)),
  fc.double({ min: -1e6, max: 1e6, noNaN: true }),
  numberText.filter((text) => /^-?\d+(\.\d{1,4})?$/.test(text)),
);

test.each([
  [{ type: 'Y' }, 4, 0, 9e14],
  [{ type: 'F', length: 19, decimals: 11 }, 11, 1000, 999_999],
  [{ type: 'N', length: 20, decimals: 15 }, 15, 0.1, 999],
  [{ type: 'N', length: 20, decimals: 4 }, 4, 1e10, 9e13],
  [{ type: 'N', length: 20 }, 0, 1e14, 9e18],
])('%j stores the shortest decimal of a number, rounded', (field, decimals, least, most) => {
  const unitsOf = (value) => scaleDecimal(String(value), decimals);
  const values = fc
    .sample(amount, 20_000)
    .filter((value) => Math.abs(value) >= least && Math.abs(value) < most)
    .filter((value) => typeof value === 'number' || unitsOf(value).exact);
  expect(values.length).toBeGreaterThan(200);
  const db = database(undefined, { dialect: 'vfp', numbers: 'string' });
  const rows = values.map((F) => ({ F }));
  const table = db.create('t', { fields: [{ name: 'F', ...field }] });
  table.appendMany(rows);
  table.appendMany(rows.values());
  const stored = Array.from(table.rows(), ({ F }) => F);
  const differs = (value, i) => unitsOf(value).units !== unitsOf(stored[i]).units;
  expect([...values, ...values].filter(differs)).toEqual([]);
  const read = Array.from(db.open('t', { numbers: 'number' }).rows(), ({ F }) => F);
  expect(stored.filter((text, i) => Number(text) !== read[i])).toEqual([]);
});
