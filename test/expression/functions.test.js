'use strict';

const { today } = require('../..');
const { evaluator, expectValues } = require('./support');

test('trimming and slicing', () =>
  expectValues({
    'TRIM(PAD)': ' a b',
    'RTRIM(PAD)': ' a b',
    'LTRIM(PAD)': 'a b  ',
    'ALLTRIM(PAD)': 'a b',
    'TRIM(NONE)': '',
    'LEFT(NAME,3)': 'Smi',
    'LEFT(NAME,99)': 'Smith   ',
    'LEFT(NAME,0)': '',
    'LEFT(NAME,-1)': '',
    'LEFT(NAME,AGE-40)': 'Sm',
    'RIGHT(NAME,4)': 'h   ',
    "RIGHT('ab',5)": 'ab',
    "RIGHT('ab',0)": '',
    "RIGHT('ab',-1)": '',
    'SUBSTR(NAME,2,3)': 'mit',
    'SUBSTR(NAME,5)': 'h   ',
    'SUBSTR(NAME,20)': '',
    "SUBSTR('abcd',-2)": 'cd',
    "SUBSTR('abcd',0,2)": 'ab',
    "STUFF('abcd',2,2,'XYZ')": 'aXYZd',
    "STUFF('abcd',2,0,'-')": 'a-bcd',
    "STUFF('abcd',9,1,'e')": 'abcde',
    "STUFF('abcd',0,1,'X')": 'Xbcd',
    "STUFF('abcd',3,-1,'-')": 'ab-cd',
  }));

test('padding, repeating and replacing', () =>
  expectValues({
    "PADR('ab',4)": 'ab  ',
    "PAD('ab',3)": 'ab ',
    "PADL('ab',4,'*')": '**ab',
    "PADC('ab',5,'-')": '-ab--',
    "PADL('abcd',2)": 'ab',
    "PADL(AGE,5,'0')": '00042',
    'PADL(PAY,7)': ' -12.50',
    'SPACE(2)': '  ',
    'SPACE(-1)': '',
    "REPLICATE('ab',2)": 'abab',
    "REPLICATE('',3)": '',
    "STRTRAN('banana','an','AN!')": 'bAN!AN!a',
    "STRTRAN('banana','a')": 'bnn',
    "STRTRAN('ab','','x')": 'ab',
    "CHRTRAN('banana','an','o')": 'booo',
    'LEN(SPACE(1e9))': 65_535,
  }));

test('searching and measuring', () =>
  expectValues({
    'LEN(NAME)': 8,
    'LEN(TRIM(NAME))': 5,
    'LEN(NOTE)': 12,
    'ASC(NAME)': 83,
    "ASC('')": 0,
    'CHR(65)': 'A',
    'ASC(CHR(321))': 65,
    "AT('an','banana')": 2,
    "AT('an','banana',2)": 4,
    "AT('an','banana',3)": 0,
    "AT('','a')": 0,
    "ATC('AN','banana')": 2,
    "RAT('an','banana')": 4,
    "RAT('x','banana')": 0,
    "OCCURS('a','banana')": 3,
    "LIKE('S*h',NAME)": true,
    "LIKE('S?ith',NAME)": true,
    "LIKE('S?',NAME)": false,
    "LIKE('*',NONE)": true,
    "LIKE('*a*a*b','aaaa')": false,
    "ISDIGIT('1a')": true,
    "ISDIGIT('a1')": false,
    "ISDIGIT('')": false,
    "ISALPHA('éa')": true,
    "ISALPHA('1a')": false,
    'ISUPPER(NAME)': true,
    "ISUPPER('1')": false,
    'ISLOWER(NAME)': false,
    "ISLOWER('é')": true,
  }));

test.each([
  ['cp1252', 'éß ÿµ', 'Éß Ÿµ'],
  ['cp866', 'привет', 'ПРИВЕТ'],
  ['cp437', 'éà', 'Éà'],
  ['utf-8', 'éжa€', 'ÉЖA€'],
  ['shift_jis', 'ヂa', 'ヂA'],
])('UPPER and LOWER follow %s', (encoding, lower, upper) => {
  const { value } = evaluator({ encoding });
  expect([value('UPPER(?)', lower), value('LOWER(?)', upper)]).toEqual([upper, lower]);
});

test('numbers', () =>
  expectValues({
    'ABS(PAY)': 12.5,
    'INT(PAY)': -12,
    'FLOOR(PAY)': -13,
    'CEILING(PAY)': -12,
    'SQRT(16)': 4,
    'SQRT(-1)': 0,
    'EXP(0)': 1,
    'LOG(1)': 0,
    'LOG(0)': 0,
    'MOD(7,3)': 1,
    'ROUND(PAY)': -13,
    'ROUND(1.005,2)': 1.01,
    'ROUND(1250,-2)': 1300,
    'MTON(PAY)': -12.5,
    "VAL(' -3.5x')": -3.5,
    "VAL('x')": 0,
    "VAL('1,5')": 1,
    'MIN(3,AGE,2)': 2,
    'MAX(3,AGE,2)': 42,
    "MAX('a','b')": 'b',
    'MIN(BORN,NODATE)': 'blank',
  }));

test('numbers as text', () =>
  expectValues({
    'STR(AGE)': '        42',
    'STR(PAY)': '       -13',
    'STR(PAY,7,2)': ' -12.50',
    'STR(AGE,1)': '*',
    'STR(123.456,5,2)': '123.5',
    'STR(1.005,4,2)': '1.01',
    'STR(-0.001,5,2)': ' 0.00',
    'STRZERO(AGE,5)': '00042',
    'STRZERO(PAY,7,1)': '-0012.5',
    'BINTOC(-1)<BINTOC(1)': true,
    'LEN(BINTOC(1,2))': 2,
    'ASC(BINTOC(1,1))': 129,
    'BINTOC(-.5,8)<BINTOC(-.25,8)': true,
  }));

test("Clipper's STR keeps a number's own width, and never drops decimals", () =>
  expectValues(
    {
      'STR(AGE)': ' 42',
      'STR(PAY)': '  -12.50',
      'STR(123.456,5,2)': '*****',
      'STR(YEAR(BORN))': ' 1961',
    },
    { dialect: 'clipper' },
  ));

test('dates', () =>
  expectValues({
    'DTOS(BORN)': '19610523',
    'DTOS(NODATE)': '        ',
    'DTOC(BORN)': '05/23/61',
    'DTOC(NODATE)': '  /  /  ',
    'DTOC(BORN,1)': '19610523',
    "STOD('20000229')": '2000-02-29',
    "STOD('19000229')": 'blank',
    "STOD('2000')": 'blank',
    "CTOD('5/23/61')": '1961-05-23',
    "CTOD('01/02/49')": '2049-01-02',
    "CTOD('01/02/1849')": '1849-01-02',
    "CTOD('2024-02-29')": '2024-02-29',
    "CTOD('x')": 'blank',
    'YEAR(BORN)': 1961,
    'MONTH(BORN)': 5,
    'DAY(BORN)': 23,
    'DOW(BORN)': 3,
    'YEAR(NODATE)': 0,
    'DOW(NODATE)': 0,
    'CDOW(BORN)': 'Tuesday',
    'CMONTH(BORN)': 'May',
    'CDOW(NODATE)': '',
    'CMONTH(NODATE)': '',
    'DATE(2024,2,29)': '2024-02-29',
    'DATE(2023,2,29)': 'blank',
  }));

test('the epoch option moves two-digit years', () =>
  expectValues({ "CTOD('01/02/03')": '1903-01-02', '{01/02/99}': '1999-01-02' }, { epoch: 1900 }));

test('date-times', () =>
  expectValues({
    'DATETIME(2003,3,21,13,30,5)': '2003-03-21T13:30:05.000',
    'DATETIME(2003,3,21)': '2003-03-21T00:00:00.000',
    'DATETIME(2003,2,30,1)': 'blank',
    'TTOC({^2003-03-21 13:30:05},1)': '20030321133005',
    'TTOC({^2003-03-21 23:59:59.999},1)': '20030322000000',
    'TTOC(NODATE,1)': ' '.repeat(14),
    'TTOD({^2003-03-21 13:30:05})': '2003-03-21',
    'DTOT(BORN)': '1961-05-23T00:00:00.000',
    'YEAR({^2003-03-21 13:30:05})': 2003,
    'HOUR({^2003-03-21 13:30:05})': 13,
    'MINUTE({^2003-03-21 13:30:05})': 30,
    'SEC({^2003-03-21 13:30:04.999})': 5,
  }));

test('the clock', () => {
  const { value } = evaluator();
  const before = today();
  const seen = [value('DATE()'), value('TTOD(DATETIME())')];
  for (const date of seen) expect([before, today()]).toContain(date);
  expect(value('TIME()')).toMatch(/^[0-2]\d:[0-5]\d:[0-5]\d$/);
});

test('choices, and the record', () =>
  expectValues({
    "IIF(YES,'a','bcd')": 'a',
    'IF(.F.,1,2)': 2,
    'BETWEEN(AGE,42,50)': true,
    'BETWEEN(AGE,1,41)': false,
    "BETWEEN(NAME,'A','S')": true,
    'INLIST(AGE,1,2,42)': true,
    "INLIST(NAME,'X','Y')": false,
    'EMPTY(NONE)': true,
    'EMPTY(CHR(9))': true,
    'EMPTY(NAME)': false,
    'EMPTY(0)': true,
    'EMPTY(NODATE)': true,
    'EMPTY(.F.)': true,
    'EMPTY(NOTE)': false,
    'DELETED()': false,
    'DEL()': ' ',
    'RECNO()': 1,
    'RECCOUNT()': 1,
  }));

test('sort keys', () =>
  expectValues({
    'ASCEND(NAME)': 'Smith   ',
    'ASCEND(BORN)': '19610523',
    'ASCEND(YES)': '1',
    'ASCEND(AGE)': '042',
    'ASCEND(PAY)': ",,,+*.',",
    'ASCEND(-2)<ASCEND(-1)': true,
    "ASC(DESCEND('A'))": 190,
    'DESCEND(BORN)>DESCEND(BORN+1)': true,
    'DESCEND(1)>DESCEND(2)': true,
    'LEN(DESCEND(AGE))': 3,
  }));

test("Clipper's DESCEND keeps numbers numeric", () =>
  expectValues(
    {
      "ASC(DESCEND('A'))": 191,
      'DESCEND(AGE)': -42,
      'DESCEND(BORN)': 2_794_365,
      'DESCEND(YES)': false,
    },
    { dialect: 'clipper' },
  ));

test('a name can be cut to four letters', () =>
  expectValues({
    'uppe(NAME)': 'SMITH   ',
    'SUBS(NAME,1,1)': 'S',
    'ALLT(PAD)': 'a b',
    'DELE()': false,
    'RECN()': 1,
    'STRZ(1,2)': '01',
  }));

test('a result declares the length that a key needs', () => {
  const { check } = evaluator();
  const lengths = {
    'NAME+PAD': 14,
    'TRIM(NAME)': 8,
    'LEFT(NAME,3)': 3,
    'LEFT(NAME,AGE)': 8,
    'SUBSTR(NAME,6,9)': 3,
    'RIGHT(NAME,20)': 8,
    'STR(AGE,5)+DTOS(BORN)': 13,
    "IIF(YES,'a',NAME)": 8,
    'PADR(NOTE,20)': 20,
    'LEFT(NOTE,5)': 5,
    "STUFF(NAME,1,2,'x')": 7,
    "REPLICATE('ab',3)": 6,
    'CDOW(BORN)': 9,
  };
  expect(
    Object.fromEntries(Object.keys(lengths).map((text) => [text, check(text).length])),
  ).toEqual(lengths);
});
