// Batches are decoded and encoded in C++, and single values by iconv or Node. They must agree.
'use strict';

const { getEncoding } = require('../../dist/codec/encoding');
const { fieldReader } = require('../../dist/codec/field-readers');
const { RowBatch } = require('../../dist/codec/row-batch');
const { compileRowReader } = require('../../dist/codec/row-reader');
const { tablesOf } = require('../../dist/codec/code-tables');
const { native } = require('../../dist/native');

const ENCODINGS = [
  'cp1251',
  'cp874',
  'utf-8',
  'gbk',
  'gb18030',
  'cp932',
  'cp949',
  'cp950',
  'big5-hkscs',
  'euc-jp',
];
const LENGTH = 6;
const upTo = (count) => Array.from({ length: count }, (_, i) => i);

/** Each pair of bytes, and the ends of the ranges that longer UTF-8 allows. */
function storedTexts() {
  const edges = [0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0];
  const longer = upTo(32).flatMap((lead) =>
    edges.flatMap((second) =>
      edges.flatMap((third) =>
        [0x61, 0x80, 0xbf].map((last) => [0xe0 + lead, second, third, last]),
      ),
    ),
  );
  return [...upTo(2 ** 15).map((i) => [128 + (i >> 8), i & 255, 0x61]), ...longer];
}

test.each(ENCODINGS)('every code of %s reads in a batch as it does alone', (name) => {
  const texts = storedTexts();
  const bytes = Buffer.alloc(texts.length * LENGTH, ' ');
  texts.forEach((text, row) => bytes.set(text, row * LENGTH));
  const field = { storage: 'text', offset: 0, length: LENGTH, decimals: 0 };
  const read = compileRowReader([['F', fieldReader(field, { encoding: getEncoding(name) })]]);
  const batch = new RowBatch(read, LENGTH);
  batch.load(bytes, texts.length);
  const differs = (_, row) => batch.read(row, 1).F !== read(bytes, row * LENGTH, 1).F;
  expect(texts.filter(differs).slice(0, 5)).toEqual([]);
});

test.each(ENCODINGS)(
  'every character in %s is stored as it is alone, or is left to that',
  (name) => {
    const encoding = getEncoding(name);
    const pairs = ['😀', '\u{10000}', '\u{10FFFF}', '\uDC00\uD800', '\uD800a', 'Ê\u0304', 'ü€€'];
    const texts = [...upTo(2 ** 16).map((unit) => `a${String.fromCharCode(unit)}`), ...pairs];
    let start = 0;
    const cells = Float64Array.from(
      texts,
      ({ length }) => ((start += length) - length) * 65_536 + length,
    );
    const records = Buffer.alloc(texts.length * LENGTH, ' ');
    const layout = Uint32Array.of(1, 0, LENGTH, 0, 0, 0);
    const { codes } = tablesOf(encoding);
    const left = new Set(
      native.cellsFill(layout, records, LENGTH, 0, texts.length, cells, texts.join(''), codes),
    );
    const differs = (text, row) =>
      records.toString('latin1', row * LENGTH, (row + 1) * LENGTH) !==
      (left.has(row) ? '' : encoding.tryEncode(text)?.toString('latin1'))?.padEnd(LENGTH);
    expect(texts.filter(differs).slice(0, 5)).toEqual([]);
    expect(texts.length - left.size).toBeGreaterThan(encoding.bytes === undefined ? 7000 : 250);
  },
);
