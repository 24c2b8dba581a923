// JSON files whose rows lie inside one object.
'use strict';

const { imported } = require('./support');

const ROWS = [
  { A: '1', B: 'x]"}' },
  { A: '2', B: '\\' },
];
const ARRAY = JSON.stringify([
  { a: 1, b: 'x]"}' },
  { a: 2, b: '\\' },
]);

test.each([
  [`{"data":${ARRAY}}`, 'data'],
  [
    `\uFEFF {"note":"[{\\"","tags":["a",[{}]],"none":[],\r\n"d\\u0061ta" : ${ARRAY},"n":2}\n`,
    'data',
  ],
  [`{"meta":{"page":1},"result":{"ok":true,"items":${ARRAY}}}`, 'result.items'],
  [`{"pad":"${'x '.repeat(2 ** 20)}","rows":${ARRAY}}`, 'rows'],
])('the only array of objects has the rows (%#)', (text, name) => {
  const { table, notes } = imported(text);
  expect(table.rows).toEqual(ROWS);
  expect(notes).toContain(`the array '${name}'`);
});

test('of several arrays, the user names one', () => {
  const text = `{"errors":[{"code":1}],"data":${ARRAY}}`;
  expect(() => imported(text)).toThrow(/'errors' or 'data'.*--array/);
  expect(imported(text, { array: 'data' }).table.rows).toEqual(ROWS);
  expect(() => imported(text, { array: 'dta' })).toThrow(/Did you mean data/);
  expect(() => imported(ARRAY, { array: 'data' })).toThrow(/not one object/);
});

test('an object is a row among others, in NDJSON, or without an array of objects', () => {
  const line = `{"id":1,"items":[{"a":1}]}\n`;
  const row = { ID: '1', ITEMS: '[{"a":1}]' };
  expect(imported(line + line).table.rows).toEqual([row, row]);
  expect(imported(line, { format: 'ndjson' }).table.rows).toEqual([row]);
  expect(imported(line, { name: 'in.jsonl' }).table.rows).toEqual([row]);
  expect(imported('{"id":1,"items":[1]}').table.rows).toEqual([{ ID: '1', ITEMS: '[1]' }]);
});

test('a fault is reported on its line of the file, and a file that is cut short is refused', () => {
  expect(() => imported('{\r\n"n":2,\r"data":[\n{"a":1},\n{"a":oops}]}')).toThrow(/line 5:/);
  expect(() => imported(`{"data":${ARRAY}`)).toThrow(/never closed/);
});
