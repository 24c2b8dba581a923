// The byte-level readers against the general ways of doing the same.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const fc = require('fast-check');
const Papa = require('papaparse');

const { CsvRows } = require('../../dist/transfer/input/csv-rows');
const { JsonRows } = require('../../dist/transfer/input/json-rows');
const { scratchDir } = require('../support/scratch');

const textOf = (units, maxLength = 6) => fc.string({ unit: fc.constantFrom(...units), maxLength });
const TEXT = textOf(['a', '1', ' ', '"', ',', ';', '\t', '\n', '\r', '\\', 'é', '😀', '{', ']']);
/** Small windows put their edge at every place in a row. */
const WINDOW = fc.integer({ min: 2, max: 40 });

function readAll(dir, text, open) {
  const name = path.join(dir, 'input');
  fs.writeFileSync(name, text);
  const fd = fs.openSync(name, 'r');
  try {
    const rows = open({ name, fd, start: 0, end: Buffer.byteLength(text) });
    const found = [];
    while (rows.next()) {
      const cells = Array.from({ length: rows.count }, (_, i) => rows.text(i));
      found.push({ cells, line: rows.line, fault: rows.fault, raw: rows.raw });
    }
    return found;
  } finally {
    fs.closeSync(fd);
  }
}

function readCsv(dir, text, delimiter, size) {
  const start = { position: 0, line: 1 };
  return readAll(dir, text, (input) => new CsvRows(input, start, { delimiter, trim: false }, size));
}

test('CSV is read as Papa Parse reads it', () => {
  const dir = scratchDir();
  const row = fc.array(
    TEXT.filter((text) => !/^[\t ]+$/.test(text)),
    { maxLength: 20 },
  );
  const style = fc.record({
    delimiter: fc.constantFrom(',', ';', '\t'),
    newline: fc.constantFrom('\n', '\r\n', '\r'),
    quotes: fc.boolean(),
  });
  fc.assert(
    fc.property(fc.array(row, { maxLength: 5 }), style, WINDOW, (rows, config, size) => {
      const lines = rows.map((cells) => Papa.unparse([['x', ...cells]], config));
      const text = lines.join(config.newline);
      const found = readCsv(dir, text, config.delimiter, size);
      expect(found.map(({ cells }) => cells)).toEqual(Papa.parse(text, config).data);
      const lineOf = (i) =>
        lines.slice(0, i).flatMap((line) => line.split(/\r\n|\r|\n/)).length + 1;
      expect(found.map(({ line, raw }) => [line, raw])).toEqual(
        lines.map((raw, i) => [lineOf(i), raw]),
      );
    }),
    { numRuns: 400 },
  );
});

test('broken CSV and NDJSON read the same through any window', () => {
  const dir = scratchDir();
  const csv = textOf(['a', ' ', '"', '"', ',', '\n', '\r'], 40);
  const json = textOf(
    ['{"a":1}', '{', '"b"', ':', '"x\\"', 'true', ',', '}', '\n', '\r\n', '12'],
    16,
  );
  const readJson = (text, size) =>
    readAll(dir, `{}\n${text}`, (input) => new JsonRows(input, [], size)).map((row) =>
      row.fault ? { ...row, cells: [] } : row,
    );
  fc.assert(
    fc.property(csv, json, WINDOW, (a, b, size) => {
      expect(readCsv(dir, a, ',', size)).toEqual(readCsv(dir, a, ','));
      expect(readJson(b, size)).toEqual(readJson(b));
    }),
    { numRuns: 300 },
  );
});

test('JSON is read as JSON.parse reads it', () => {
  const dir = scratchDir();
  const value = fc.oneof(
    TEXT,
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.jsonValue({ maxDepth: 2 }),
  );
  const objects = fc.array(fc.dictionary(TEXT, value, { maxKeys: 20 }), { maxLength: 4 });
  const cellOf = (cell = null) =>
    typeof cell === 'string' ? cell : cell === null ? '' : JSON.stringify(cell);
  fc.assert(
    fc.property(
      objects,
      fc.constantFrom(0, 2),
      fc.boolean(),
      WINDOW,
      (rows, indent, array, size) => {
        const write = (item) => JSON.stringify(item, null, indent);
        const columns = [];
        const text = array ? write(rows) : rows.map(write).join('\n');
        const found = readAll(dir, text, (input) => new JsonRows(input, columns, size));
        expect(columns).toEqual([...new Set(rows.flatMap(Object.keys))]);
        expect(found.map(({ cells }) => columns.map((_, i) => cells[i] ?? ''))).toEqual(
          rows.map((row) => columns.map((key) => cellOf(row[key]))),
        );
      },
    ),
    { numRuns: 300 },
  );
});
