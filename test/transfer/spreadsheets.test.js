// A file as people and spreadsheets save it gives the same table as the clean one.
'use strict';

const iconv = require('iconv-lite');

const { imported } = require('./support');

const CLEAN = `id,name,amount,born,active
1,Zoë Müller,1234.50,1990-12-25,true
2,"Köln, ""West""",-7.25,1985-03-04,false
3,"two
lines",,,
4,José,1234567.00,2001-01-02,true
`;
const TABLE = {
  dialect: 'foxpro',
  encoding: 'cp1252',
  types: { ID: 'N1', NAME: 'C12', AMOUNT: 'N10.2', BORN: 'D', ACTIVE: 'L' },
  rows: [
    { ID: '1', NAME: 'Zoë Müller', AMOUNT: '1234.50', BORN: '1990-12-25', ACTIVE: true },
    { ID: '2', NAME: 'Köln, "West"', AMOUNT: '-7.25', BORN: '1985-03-04', ACTIVE: false },
    { ID: '3', NAME: 'two\nlines', AMOUNT: null, BORN: null, ACTIVE: null },
    { ID: '4', NAME: 'José', AMOUNT: '1234567.00', BORN: '2001-01-02', ACTIVE: true },
  ],
};

const separated = (by) => CLEAN.replace(/,(?! )/g, by);
const ended = (end) => CLEAN.replace(/(?<!two)\n/g, end);
const dated = (form) => CLEAN.replace(/(\d{4})-(\d\d)-(\d\d)/g, form);
const amounts = (text, ...forms) =>
  text.replace('1234.50', forms[0]).replace('-7.25', forms[1]).replace('1234567.00', forms[2]);
const MONTHS = { '01': 'Jan', '03': 'Mar', 12: 'Dec' };
let ends = 0;

test.each(
  Object.entries({
    'as it is': CLEAN,
    'a UTF-8 mark': `\uFEFF${CLEAN}`,
    'UTF-16LE with tabs': iconv.encode(separated('\t'), 'utf16le', { addBOM: true }),
    'UTF-16BE': iconv.encode(CLEAN, 'utf16be', { addBOM: true }),
    'UTF-16 without a mark': iconv.encode(CLEAN, 'utf16le'),
    'UTF-32': iconv.encode(CLEAN, 'utf32le', { addBOM: true }),
    cp1252: iconv.encode(CLEAN, 'cp1252'),
    CRLF: ended('\r\n'),
    CR: ended('\r'),
    'mixed line ends': ended(() => ['\n', '\r\n', '\r'][ends++ % 3]),
    'no last line end': CLEAN.trimEnd(),
    'Ctrl-Z at the end': `${CLEAN}\x1a`,
    pipes: separated('|'),
    'blanks around separators': separated(' , '),
    'decimal commas': amounts(separated(';'), '1234,50', '-7,25', '1234567,00'),
    'thousands points': amounts(separated(';'), '1.234,50', '-7,25', '1.234.567,00'),
    'thousands spaces': amounts(separated(';'), '1\u00a0234,50', '-7,25', '1 234 567,00'),
    'thousands commas': amounts(CLEAN, '"1,234.50"', '(7.25)', '"1,234,567.00"'),
    'Swiss and Indian groups': amounts(CLEAN, "1'234.50", '7.25-', '"12,34,567.00"'),
    exponents: amounts(CLEAN, '1.2345E+03', '−7.25', '1.234567e6'),
    'full-width digits': amounts(CLEAN, '１２３４．５０', '－７．２５', '1234567'),
    'sep=': `sep=;\r\n${separated(';')}`,
    'a title and a gap': `Members, by number\n\n${CLEAN}`,
    'a title without a gap': `Members\n${CLEAN}`,
    'a padded title': `Members,,,,\n,,,,\n${CLEAN}`,
    'details above': `Report:,Members,of 2024\nMade:,2024-01-31\n\n${CLEAN}`,
    'group names above': `Who,,What,,\n${CLEAN}`,
    'blank rows': `\n${CLEAN.replace('\n2', '\n\n  \n,,,,\n2')},,,,\n\n`,
    'padded headers': CLEAN.replace('id,name', '" ID " , Name\u00a0'),
    'a separator after each row': ended(',\n'),
    'a separator after the header only': CLEAN.replace('active', 'active,'),
    'a separator after data only': ended(',\n').replace('active,', 'active'),
    'day first': dated('$3/$2/$1'),
    'month first': dated('$2/$3/$1'),
    'dates with points': dated('$3.$2.$1'),
    'year first': dated('$1/$2/$3'),
    'named months': dated((_, y, m, d) => `${d}-${MONTHS[m]}-${y.slice(2)}`),
    'named months first': dated((_, y, m, d) => `"${MONTHS[m]} ${Number(d)}, ${y}"`),
    'TRUE and FALSE': CLEAN.replace(/true|false/g, (word) => word.toUpperCase()),
    'yes and no': CLEAN.replaceAll('true', 'Yes').replace('false', 'no'),
    'Y and N': CLEAN.replaceAll('true', 'Y').replace('false', 'N'),
    NDJSON: TABLE.rows.map((row) => JSON.stringify(row).replace(/"(-?[\d.]+)"/g, '$1')).join('\n'),
    JSON: JSON.stringify(TABLE.rows, null, 2).replace(/"(-?[\d.]+)"/g, '$1'),
  }),
)('%s', (_, contents) => {
  expect(imported(contents, { name: 'in.txt' }).table).toEqual(TABLE);
});

test('a clean file needs no note, and each guess has one', () => {
  expect(imported(CLEAN).notes).toBe('');
  expect(imported(`Members\n\n${CLEAN}`).notes).toMatch(/header is on line 3.*'Members'.*--skip/);
  expect(imported(iconv.encode(CLEAN, 'cp1252')).notes).toMatch(/cp1252.*--encoding/);
  expect(imported(separated(', ')).notes).toMatch(/blanks around 11 values.*--no-trim/);
  expect(imported(dated('$3/$2/$1')).notes).toMatch(
    /'25\/12\/1990' on line 2 are read as 1990-12-25/,
  );
  expect(imported(`${CLEAN}Total,,5,,\n`).notes).toMatch(/line 7, looks like a total/);
  expect(imported('1,a\n2,b\n').notes).toMatch(/--no-header/);
});

describe('a legacy code page', () => {
  test.each([
    ['cp1250', 'Antonín Dvořák'],
    ['cp1250', 'Łódź'],
    ['cp1250', 'Győr'],
    ['cp1251', 'Иван Петров'],
    ['cp1251', 'да'],
    ['cp1253', 'Αθήνα'],
    ['cp1254', 'Ayşe'],
    ['cp1257', 'Šiauliai, Panevėžys'],
    ['cp850', 'Köln'],
    ['cp850', 'café'],
    ['cp866', 'Москва'],
    ['gbk', '北京'],
    ['cp932', '東京タワー'],
    ['cp949', '서울'],
  ])('%s with %s is not taken for another', (encoding, text) => {
    const contents = iconv.encode(`n,x\n1,a\n2,"${text}"\n`, encoding);
    expect(() => imported(contents)).toFailWith('ENCODING', 'line 3', '--encoding');
    expect(imported(contents, { encoding }).table.rows[1].X).toBe(text);
  });

  test.each(['Zoë', 'José Muñoz', 'François', 'Straße 5 – “Öl”, 9 €', 'São Paulo à noite'])(
    'cp1252 with %s needs no flag',
    (text) => {
      expect(imported(iconv.encode(`n,x\n1,"${text}"\n`, 'cp1252')).table.rows[0].X).toBe(text);
    },
  );

  test('a stray byte in UTF-8 is reported', () => {
    const contents = Buffer.concat([Buffer.from('x\nMüller\nZo'), Buffer.from([0xeb, 0x0a])]);
    expect(() => imported(contents)).toFailWith('ENCODING', "line 3: 'Zo\\xeb'");
  });

  test('--encoding cannot spoil UTF-8', () => {
    expect(() => imported(CLEAN, { encoding: 'cp866' })).toFailWith(
      'INVALID_ARGUMENT',
      '--to-encoding',
    );
    expect(imported(`\uFEFF${CLEAN}`, { encoding: 'cp866' }).table).toEqual(TABLE);
  });
});

test('characters that straddle the blocks of a large file stay whole', () => {
  const text = '𝄞é'.repeat(250_000);
  for (const encoding of ['utf8', 'utf16le']) {
    const { rows } = imported(iconv.encode(`xy\n${text}\n`, encoding, { addBOM: true })).table;
    expect(rows.map(({ XY }) => XY === text)).toEqual([true]);
  }
});

test('flags settle the layout', () => {
  expect(imported(`a,b,c,d,e\n${CLEAN}`, { skip: 1 }).table).toEqual(TABLE);
  expect(imported(separated('~'), { delimiter: '~' }).table).toEqual(TABLE);
  expect(imported('1,a\n2,b\n', { header: false }).table.rows[0]).toEqual({
    FIELD1: '1',
    FIELD2: 'a',
  });
  expect(imported('n,x\n 1,  a\n', { trim: false }).table.rows).toEqual([{ N: '1', X: '  a' }]);
});

test.each([
  ['one column with a stray semicolon', 'x\na;b\nc\nd\n', [{ X: 'a;b' }, { X: 'c' }, { X: 'd' }]],
  ['an unnamed first column', ',x\n0,a\n', [{ FIELD1: '0', X: 'a' }]],
  ['years as headers', 'x,2019,2020\na,1,2\n', [{ X: 'a', F2019: '1', F2020: '2' }]],
  ['quotes as text between tabs', 'a\tb\n"Big" Joe\t5" nail\n', [{ A: '"Big" Joe', B: '5" nail' }]],
  [
    'a quoted row of blanks',
    'a,b\n"",\nx,y\n',
    [
      { A: '', B: '' },
      { A: 'x', B: 'y' },
    ],
  ],
  ['a title over two columns of words', 'List\na,b\nx,y\n', [{ A: 'x', B: 'y' }]],
  ['a header alone', 'a,b\n', []],
])('%s', (_, contents, rows) => {
  expect(imported(contents).table.rows).toEqual(rows);
});

test('commas without quotes do not turn the header into a title', () => {
  expect(() => imported('x\nbolt, zinc\nnut, steel\n')).toFailWith(
    'INVALID_VALUE',
    'line 2',
    'quotes',
  );
});

test('what is not text is named', () => {
  expect(() => imported('')).toFailWith('INVALID_VALUE', 'empty');
  expect(() => imported('PK\x03\x04rest')).toFailWith('UNSUPPORTED', 'workbook');
  const table = require('node:fs').readFileSync(imported(CLEAN).path);
  expect(() => imported(table)).toFailWith('UNSUPPORTED', 'xbasedb convert');
});
