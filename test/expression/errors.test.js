'use strict';

const fc = require('fast-check');

const { XbaseError } = require('../..');
const { evaluator } = require('./support');

test('a fault is named, with its position', () => {
  const { check } = evaluator();
  const faults = [
    ['', 1, 'A value is needed here, not the end'],
    ['AGE +', 6, 'A value is needed'],
    ['AGE + * 2', 7, "not '*'"],
    ['AGE AGE', 5, 'An operator is needed'],
    ['AGE @ 1', 5, "before '@'"],
    ['AGE)', 4, 'An operator is needed'],
    ['1 + (AGE', 5, 'never closed'],
    ['UPPER(NAME', 6, 'never closed'],
    ["NAME = 'open", 8, 'never closed'],
    ['LEFT(NAME 2)', 11, 'a comma'],
    ['LEFT(NAME,)', 11, 'A value is needed'],
    ['1 + NAEM', 5, 'Did you mean NAME?'],
    ['OTHER->NAME', 1, 'There is no table OTHER'],
    ['REC->1', 6, 'A field name is needed'],
    ['1 + UPER(NAME)', 5, 'Did you mean UPPER?'],
    ['UPP(NAME)', 1, 'There is no function UPP'],
    ['constructor(1)', 1, 'There is no function'],
    ['UPPER()', 1, 'takes 1 argument, not 0'],
    ['SUBSTR(NAME,1,2,3)', 1, 'takes 2 to 3 arguments, not 4'],
    ['INLIST(1)', 1, '2 or more'],
    ['DATE(2000)', 1, 'a year, a month and a day'],
    ['LEFT(AGE,1)', 1, 'Argument 1 of LEFT must be text, not a number'],
    ['NAME + 1', 6, '+ cannot take text and a number'],
    ['BORN + BORN', 6, 'a date and a date'],
    ['1 - BORN', 3, 'a number and a date'],
    ['YES < YES', 5, 'a logical and a logical'],
    ['AGE .AND. YES', 5, '.AND. cannot take'],
    ['.NOT. AGE', 1, '.NOT. cannot take a number'],
    ["IIF(YES,1,'a')", 1, 'a number and text'],
    ['BINTOC(1,3)', 1, '1, 2, 4 or 8'],
    ['{^2023-02-29}', 1, 'is not a date'],
    ['{02/30/23}', 1, 'is not a date'],
    ['1e999', 1, 'too large'],
    ['AGE = ?', 7, 'has 1 ? and was given 0 values'],
  ];
  for (const [text, position, words] of faults)
    expect(() => check(text)).toFailWith('EXPRESSION', `at position ${position} `, words);
});

test('the message shows the place, without control characters', () => {
  const { check } = evaluator();
  expect(() => check("'\x1b' + NOPE")).toFailWith('EXPRESSION', "\n  ' ' + NOPE\n        ^");
});

test('a parameter that is no value, or of the wrong type, is refused', () => {
  const { check } = evaluator();
  for (const bad of [NaN, Infinity, undefined, {}, [], 2n ** 60n, new Date(NaN)])
    expect(() => check('AGE = ?', bad)).toFailWith('EXPRESSION', 'The value for this ?');
  expect(() => check('AGE = ?', 'x')).toFailWith('EXPRESSION', 'a number and text');
  expect(() => check('AGE = 1', 1)).toFailWith('EXPRESSION', 'was given 1 value');
  expect(() => check('NAME = ?', 'ж')).toFailWith('ENCODING', 'position 8', 'U+0436');
});

test('a condition must be logical', () => {
  expect(() => evaluator().table.query().where('AGE')).toFailWith('EXPRESSION', 'true or false');
});

test('limits', () => {
  const { value } = evaluator();
  const nested = (depth) => `${'('.repeat(depth)}1${')'.repeat(depth)}`;
  expect(value(nested(199))).toBe(1);
  expect(() => value(nested(200))).toFailWith('LIMIT', 'nest 200 deep');
  expect(() => value(`${'!'.repeat(5000)}YES`)).toFailWith('LIMIT');
  expect(() => value(`${'FIELD->'.repeat(4600)}AGE AGE`)).toFailWith('EXPRESSION');
  expect(value(`1${'+1'.repeat(16_000)}`)).toBe(16_001);
  expect(() => value(`1${' '.repeat(32_768)}`)).toFailWith('LIMIT', '32768 characters');
  expect(value(`INLIST(AGE${',?'.repeat(4000)})`, ...Array(4000).keys())).toBe(true);
  expect(() => value(`INLIST(AGE${',?'.repeat(9000)})`, ...Array(9000).keys())).toFailWith(
    'LIMIT',
    '16384 steps',
  );
});

test('any run of tokens gives a value or an XbaseError', () => {
  const { value } = evaluator();
  const token = fc.constantFrom(
    ...'NAME AGE BORN YES NOTE .NULL. 1 -1 1e300 0 {} "" "a" ( ) ) , , + - * / ^ % $ = < == .AND. .NOT. -> ? SUBSTR( STR( PADL( IIF( DTOS( MAX( CHR( ROUND( DESCEND( CDOW( TTOC('.split(
      ' ',
    ),
  );
  fc.assert(
    fc.property(fc.array(token, { maxLength: 8 }), (tokens) => {
      try {
        value(tokens.join(' '));
      } catch (error) {
        if (!(error instanceof XbaseError) || error.code === 'INVALID_ARGUMENT') throw error;
      }
    }),
    { numRuns: 3000 },
  );
});
