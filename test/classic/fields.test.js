'use strict';

const { database, scratchDir } = require('../support/scratch');
const { c4, fruit, get, set, takeError, user } = require('./support');

const VISUAL = [
  { name: 'I', type: c4.r4int, len: 4, dec: 0, nulls: 0 },
  { name: 'B', type: c4.r4double, len: 8, dec: 2, nulls: 0 },
  { name: 'Y', type: c4.r4currency, len: 8, dec: 4, nulls: 0 },
  { name: 'T', type: c4.r4dateTime, len: 8, dec: 0, nulls: c4.r4null },
  { name: 'Z', type: c4.r4charBin, len: 2, dec: 0, nulls: c4.r4null },
  { name: 'X', type: c4.r4memoBin, len: 4, dec: 0, nulls: 0 },
];

function visual(tags = null) {
  const made = fruit({ settings: { compatibility: 30 }, fields: VISUAL, tags, rows: [{}] });
  return {
    ...made,
    ...Object.fromEntries(VISUAL.map(({ name }) => [name, c4.d4field(made.db, name)])),
  };
}

test("Visual FoxPro's types are stored as the main API reads them", () => {
  const { db, dir, I, B, Y, T, Z, X } = visual();
  expect(c4.d4fieldInfo(db)).toEqual(VISUAL);
  expect([c4.f4int(I), c4.f4currency(Y, 2), c4.f4dateTime(T), c4.f4null(T)]).toEqual([
    0,
    '0.00',
    '        00:00:00',
    0,
  ]);
  c4.f4assignLong(I, -70_000);
  c4.f4assignDouble(B, 1 / 3);
  c4.f4assignCurrency(Y, '$922337203685477.58065');
  c4.f4assignDateTime(T, '2003032113:30:05');
  c4.f4assign(Z, '\0\xff');
  c4.f4memoAssign(X, '\0\x1a');
  c4.d4top(db);
  expect([
    c4.f4long(I),
    c4.f4double(B),
    c4.f4currency(Y, 4),
    c4.f4currency(Y, 0),
    c4.f4dateTime(T),
    c4.f4str(Z),
    c4.f4memoPtr(X),
  ]).toEqual([
    -70_000,
    1 / 3,
    '922337203685477.5807',
    '922337203685478',
    '2003032113:30:05',
    '\0\xff',
    '\0\x1a',
  ]);
  const table = database(dir).open('FRUIT', { numbers: 'string' });
  expect([table.dialect, table.get(1)]).toMatchObject([
    'vfp',
    { I: '-70000', Y: '922337203685477.5807', T: '2003-03-21T13:30:05.000' },
  ]);
});

test('NULL is set by f4assignNull, and cleared by any other assignment', () => {
  const { cb, db, dir, I, T, Z } = visual();
  c4.f4assignNull(T);
  c4.f4assignNull(Z);
  c4.f4assign(Z, 'a');
  c4.d4top(db);
  expect([c4.f4null(T), c4.f4null(Z), c4.f4null(I)]).toEqual([1, 0, 0]);
  expect(database(dir).open('FRUIT').query().where('ISNULL(T) .AND. !ISNULL(Z)').count()).toBe(1);
  c4.f4assignNull(I);
  expect(takeError(cb)).toBe(c4.e4parm);
});

test('a value that a binary field cannot hold is refused, and changes nothing', () => {
  const { cb, db, I, Y, T } = visual();
  const attempts = [
    [() => c4.f4assignDouble(I, 2 ** 31), c4.e4parm],
    [() => c4.f4assignCurrency(Y, 'ten'), c4.e4parm],
    [() => c4.f4assignDateTime(T, '2003023000:00:00'), c4.e4parm],
    [() => c4.f4assignCurrency(I, '1'), c4.e4fieldType],
    [() => c4.f4assignDouble(T, 1), c4.e4fieldType],
  ];
  for (const [attempt, code] of attempts) {
    attempt();
    expect([takeError(cb), c4.d4changed(db, -1)]).toEqual([code, 0]);
  }
});

test('candidate and unique tags stay what they are', () => {
  const { cb, db, file } = visual([
    { name: 'B', expression: 'B', unique: c4.r4unique },
    { name: 'I', expression: 'I', unique: c4.r4candidate },
  ]);
  c4.d4close(db);
  const again = c4.d4open(cb, file);
  expect(c4.i4tagInfo(c4.d4index(again, '')).map(({ unique }) => unique)).toEqual([
    c4.r4uniqueContinue,
    c4.r4candidate,
  ]);
  expect(c4.d4appendBlank(again)).toBe(c4.r4unique);
  c4.t4uniqueSet(c4.d4tag(again, 'I'), c4.e4candidate);
  expect(c4.d4appendBlank(again)).toBe(c4.e4candidate);
});

test('counters and varchar fields', () => {
  const dir = scratchDir();
  const fields = [
    { name: 'ID', type: 'I', autoIncrement: true },
    { name: 'V', type: 'V', length: 3 },
  ];
  const table = database(dir).create('t', { fields, rows: [{ V: 'a' }] });
  const db = c4.d4open(user(), table.path);
  c4.d4top(db);
  expect(c4.f4str(c4.d4field(db, 'V'))).toBe('a');
  for (const V of ['bc', 'defg']) {
    c4.d4appendStart(db, 0);
    set(db, { V });
    c4.d4append(db);
  }
  expect(c4.f4int(c4.d4field(db, 'ID'))).toBe(3);
  expect([...table.rows()]).toEqual([
    { ID: 1, V: 'a' },
    { ID: 2, V: 'bc' },
    { ID: 3, V: 'def' },
  ]);
});

test('numbers are rounded in binary, and overflow to asterisks', () => {
  const { db } = fruit();
  const qty = c4.d4field(db, 'QTY');
  const stored = (value) => (c4.f4assignDouble(qty, value), c4.f4str(qty));
  expect([0.25, -0.25, 0.15, -0.01, 999.94, 999.96, -100, 1e21, Infinity].map(stored)).toEqual([
    '  0.3',
    ' -0.3',
    '  0.1',
    '  0.0',
    '999.9',
    '*****',
    '*****',
    '*****',
    '*****',
  ]);
});

describe('strings', () => {
  function inEncoding(encoding, text) {
    const fields = [
      { name: 'S', type: 'C', length: 5 },
      { name: 'M', type: 'M' },
    ];
    const table = database().create('t', {
      encoding,
      fields,
      tags: [{ name: 'S', expression: 'UPPER(S)' }],
      rows: [{ S: text, M: text }],
    });
    const cb = user();
    const db = c4.d4open(cb, table.path);
    c4.d4top(db);
    return { table, cb, db };
  }

  test('are the stored bytes by default, also in seeks and expressions', () => {
    const { cb, db } = inEncoding('cp866', 'да');
    expect([get(db, 'M'), c4.f4str(c4.d4field(db, 'S')), c4.d4seek(db, '\x84\x80')]).toEqual([
      '\xa4',
      '\xa4\xa0   ',
      0,
    ]);
    expect(c4.expr4true(c4.expr4parse(db, "UPPER(S) = '\x84\x80'"))).toBe(1);
    set(db, { S: 'да' });
    expect([takeError(cb), c4.d4changed(db, -1)]).toEqual([c4.e4parm, 0]);
  });

  test.each(['cp866', 'utf-8'])('follow %s with useCodePage', (encoding) => {
    const { table, cb, db } = inEncoding(encoding, 'да');
    c4.code4useCodePage(cb, 1);
    expect([
      get(db, 'S'),
      get(db, 'M'),
      c4.d4seek(db, 'ДА'),
      c4.expr4str(c4.expr4parse(db, "TRIM(S) + 'ж'")),
    ]).toEqual(['да', 'да', 0, 'даж']);
    set(db, { S: 'привет', M: 'привет' });
    c4.d4flush(db);
    expect(table.get(1)).toEqual({ S: encoding === 'cp866' ? 'приве' : 'пр', M: 'привет' });
  });
});

test('a Clipper memo refuses the byte that would end it', () => {
  const { db } = fruit({ flavour: 'clipper' });
  expect(c4.f4memoAssign(c4.d4field(db, 'NOTE'), 'a\x1ab')).toBe(c4.e4parm);
});
