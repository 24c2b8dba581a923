'use strict';

const fs = require('node:fs');

const { database } = require('../support/scratch');
const { bytes, column, fileOf, openBuilt, reopen } = require('./build');

const FIELDS = [
  { name: 'WORD', type: 'C', length: 4 },
  { name: 'NOTE', type: 'M' },
];

/** Encoding, language driver byte, a character and its bytes. */
const ENCODINGS = [
  ['cp437', 0x01, '¥', '9d'],
  ['cp620', 0x69, 'Ł', '9c'],
  ['cp737', 0x6a, 'Ω', '97'],
  ['cp850', 0x02, 'Ø', '9d'],
  ['cp852', 0x64, 'Ł', '9d'],
  ['cp857', 0x6b, 'ş', '9f'],
  ['cp860', 0x24, 'ã', '84'],
  ['cp861', 0x67, 'þ', '95'],
  ['cp863', 0x1c, 'Â', '84'],
  ['cp865', 0x66, 'ø', '9b'],
  ['cp866', 0x65, 'я', 'ef'],
  ['cp874', 0x7c, 'ก', 'a1'],
  ['cp895', 0x68, 'ř', 'a9'],
  ['cp932', 0x7b, '表', '955c'],
  ['cp936', 0x7a, '中', 'd6d0'],
  ['cp949', 0x79, '한', 'c7d1'],
  ['cp950', 0x78, '中', 'a4a4'],
  ['cp1250', 0xc8, 'ř', 'f8'],
  ['cp1251', 0xc9, 'я', 'ff'],
  ['cp1252', 0x03, '€', '80'],
  ['cp1253', 0xcb, 'Ω', 'd9'],
  ['cp1254', 0xca, 'ş', 'fe'],
  ['cp1255', 0x7d, 'א', 'e0'],
  ['cp1256', 0x7e, 'ب', 'c8'],
  ['cp1257', 0xcc, 'ą', 'e0'],
  ['macroman', 0x04, 'é', '8e'],
  ['maccyrillic', 0x96, 'Б', '81'],
  ['maccenteuro', 0x97, 'ą', '88'],
  ['macgreek', 0x98, 'Γ', 'a1'],
  ['iso-8859-2', 0, 'ą', 'b1'],
  ['koi8r', 0, 'я', 'd1'],
  ['utf-8', 0, 'я', 'd18f'],
];

test.each(ENCODINGS)(
  '%s stores its characters whole, or not at all',
  (encoding, driver, letter, hex) => {
    const row = { WORD: letter.repeat(8 / hex.length), NOTE: `a${letter}`.repeat(40) };
    const table = reopen(database().create('t', { fields: FIELDS, encoding, rows: [row] }));
    expect([table.encoding, table.get(1), table.warnings]).toEqual([encoding, row, []]);
    const file = fs.readFileSync(table.path);
    expect([file[29], file.toString('hex', 98, 102)]).toEqual([driver, hex.repeat(8 / hex.length)]);
    expect(fs.existsSync(fileOf(table, 'cpg'))).toBe(driver === 0);

    const alien = encoding === 'utf-8' ? '\uD83D' : '😀';
    expect(() => table.update(1, { WORD: `a${row.WORD}` })).toFailWith('VALUE_TOO_LONG', encoding);
    expect(() => table.append({ WORD: alien })).toFailWith('ENCODING', 'field WORD', 'U+');
    expect(() => table.appendMany([row, { NOTE: `a${alien}` }])).toFailWith(
      'ENCODING',
      'field NOTE',
    );
    expect(fs.readFileSync(table.path)).toEqual(file);
  },
);

test.each(ENCODINGS.filter(([, , , hex]) => hex.length === 2))(
  'in %s every byte survives being read and written',
  (encoding) => {
    const all = Array.from({ length: 255 }, (_, i) => i + 1);
    const table = openBuilt(
      { fields: [['A', 'C', 255]], records: [bytes(' ', all)] },
      { encoding },
    );
    table.append(table.get(1));
    expect([...fs.readFileSync(table.path).subarray(-256, -1)]).toEqual(all);
  },
);

test('a look-alike is not stored in place of a character', () => {
  const table = database().create('t', { fields: FIELDS, encoding: 'shift_jis' });
  expect(() => table.append({ WORD: '¥' })).toFailWith('ENCODING', 'U+00A5');
});

describe('the choice of encoding', () => {
  const layout = { fields: [['A', 'C', 1]], records: [' \xE0'] };

  test('goes to the option, then the .cpg file, then the header', () => {
    const cpg = { 'T.CPG': '1251' };
    expect(column(openBuilt(layout, { encoding: 'cp866' }, cpg))).toEqual(['р']);
    expect(column(openBuilt(layout, {}, cpg))).toEqual(['а']);
    expect(column(openBuilt(layout))).toEqual(['à']);
  });

  test('never changes the header', () => {
    const table = openBuilt(layout, { encoding: 'cp866' });
    table.append({ A: 'я' });
    table.pack();
    expect(fs.readFileSync(table.path)[29]).toBe(3);
  });

  test.each([
    ['\uFEFFUTF-8\r\n', 'utf-8'],
    [Buffer.from('\uFEFFutf8', 'utf16le'), 'utf-8'],
    ['65001', 'utf-8'],
    ['ANSI 1251\n', 'cp1251'],
    ['OEM 866\x1A', 'cp866'],
    ['88595', 'iso-8859-5'],
    ['28592', 'iso-8859-2'],
    ['LDID/201', 'cp1251'],
    ['Big-5', 'cp950'],
    ['SJIS', 'cp932'],
    ['EUC-KR', 'cp949'],
    ['GB18030', 'gb18030'],
    ['', 'cp1252'],
  ])('reads a .cpg file of %j as %s', (contents, encoding) => {
    const table = openBuilt(layout, {}, { 't.cpg': contents });
    expect([table.encoding, table.warnings]).toEqual([encoding, []]);
  });

  test.each(['Klingon', 'UTF-16', 'constructor', 'base64', 'utf-7'])('cannot be %s', (name) => {
    expect(() => openBuilt(layout, { encoding: name })).toFailWith('INVALID_ARGUMENT', name);
    const table = openBuilt(layout, {}, { 't.cpg': name });
    expect([table.encoding, table.warnings]).toEqual(['cp1252', [expect.stringContaining(name)]]);
  });

  test('ignores a .cpg file that is something else', () => {
    const table = openBuilt(layout, {}, { 't.cpg': Buffer.alloc(70_000) });
    expect(table.warnings).toEqual([expect.stringContaining('.cpg')]);
  });
});

describe.each([0, 0xf0])('a table whose language byte is %i', (language) => {
  const WARNING = [expect.stringContaining('encoding option')];
  const layout = { language, fields: [['A', 'C', 1]], records: [' a', ' \xE0'] };

  test('warns once, when text that is not ASCII is read', () => {
    const heard = [];
    const table = openBuilt(layout, { onWarning: (message) => heard.push(message) });
    expect([table.get(1).A, heard]).toEqual(['a', []]);
    expect([column(table), column(table), heard]).toEqual([['a', 'à'], ['a', 'à'], WARNING]);
  });

  test('warns when such text is written, or is in a field name', () => {
    const table = openBuilt(layout);
    table.append({ A: 'é' });
    expect(table.warnings).toEqual(WARNING);
    expect(openBuilt({ language, fields: [['\xC0', 'C', 1]] }).warnings).toEqual(WARNING);
  });
});

test.each([
  ['utf-8', 'a\xE4\xB8'],
  ['gbk', ' a\xD6'],
  ['shift_jis', ' a\x95'],
])('in %s a character that was cut does not harm the next field', (encoding, stored) => {
  const layout = {
    fields: [
      ['A', 'C', 3],
      ['B', 'C', 2],
    ],
    records: [` ${stored}ok`],
  };
  const { A, B } = openBuilt(layout, { encoding }).get(1);
  expect([A.trim(), B]).toEqual(['a\uFFFD', 'ok']);
});

test('field names are in the encoding too', () => {
  const fields = [{ name: 'цена', type: 'N', length: 3 }];
  const table = database().create('t', { fields, encoding: 'cp866', rows: [{ цена: 5 }] });
  expect(reopen(table).get(1)).toEqual({ ЦЕНА: 5 });
});
