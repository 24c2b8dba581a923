'use strict';

const fc = require('fast-check');

const { getEncoding } = require('../../dist/codec/encoding');
const { MemoPack } = require('../../dist/codec/memo-pack');
const { Patch, RowWriter } = require('../../dist/codec/row-writer');
const { Schema } = require('../../dist/codec/schema');

const { isoText, numberText } = require('../support/spellings');

const digits = (count) => fc.stringMatching(new RegExp(`^[0-9]{${count}}$`));
const numberField = fc
  .tuple(fc.integer({ min: 1, max: 20 }), fc.oneof(fc.constant(0), fc.nat(19)))
  .map(([length, decimals]) => ({ type: 'N', length, decimals }));
/** Near the widths of a field and of an int32, and near the halves that are rounded. */
const number = fc.oneof(
  fc.double(),
  fc
    .tuple(
      fc.constantFrom(
        0,
        5,
        1005,
        99_995,
        99_999_999,
        1e8,
        999_999_999,
        9_999_999_995,
        2 ** 31,
        1e14 - 1,
        1e14,
      ),
      fc.nat(11),
      fc.boolean(),
    )
    .map(([units, places, negative]) => (negative ? -units : units) / 10 ** places),
  fc.integer().map((units) => units / 1000),
  fc.nat(1e8),
);
const date = fc.oneof(
  fc
    .tuple(fc.constantFrom('0000', '0001', '1900', '2000', '2024'), fc.nat(13), fc.nat(32))
    .map(([year, ...rest]) =>
      [year, ...rest.map((part) => String(part).padStart(2, '0'))].join('-'),
    ),
  digits(10),
  fc.constantFrom(
    '2024-02-29',
    '2023-02-29',
    '2024-0:-01',
    '2024-01-0\u0131',
    '2024/01/01',
    '2024-01-01T00:00',
  ),
);
const text = fc.string({ unit: fc.constantFrom(...'ab \0é€Ж\u0141'), maxLength: 10 });
const instant = fc.oneof(
  isoText,
  fc.date(),
  fc.date({ min: new Date('0000-12-31'), max: new Date('+010000-01-01') }),
);
const anyValue = fc.oneof(number, date, text, fc.boolean(), fc.constant({}));

const CASES = [
  [numberField, number],
  [numberField, numberText],
  [
    fc.constantFrom({ type: 'I', length: 4 }, { type: 'B', length: 8 }, { type: 'Y', length: 8 }),
    fc.oneof(number, numberText),
  ],
  [fc.constantFrom({ type: 'D', length: 8 }, { type: 'T', length: 8 }), instant],
  [fc.constant({ type: 'D', length: 8 }), date],
  [fc.integer({ min: 1, max: 9 }).map((length) => ({ type: 'C', length })), text],
  [
    fc.integer({ min: 7, max: 34 }).map((length) => ({ type: 'C', length })),
    fc.string({ maxLength: 35, size: 'max' }),
  ],
  [fc.constant({ type: 'L', length: 1 }), fc.boolean()],
].map(([field, value]) => fc.tuple(field, fc.oneof({ arbitrary: value, weight: 9 }, anyValue)));

function outcome(write) {
  try {
    return write().toString('latin1', 1);
  } catch ({ code, message }) {
    return { code, message };
  }
}

test('an appended value, alone or in an array, is stored or refused as an updated one is', () => {
  const property = fc.property(
    fc.oneof(...CASES),
    fc.constantFrom('cp1252', 'utf-8'),
    ([field, value], name) => {
      const encoding = getEncoding(name);
      const stored = {
        name: Buffer.from('F'),
        offset: 1,
        decimals: 0,
        flags: 0,
        ...field,
        type: field.type.charCodeAt(0),
      };
      const schema = new Schema(
        { version: 3, recordLength: 1 + field.length, fields: [stored] },
        encoding,
      );
      const writer = new RowWriter(schema, { encoding, terminatedMemos: false });
      const appended = outcome(() => {
        const record = Buffer.from(writer.blank);
        writer.write({ F: value }, record, 0, new MemoPack());
        return record;
      });
      const updated = outcome(() => {
        const patch = new Patch(schema.recordLength);
        writer.patch({ F: value }, patch);
        return patch.values;
      });
      expect(appended).toEqual(updated);
      const bytes = Buffer.from(writer.blank);
      const window = {
        rows: [{ F: value }],
        first: 0,
        count: 1,
        bytes,
        at: 0,
        memos: new MemoPack(),
        blockBytes: 99,
      };
      if (writer.plain.gatherer === undefined)
        expect(field.decimals).toBeGreaterThanOrEqual(field.length);
      else {
        writer.plain.gatherer.write(window);
        expect(window.memos.row === 1 ? bytes.toString('latin1', 1) : 'refused').toBe(
          typeof updated === 'string' ? updated : 'refused',
        );
      }
    },
  );
  fc.assert(property, { numRuns: 8000 });
});
