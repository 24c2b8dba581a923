'use strict';

const { FLAVOURS, add, c4, column, fruit, get, set, takeError } = require('./support');

function withSales(flavour) {
  const { cb, db, dir } = fruit({ flavour });
  const sales = fruit({
    cb,
    dir,
    name: 'SALES',
    fields: [
      { name: 'ITEM', type: 'C', len: 4 },
      { name: 'N', type: 'N', len: 1 },
    ],
    tags: [{ name: 'ITEM', expression: 'ITEM' }],
    rows: [
      { ITEM: 'fig', N: '1' },
      { ITEM: 'pear', N: '2' },
      { ITEM: 'fig', N: '3' },
    ],
  }).db;
  const top = c4.relate4init(db);
  const slave = c4.relate4createSlave(top, sales, 'NAME', c4.d4tag(sales, 'ITEM'));
  const rows = () => {
    const found = [];
    for (let rc = c4.relate4top(top); rc === 0; rc = c4.relate4skip(top, 1))
      found.push(get(db, 'NAME') + get(sales, 'N'));
    return found;
  };
  return { cb, db, sales, top, slave, rows };
}

test.each(FLAVOURS)('%s: types, actions, queries and sorts', (flavour) => {
  const { top, slave, rows } = withSales(flavour);
  expect(rows()).toEqual(['pear2', 'apple', 'fig1', 'plum']);
  c4.relate4type(slave, c4.relate4scan);
  c4.relate4errorAction(slave, c4.relate4skipRec);
  expect(rows()).toEqual(['pear2', 'fig1', 'fig3']);
  c4.relate4sortSet(top, 'DESCEND(SALES->N)');
  expect(rows()).toEqual(['fig3', 'pear2', 'fig1']);
  c4.relate4querySet(top, "NAME > 'fig' .AND. SALES->N <> 2");
  expect([rows(), c4.relate4eof(top), c4.relate4optimizeable(top)]).toEqual([
    ['fig3', 'fig1'],
    1,
    1,
  ]);
});

test('records can be edited on the way, and relate4changed drops the result', () => {
  const { cb, db, top, rows } = withSales();
  c4.relate4querySet(top, 'QTY = 3');
  for (let rc = c4.relate4top(top); rc === 0; rc = c4.relate4skip(top, 1)) set(db, { QTY: '4' });
  expect(column(db, 'QTY')).toEqual(['4', '-1.5', '4', '10.0']);
  add(db, { NAME: 'lime', QTY: '3' });
  c4.relate4changed(top);
  expect([c4.relate4skip(top, 1), takeError(cb), rows()]).toEqual([
    c4.e4relate,
    c4.e4relate,
    ['lime'],
  ]);
});

test("look-ups use the master's buffer, and honour relate4terminate", () => {
  const { cb, db, sales, top, slave } = withSales();
  c4.d4go(db, 2);
  expect([c4.relate4doAll(top), c4.d4eof(sales)]).toEqual([0, 1]);
  c4.relate4errorAction(slave, c4.relate4terminate);
  expect([c4.relate4doOne(slave), takeError(cb)]).toEqual([c4.e4lookupErr, c4.e4lookupErr]);
  set(db, { NAME: 'pearl' });
  expect([c4.relate4doOne(slave), get(sales, 'N')]).toEqual([0, '2']);
});

test('a bad slave or query is refused, and the set stays as it was', () => {
  const { cb, db, sales, top, rows } = withSales();
  const clone = c4.d4openClone(sales);
  c4.d4aliasSet(clone, 'AGAIN');
  const tag = c4.d4tag(clone, 'ITEM');
  const attempts = [
    [clone, 'QTY', tag, c4.e4typeSub],
    [clone, 'NOPE', tag, c4.e4fieldName],
    [clone, 'NAME', c4.d4tag(db, 'NAME'), c4.e4parm],
    [sales, 'QTY', null, c4.e4relate],
  ];
  for (const [table, text, by, code] of attempts)
    expect([c4.relate4createSlave(top, table, text, by), takeError(cb)]).toEqual([null, code]);
  expect([c4.relate4querySet(top, 'QTY'), takeError(cb), rows().length]).toEqual([
    c4.e4typeSub,
    c4.e4typeSub,
    4,
  ]);
});

test('a set ends with any of its tables, and can close them', () => {
  const first = withSales();
  c4.d4close(first.sales);
  expect(c4.relate4top(first.top)).toBe(c4.e4struct);
  const { cb, slave } = withSales();
  expect([c4.relate4free(slave, 1), c4.code4data(cb, 'FRUIT'), c4.code4data(cb, 'SALES')]).toEqual([
    0,
    null,
    null,
  ]);
});

test('a named expression reads its own table', () => {
  const { cb, db, sales, top, rows } = withSales();
  const double = c4.expr4parse(sales, 'N * 2 + RECNO() - RECNO()');
  expect([
    c4.code4calcCreate(cb, double, 'twice'),
    c4.relate4querySet(top, 'TWICE() = 4'),
    rows(),
  ]).toEqual([0, 0, ['pear2']]);
  c4.d4go(db, 4);
  c4.d4go(sales, 3);
  expect(c4.expr4double(c4.expr4parse(db, 'twice() + QTY + SALES->N'))).toBe(19);
  c4.code4calcReset(cb);
  expect([c4.expr4parse(db, 'TWICE()'), takeError(cb)]).toEqual([null, c4.e4unrecFunction]);
});
