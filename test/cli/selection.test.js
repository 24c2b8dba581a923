// The flags that select, join and total rows.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { DuckDBInstance } = require('@duckdb/node-api');

const { main } = require('../../dist/cli/main');
const { database, snapshot } = require('../support/scratch');
const { run, succeed } = require('./support');

const number = (name, decimals = 0) => ({ name, type: 'N', length: 18, decimals });
const rowsOf = (fields, ...rows) =>
  rows.map((row) => Object.fromEntries(row.map((value, i) => [fields[i].name, value])));
let dir;

beforeEach(() => {
  const db = database();
  const create = (name, fields, tags, rows, options) =>
    db.create(name, {
      fields,
      tags: Object.entries(tags).map(([tag, expression]) => ({ name: tag, expression })),
      rows: rowsOf(fields, ...rows),
      ...options,
    });
  create(
    'people',
    [
      number('ID'),
      { name: 'NAME', type: 'C', length: 9 },
      { name: 'CITY', type: 'C', length: 9 },
      { name: 'BORN', type: 'D' },
    ],
    { ID: 'ID', NAME: 'UPPER(NAME)', BORN: 'BORN', OSLO: 'CITY = "Oslo"' },
    [
      [1, 'Cy', 'Oslo', '1990-01-02'],
      [2, 'Ada', 'Rome', '1980-03-04'],
      [3, 'Adam', 'Oslo', '1970-05-06'],
      [4, 'Gone', 'Oslo', null],
    ],
  ).delete(4);
  create('orders', [number('ID'), number('PERSON'), number('TOTAL', 2)], { PERSON: 'PERSON' }, [
    [10, 1, '90071992547409.93'],
    [11, 2, '0.10'],
    [12, 1, '0.02'],
  ]);
  create('order-items', [number('ORDER'), number('QTY')], { BYORDER: 'ORDER' }, [[11, 5]], {
    dialect: 'clipper',
  });
  db.close();
  dir = db.dir;
});

/** Within this process, since there are many cases. */
async function exported(args, file = 'out.csv') {
  const out = path.join(dir, file);
  expect(await main(['', '', 'export', path.join(dir, 'people'), '--out', out, ...args])).toBe(0);
  return fs.readFileSync(out, 'utf8').trimEnd().split('\n');
}

const JOIN = ['--join', 'orders:PERSON=ID'];

test.each([
  [
    ['--fields', 'name, id', '--limit', '1'],
    ['NAME,ID', 'Cy,1'],
  ],
  [
    ['--fields', 'ID', '--tag', 'name', '--seek', 'ADA'],
    ['ID', '2', '3'],
  ],
  [
    ['--fields', 'ID', '--tag', 'ID', '--seek', '3'],
    ['ID', '3'],
  ],
  [['--fields', 'ID', '--tag', 'ID', '--seek', '4'], ['ID']],
  [
    ['--fields', 'ID', '--tag', 'BORN', '--seek', '19800304'],
    ['ID', '2'],
  ],
  [
    ['--fields', 'ID', '--tag', 'OSLO', '--seek', 'false'],
    ['ID', '2'],
  ],
  [
    ['--fields', 'ID', '--tag', 'NAME', '--where', 'CITY = "Oslo"'],
    ['ID', '3', '1'],
  ],
  [
    ['--fields', 'ID', '--where', 'ID > 1', '--where', 'ID < 3'],
    ['ID', '2'],
  ],
  [
    ['--fields', 'ID', '--order-by', 'CITY DESC, BORN'],
    ['ID', '2', '3', '1'],
  ],
  [
    ['--fields', 'ID', '--where', 'ID = 4', '--include-deleted', '--meta'],
    ['ID,$recno,$deleted', '4,4,true'],
  ],
  [
    ['--fields', 'LEFT(NAME, 1), ID/2', '--limit', '1'],
    ['"LEFT(NAME, 1)",ID/2', 'C,0.5'],
  ],
  [
    [...JOIN, '--fields', 'ID,ORDERS->ID'],
    ['ID,ORDERS->ID', '1,10', '1,12', '2,11', '3,'],
  ],
  [
    [...JOIN, '--fields', 'ORDERS->ID', '--join-type', 'exact', '--missing', 'skip'],
    ['ORDERS->ID', '10', '11'],
  ],
  [
    [
      ...JOIN,
      '--join',
      'order-items:byorder.ntx=orders->ID',
      '--where',
      'ORDER_ITEMS->QTY = 5',
      '--fields',
      'NAME',
    ],
    ['NAME', 'Ada'],
  ],
  [
    ['--join', 'people AS NEXT:=ID+1', '--fields', 'NEXT->NAME', '--limit', '1'],
    ['NEXT->NAME', 'Ada'],
  ],
  [
    [...JOIN, '--group-by', 'CITY', '--sum', 'ORDERS->TOTAL'],
    ['CITY,count,SUM(ORDERS->TOTAL)', 'Oslo,3,90071992547409.95', 'Rome,1,0.10'],
  ],
  [
    ['--average', 'ID', '--min', 'BORN', '--max', 'NAME'],
    ['count,AVG(ID),MIN(BORN),MAX(NAME)', '3,2,1970-05-06,Cy'],
  ],
  [
    ['--group-by', 'CITY', '--sum', 'ID', '--order-by', 'sum(id)', '--limit', '1'],
    ['CITY,count,SUM(ID)', 'Rome,1,2'],
  ],
])('%j', async (args, lines) => {
  expect(await exported(args)).toEqual(lines);
});

test('JSON nests a joined table, or has null for it', async () => {
  const args = [...JOIN, '--where', 'ID > 1', '--fields', 'ID,ORDERS->TOTAL'];
  expect(await exported(args, 'out.jsonl')).toEqual([
    '{"ID":2,"ORDERS":{"TOTAL":0.10}}',
    '{"ID":3,"ORDERS":null}',
  ]);
});

test('a sum is an exact decimal in Parquet', async () => {
  succeed(['export', 'people', ...JOIN, '--sum', 'ORDERS->TOTAL', '--out', 'sum.parquet'], {
    cwd: dir,
  });
  const duck = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
  const result = await duck.runAndReadAll('SELECT * FROM read_parquet(?)', [
    path.join(dir, 'sum.parquet'),
  ]);
  duck.closeSync();
  expect(result.getRowsJson()).toEqual([['4', '90071992547410.05']]);
});

test('--explain names the tags, and reading changes no file', () => {
  const before = snapshot(dir);
  const args = ['show', 'people', ...JOIN, '--where', 'ID = 2'];
  expect(succeed([...args, '--explain'], { cwd: dir })).toMatch(/ID[^]*PERSON/);
  expect(succeed(args, { cwd: dir })).toMatch(/ORDERS->TOTAL\n.*\n 2 +Ada .* 0\.10\n$/);
  expect(snapshot(dir)).toEqual(before);
});

test.each([
  [2, ['--seek', 'A'], '--tag'],
  [2, ['--tag', 'ID', '--seek', 'x'], "'x'"],
  [2, ['--fields', 'NAEM'], 'NAME'],
  [2, ['--join', 'orders'], 'TABLE:TAG=EXPR'],
  [2, ['--group-by', 'CITY', '--order-by', 'ID'], 'a column of the result'],
  [1, [...JOIN, '--missing', 'error'], 'record 3'],
])('exit status %i: %j', (status, args, message) => {
  expect(run(['show', 'people', ...args], { cwd: dir })).toMatchObject({
    status,
    stderr: expect.stringContaining(message),
  });
});
