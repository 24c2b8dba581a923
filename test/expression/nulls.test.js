'use strict';

const { database } = require('../support/scratch');
const { expectValues } = require('./support');

const NULLABLE = [
  { name: 'C', type: 'C', length: 3 },
  { name: 'N', type: 'N', length: 3 },
  { name: 'D', type: 'D' },
  { name: 'L', type: 'L' },
].map((field) => ({ ...field, name: `NO${field.name}`, nullable: true }));

test('NULL spreads through operators and functions', () => {
  const texts = [
    'NON+1',
    '-NON',
    'NON=NON',
    "NOC+'a'",
    "NOC='a'",
    "'a'$NOC",
    'UPPER(NOC)',
    'LEN(NOC)',
    'STR(NON)',
    'DTOS(NOD)',
    'DTOC(NOD)',
    'NOD+1',
    'DOW(NOD)',
    '.NOT. NOL',
    'MIN(NON,1)',
    'MIN(1,NON)',
    'MAX(1,NON,2)',
    'BETWEEN(NON,1,2)',
    'INLIST(1,2,NON)',
    "LEFT('a',NON)",
    "PADR('a',2,NOC)",
    'TTOC(NOD,1)',
    'ASCEND(NON)',
    '.NULL.+1',
  ];
  expectValues(Object.fromEntries(texts.map((text) => [text, null])), {
    fields: NULLABLE,
    rows: [{}],
  });
});

test('logic has three values', () =>
  expectValues(
    {
      'NOL .AND. .F.': false,
      '.F. .AND. NOL': false,
      'NOL .AND. .T.': null,
      'NOL .OR. .T.': true,
      '.F. .OR. NOL': null,
      'INLIST(1,NON,1)': true,
      'ISNULL(NOC)': true,
      "ISNULL('')": false,
      'ISNULL(.NULL.)': true,
      'NVL(NON,7)': 7,
      'NVL(1,7)': 1,
      'NVL(NON,NON)': null,
      "NVL(NOC,'x')": 'x',
      'EMPTY(NOC)': false,
      'IIF(NOL,1,2)': 2,
      'IIF(.T.,1,NON)': 1,
      'IIF(.F.,1,.NULL.)': null,
    },
    { fields: NULLABLE, rows: [{}] },
  ));

test('neither a condition nor its opposite keeps a NULL row', () => {
  const rows = Array.from({ length: 600 }, (_, i) => ({ NON: i % 3 === 0 ? null : i % 3 }));
  const table = database().create('t', { fields: NULLABLE, rows });
  const count = (text) => table.query().where(text).count();
  expect(
    ['NON=1', '.NOT. NON=1', 'ISNULL(NON)', 'NON=1 .OR. ISNULL(NON)', 'NVL(NON,2)=2'].map(count),
  ).toEqual([200, 200, 200, 400, 400]);
});

test("Visual FoxPro's types", () =>
  expectValues(
    {
      'I+1': -6,
      B: 0.1,
      'Y*2': 24.6912,
      T: '2001-02-03T04:05:06.000',
      "V+'|'": 'ab |',
      'LEN(V)': 3,
    },
    {
      fields: [
        ...Array.from('IBYT', (type) => ({ name: type, type })),
        { name: 'V', type: 'V', length: 9 },
      ],
      rows: [{ I: -7, B: 0.1, Y: 12.3456, T: '2001-02-03T04:05:06', V: 'ab ' }],
    },
  ));
