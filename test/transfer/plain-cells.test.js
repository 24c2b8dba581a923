// The usual cells are told and stored by their bytes. That must agree with reading them as strings.
'use strict';

const fc = require('fast-check');

const { viewOf } = require('../../dist/api/views');
const { CellWriter } = require('../../dist/transfer/import/cell-writer');
const { Profile } = require('../../dist/transfer/import/profile');
const { conversionFor } = require('../../dist/transfer/import/values');
const { database } = require('../support/scratch');
const { isoText, localDateText, numberText } = require('../support/spellings');

const words = fc.constantFrom('true', 'false', 'tru', 'YES', 'no', 'No\u00A0', 'wahr');
const letters = fc.string({ unit: fc.constantFrom(...'a \0éЖ€啊😀'), minLength: 1, maxLength: 5 });

const jumble = fc.string({ unit: fc.constantFrom(...'019.-é'), maxLength: 6 });

const KINDS = [
  [{ type: 'C', length: 4 }, letters],
  [{ type: 'C', length: 4, binary: true }, letters],
  [{ type: 'V', length: 4 }, letters],
  [{ type: 'N', length: 4 }, numberText],
  [{ type: 'N', length: 3 }, jumble],
  [{ type: 'N', length: 5, decimals: 2 }, jumble],
  [{ type: 'N', length: 20, decimals: 4 }, numberText],
  [{ type: 'I' }, numberText],
  [{ type: 'B' }, numberText],
  [{ type: 'Y' }, numberText],
  [{ type: 'D' }, fc.oneof(isoText, localDateText)],
  [{ type: 'T' }, fc.oneof(isoText, localDateText)],
  [{ type: 'L' }, words],
];

describe.each([
  ['cp1252', '.', 'mdy', false],
  ['utf-8', ',', 'dmy', true],
  ['gbk', '.', 'dmy', true],
])('in %s, with %j and %s', (encoding, mark, dateOrder, nullable) => {
  test.each(KINDS)('a plain cell of %j gets the bytes of its value', (definition, texts) => {
    const fields = [{ name: 'F', nullable, ...definition }];
    const { core } = viewOf(database().create('t', { fields, encoding }));
    const [field] = core.schema.fields;
    const rules = { marks: [mark], dateOrder, epoch: 1950 };
    const column = { profile: new Profile(rules) };
    const conversion = conversionFor({ rules, columns: [] }, column, field);
    const cell = new CellWriter(0, field, conversion, { encoding: core.encoding });
    let plain = 0;
    const property = fc.property(texts, (text) => {
      const [quick, general] = [Buffer.from(core.writer.blank), Buffer.from(core.writer.blank)];
      const bytes = Buffer.from(`1${text}1`);
      if (cell.writePlain(bytes, 1, bytes.length - 1, quick, 0)) {
        plain++;
        cell.writeText(text, general, 0);
      } else if (text === 'YES') cell.writeText(text, Buffer.from(general), 0);
      expect(quick.toString('latin1')).toBe(general.toString('latin1'));
    });
    fc.assert(property, { numRuns: 800 });
    expect(plain).toBeGreaterThan(10);
  });
});

/** What decides a column's type and its notes. */
function findings(rules, texts) {
  const profile = new Profile(rules);
  for (const [line, text] of texts.entries()) {
    const bytes = Buffer.from(text);
    profile.add(bytes, 0, bytes.length, 0, line);
  }
  const { number, date, logical, text, marks, orders, digits, timed } = profile;
  const proved = [...marks.proofs.keys()];
  const { whole, decimals, lossy, doubts } = digits[proved[0] ?? rules.marks[0]];
  return {
    counts: [number, date, logical, text].map(({ count }) => count),
    words: [...profile.words].filter((word) => !['true', 'false'].includes(word)),
    commaDecimals: digits[','].decimals,
    timed: timed?.line,
    orders: rules.dateOrder ?? [...orders.proofs.keys()],
    marks: rules.marks.length === 1 || proved,
    digits: proved.length > 1 || [whole, decimals, lossy?.line, [...doubts.keys()]],
  };
}

test.each([
  ['numbers', numberText],
  ['dates', fc.oneof(isoText, localDateText)],
  ['words', words],
])('a column of %s is profiled as if each had a blank before it', (_name, text) => {
  const property = fc.property(
    fc.array(text, { maxLength: 12 }),
    fc.constantFrom(['.'], [','], ['.', ',']),
    fc.constantFrom(undefined, undefined, 'dmy', 'mdy', 'ymd'),
    (texts, marks, dateOrder) => {
      const rules = { marks, dateOrder, epoch: 1950 };
      const indented = texts.map((each) => ` ${each}`);
      expect(findings(rules, texts)).toEqual(findings(rules, indented));
    },
  );
  fc.assert(property, { numRuns: 2000 });
});

test.each([
  ['-0.5', '1.5'],
  ['yes', 'yes'],
  ['1/31/2020', '1/31/2020'],
])('after 200 texts, %s counts as text too', (text, first) => {
  const texts = [first, ...Array(200).fill('n/a'), text, text];
  expect(findings({ marks: ['.', ','], epoch: 1950 }, texts).counts[3]).toBe(202);
});

test('a number that either mark can read counts for both, though one is proved', () => {
  const texts = ['1,234,567', '1,234', '1.234.567'];
  expect(findings({ marks: ['.', ','], epoch: 1950 }, texts).commaDecimals).toBe(3);
});
