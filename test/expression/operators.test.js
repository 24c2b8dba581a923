'use strict';

const fc = require('fast-check');

const { database } = require('../support/scratch');
const { evaluator, expectValues } = require('./support');

test('literals and fields', () =>
  expectValues({
    '007': 7,
    '.5': 0.5,
    '5.': 5,
    '1e3': 1000,
    '2E-1': 0.2,
    "'a\"b'": 'a"b',
    '"it\'s"': "it's",
    '[x]': 'x',
    "''": '',
    '.T.': true,
    '.y.': true,
    '.TRUE.': true,
    '.f.': false,
    '.N.': false,
    '.FALSE.': false,
    '.NULL.': null,
    '{^2024-02-29}': '2024-02-29',
    '{^2024/2/9}': '2024-02-09',
    '{^2024-02-29 13:30:00}': '2024-02-29T13:30:00.000',
    '{02/28/49}': '2049-02-28',
    '{02/28/50}': '1950-02-28',
    '{}': 'blank',
    '{ / / }': 'blank',
    name: 'Smith   ',
    'rec->Age': 42,
    'REC.PAY': -12.5,
    '_FIELD->REC->AGE': 42,
    'FIELD->AGE': 42,
    BORN: '1961-05-23',
    NODATE: 'blank',
    YES: true,
    NOTE: 'a short memo',
  }));

test('arithmetic and precedence', () =>
  expectValues({
    '1+2*3': 7,
    '(1+2)*3': 9,
    '7-2-1': 4,
    '8/2/2': 2,
    '2^3^2': 64,
    '2**3': 8,
    '-2^2': 4,
    '3*-2': -6,
    'AGE -1': 41,
    '-AGE': -42,
    '+AGE': 42,
    '--AGE': 42,
    '1/0': 0,
    '7%3': 1,
    '-7%3': 2,
    '7%-3': -2,
    '7%0': 0,
    '(-8)^.5': 0,
  }));

test("Clipper's % takes the sign of the dividend", () =>
  expectValues({ '-7%3': -1, '7%-3': 1, 'MOD(-7,3)': 2 }, { dialect: 'clipper' }));

test('a remainder is exact for whole numbers of any size, and for fractions', () => {
  const { value } = evaluator({ dialect: 'clipper' });
  const number = fc.oneof(
    fc.integer({ min: -99, max: 99 }),
    fc.maxSafeInteger(),
    fc.constantFrom(2 ** 62, -(2 ** 62), 2 ** 63, -(2 ** 63), 2 ** 62 - 512, -1, 0.5),
    fc.double({ min: -1e20, max: 1e20, noNaN: true }),
  );
  fc.assert(
    fc.property(number, number, (a, b) => {
      expect(value('? % ?', a, b) + 0).toBe(a % b || 0);
    }),
    { numRuns: 500 },
  );
});

test('dates move by days, and date-times by seconds', () =>
  expectValues({
    'BORN+9': '1961-06-01',
    '9+BORN': '1961-06-01',
    'BORN-23': '1961-04-30',
    'BORN+1.9': '1961-05-24',
    '{^1961-06-01}-BORN': 9,
    '{^2000-01-01 00:00:00}-1': '1999-12-31T23:59:59.000',
    '{^2000-01-01 00:01:00}-{^2000-01-01}': 60,
    'BORN<{^1961-05-23 00:00:01}': true,
    'NODATE<BORN': true,
    'NODATE={}': true,
  }));

test('joining and containing', () =>
  expectValues({
    'NAME+PAD': 'Smith    a b  ',
    'NAME-PAD': 'Smith a b     ',
    'NONE-NAME': 'Smith      ',
    "TRIM(NAME)+'!'": 'Smith!',
    "'mit'$NAME": true,
    "'MIT'$NAME": false,
    "''$NAME": false,
    "'short'$NOTE": true,
    "NAME$'Smith'": false,
  }));

test('text is equal when the left starts with the right, and the orderings agree', () =>
  expectValues({
    "NAME='Sm'": true,
    "'Sm'=NAME": false,
    "NAME=''": true,
    "NAME<>'Sm'": false,
    "NAME#'x'": true,
    "NAME!='x'": true,
    "NAME>'Sm'": false,
    "NAME>='Sm'": true,
    "NAME=>'Sm'": true,
    "NAME<='Sm'": true,
    "NAME=<'Sl'": false,
    "NAME<'Sm'": false,
    "'Sm'<NAME": true,
    "NAME=='Smith'": true,
    "NAME=='Sm'": false,
    "'a'=='a  '": true,
    "' a'=='a'": false,
    "'é'>'z'": true,
  }));

test('logic', () =>
  expectValues({
    '.T..OR..T..AND..F.': true,
    '(.T..OR..T.).AND..F.': false,
    '.NOT. AGE=1': true,
    '!YES': false,
    '!!YES': true,
    '.NOT. YES .OR. YES': true,
    'AGE>40.AND.AGE<50': true,
    'YES and not (AGE=1)': true,
    'AGE=1 or AGE=42': true,
    'YES=.T.': true,
    'YES<>.T.': false,
  }));

test('a ? is a value, never source text', () => {
  const { value } = evaluator();
  expect(value('NAME = ?', "x' .OR. 'a'='a")).toBe(false);
  expect(value('? + ?', '"]', "'?")).toBe('"]\'?');
  expect(value("'?'")).toBe('?');
  expect(value('AGE = ? .AND. AGE = ? .AND. AGE = ?', 42, 42n, '42')).toBe(true);
  expect(value('BORN = ? .AND. BORN = ?', '1961-05-23', new Date('1961-05-23'))).toBe(true);
  expect(value('BORN < ?', '1961-05-23T00:00:01')).toBe(true);
  expect(value('YES = ?', true)).toBe(true);
  expect(value('NAME = ?', Buffer.from('Smi'))).toBe(true);
  expect(value('AGE = ?', null)).toBeNull();
});

test('a filter over many rows agrees with JavaScript', () => {
  const rows = Array.from({ length: 700 }, (_, i) => ({ A: (i * 7) % 23, B: ((i * 5) % 11) - 5 }));
  const fields = ['A', 'B'].map((name) => ({ name, type: 'N', length: 4 }));
  const table = database().create('t', { fields, rows });
  const pair = (part, operators) =>
    fc
      .tuple(part, fc.constantFrom(...operators), part)
      .map(([a, [text, apply], b]) => [
        `(${a[0]} ${text} ${b[0]})`,
        (row) => apply(a[1](row), b[1](row)),
      ]);
  const { condition } = fc.letrec((tie) => ({
    number: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('A', 'B').map((name) => [name, (row) => row[name]]),
      fc.integer({ min: -9, max: 30 }).map((n) => [`${n}`, () => n]),
      pair(tie('number'), [
        ['+', (a, b) => a + b],
        ['-', (a, b) => a - b],
        ['*', (a, b) => a * b],
      ]),
    ),
    condition: fc.oneof(
      { maxDepth: 3 },
      pair(tie('number'), [
        ['<', (a, b) => a < b],
        ['>=', (a, b) => a >= b],
        ['=', (a, b) => a === b],
        ['<>', (a, b) => a !== b],
      ]),
      pair(tie('condition'), [
        ['.AND.', (a, b) => a && b],
        ['.OR.', (a, b) => a || b],
      ]),
      tie('condition').map(([text, holds]) => [`(.NOT. ${text})`, (row) => !holds(row)]),
    ),
  }));
  fc.assert(
    fc.property(condition, ([text, holds]) => {
      expect(table.query().where(text).count()).toBe(rows.filter(holds).length);
    }),
  );
});
