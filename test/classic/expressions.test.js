'use strict';

const { c4, fruit, set, takeError } = require('./support');

const READERS = { C: c4.expr4str, D: c4.expr4str, T: c4.expr4str, L: c4.expr4true };

function expectValues(db, cases) {
  const valueOf = (text) => {
    const e = c4.expr4parse(db, text);
    return (READERS[c4.expr4type(e)] ?? c4.expr4double)(e);
  };
  c4.d4go(db, 1);
  expect(Object.fromEntries(Object.keys(cases).map((text) => [text, valueOf(text)]))).toEqual(
    cases,
  );
}

test('text compares over the shorter side', () =>
  expectValues(fruit().db, {
    "NAME='pe'": 1,
    "'pe'=NAME": 1,
    "'ab'='abc'": 1,
    "NAME>'pe'": 1,
    "NAME<='pe'": 1,
    "NAME<'pe'": 0,
    "'pe'<NAME": 1,
    "'pe'>NAME": 0,
    "NAME<'pear   '": 1,
    "NAME>'pear  '": 0,
    "NAME<>'pe'": 0,
    "TRIM(NAME)='pear'": 1,
    "TRIM(NAME)='pear '": 0,
    "TRIM(NAME)<'pear '": 1,
    'NAME=TRIM(NAME)': 0,
    "NOTE='soft'": 1,
    "NOTE='soft '": 0,
  }));

test('text has a fixed length', () =>
  expectValues(fruit().db, {
    "TRIM(NAME)+'!'": 'pear!',
    "TRIM(NAME)-'!'": 'pear!  ',
    "IIF(.T.,'a','bcd')+'|'": 'a  |',
    'RIGHT(TRIM(NAME),2)': 'ar',
    'STR(1.005,4,2)': '1.00',
    'STR(.125,4,2)': '0.13',
    'STR(5.7,3,2)': '5.7',
    'STR(123.4,5,2)': '*****',
    'STR(QTY)': '         3',
    'ASCEND(QTY)': '003.0',
    'ASCEND(.F.)': '0',
    '1/0': 0,
    'DATETIME(2003,3,21,13)': '2003032113:00:00',
    'TTOC(DATETIME(2003,3,21,13),1)': '20030321130000',
  }));

test('dates follow the format and the epoch', () => {
  const { cb, db } = fruit();
  const century = String(new Date().getFullYear()).slice(0, 2);
  expectValues(db, { "DTOS(CTOD('01/01/93'))": `${century}930101`, "CTOD('  /  /  ')": 0 });
  expect(c4.date4init('01/01/93', 'MM/DD/YY', cb)).toBe(`${century}930101`);
  c4.code4epoch(cb, 1900);
  c4.code4dateFormatSet(cb, 'DD MMM YY');
  expectValues(db, {
    'DTOC(DAY)': '05 Jan 99',
    "DTOS(CTOD('31 dec 03'))": '19031231',
    "CTOD('31 Foo 03')": 0,
  });
  expect(c4.date4init('01/01/93', 'MM/DD/YY', cb)).toBe('19930101');
});

test('an expression reads the buffer, with memos that are not yet written', () => {
  const { db } = fruit({ settings: { memSizeMemoExpr: 6 } });
  const e = c4.expr4parse(db, 'UPPER(NOTE)');
  c4.d4go(db, 1);
  expect([c4.expr4source(e), c4.expr4data(e) === db, c4.expr4len(e), c4.expr4str(e)]).toEqual([
    'UPPER(NOTE)',
    true,
    6,
    'SOFT',
  ]);
  set(db, { NOTE: 'overripe' });
  expect(c4.expr4str(e)).toBe('OVERRI');
});

test('faults have their own codes', () => {
  const { cb, db } = fruit();
  const faults = {
    'LEFT(NAME,QTY)': c4.e4notConstant,
    'STR(QTY,QTY)': c4.e4typeSub,
    'PAGENO()': c4.e4unrecFunction,
    'X->NAME': c4.e4fieldName,
    '(1': c4.e4rightMissing,
    "'a": c4.e4unterminated,
    '1 1': c4.e4unrecOperator,
    '?': c4.e4unrecValue,
    'TRIM()': c4.e4numParms,
    ['('.repeat(300)]: c4.e4overflow,
  };
  for (const [text, code] of Object.entries(faults))
    expect([c4.expr4parse(db, text), takeError(cb)]).toEqual([null, code]);
  expect(c4.expr4double(c4.expr4parse(db, 'NAME'))).toBe(c4.e4parm);
});

test('the date4 functions', () => {
  const date = '20000229';
  expect([
    c4.date4long(date),
    c4.date4assign(2_451_604),
    c4.date4dow(date),
    c4.date4cdow(date),
    c4.date4cmonth(date),
    c4.date4isLeap(date),
  ]).toEqual([2_451_604, date, 3, 'Tuesday', 'February', 1]);
  expect([
    c4.date4year(date),
    c4.date4month(date),
    c4.date4day(date),
    c4.date4format(date, 'MMMM DD, YY'),
  ]).toEqual([2000, 2, 29, 'Febr 29, 00']);
  expect([
    c4.date4long('        '),
    c4.date4long('19000229'),
    c4.date4init('13/45/1999', 'MM/DD/CCYY'),
  ]).toEqual([0, -1, '19991345']);
  expect(
    Math.abs(c4.date4long(c4.date4today()) - (2_440_588 + Math.floor(Date.now() / 86_400_000))),
  ).toBeLessThanOrEqual(1);
});
