// Tables that other programs made: the corpus, and the quirks that users have reported.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { SHARED, copyShared, describeShared } = require('../support/outside');
const { database, scratchDir, snapshot } = require('../support/scratch');
const { DIALECTS, reopen } = require('./build');

const EMPTY_BUFFER = JSON.stringify(Buffer.alloc(0));
const SUFFIX = '.expected.json';

function tablesIn(folder) {
  return fs
    .readdirSync(path.join(SHARED, folder), { recursive: true })
    .filter((file) => file.endsWith(SUFFIX))
    .map((file) => path.join(folder, file.slice(0, -SUFFIX.length)))
    .map((name) => [name, JSON.parse(fs.readFileSync(path.join(SHARED, name + SUFFIX)))]);
}

function setUp(name, expected, options) {
  const stem = path.basename(name);
  const dir = copyShared(
    path.dirname(name),
    (file) => file.startsWith(`${stem}.`) || /\.(dbc|dct)$/i.test(file),
  );
  const encoding = expected.encoding ?? undefined;
  return { dir, open: () => database(dir).open(`${stem}.dbf`, { encoding, ...options }) };
}

function plain(value) {
  return Buffer.isBuffer(value) ? { base64: value.toString('base64') } : value;
}

function expectContents(table, { recordCount, fields, rows, deleted, rowsByPosition = {} }) {
  expect(table.recordCount).toBe(recordCount);
  expect(table.fields).toMatchObject(fields);
  const all = [...table.rows({ includeDeleted: true, meta: true })];
  expect(all.filter((row) => row.$deleted).map((row) => row.$recno)).toEqual(deleted);
  for (const [recno, row] of Object.entries(rows)) {
    for (const read of [all[recno - 1], table.get(Number(recno))])
      expect(Object.keys(row).map((key) => [key, plain(read[key])])).toEqual(Object.entries(row));
  }
  for (const [recno, values] of Object.entries(rowsByPosition))
    expect(Object.values(table.get(Number(recno)))).toEqual(values);
}

function valuesOf(table) {
  return Array.from(table.rows({ includeDeleted: true, meta: true }), Object.values);
}

describeShared('real tables', () => {
  const corpus = tablesIn('corpus');
  const quirks = tablesIn('quirks');
  const readable = [...corpus, ...quirks].filter(([, { error }]) => error === undefined);

  test('all are here', () => {
    expect([corpus.length, quirks.length]).toEqual([59, 28]);
  });

  test.each(readable)('%s gives its values and is not changed', (name, expected) => {
    const { dir, open } = setUp(name, expected);
    const before = snapshot(dir);
    const table = open();
    expectContents(table, expected);
    if (expected.warning) expect(table.warnings).not.toEqual([]);
    table.check();
    table.close();
    expect(snapshot(dir)).toEqual(before);
  });

  test.each(quirks.filter(([, { error }]) => error))('%s is refused', (name, expected) => {
    expect(setUp(name, expected).open).toThrow(new RegExp(`\\.dbf: .*${expected.error}`, 'i'));
  });

  test.each(readable)('%s keeps its records when written to', (name, expected) => {
    const { dir, open } = setUp(name, expected, { autoOpen: false, allowStaleIndexes: true });
    const table = open();
    const before = valuesOf(table);
    const row = before.length === 0 ? {} : table.get(1);
    if (table.dialect === 'dbase7' || name.endsWith('cut-mid-record')) {
      const files = snapshot(dir);
      expect(() => table.append(row)).toThrow(/dBASE 7|part of a record/);
      expect(snapshot(dir)).toEqual(files);
      return;
    }
    // U+FFFD stands for a byte, and takes three.
    if (name.endsWith('utf8-cut-character')) delete row.WORD;
    const recno = table.append(row);
    const again = reopen(table, { encoding: table.encoding, autoOpen: false });
    expect(recno).toBe(before.length + 1);
    expect(valuesOf(again).slice(0, -1)).toEqual(before);
    expect(again.get(recno)).toMatchObject(row);
  });

  test.each(corpus)(
    '%s converts with its values, or names what is in the way',
    (name, expected) => {
      const table = setUp(name, expected, { readOnly: true }).open();
      const db = database(scratchDir());
      const fields = Object.fromEntries(
        table.fields.map((field, i) => [field.key ?? field.name, { name: `F${i}` }]),
      );
      for (const dialect of DIALECTS) {
        let copy;
        try {
          copy = db.copyTable(table, dialect, { dialect, fields, tags: false });
        } catch (error) {
          expect(`${error.code}: ${error.message}`).toMatch(
            /^UNSUPPORTED: .*, field |^(CORRUPT|INVALID_VALUE): .*, record \d+, field |^LIMIT|one field/,
          );
          continue;
        }
        expect(copy.dialect).toBe(dialect);
        // An empty Q value becomes a memo, which is null when empty.
        const text = (of) => JSON.stringify(valuesOf(of)).replaceAll(EMPTY_BUFFER, 'null');
        expect(text(copy) === text(table)).toBe(true);
      }
    },
  );
});
