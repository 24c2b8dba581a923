// Runs expressions on one known record.
'use strict';

const { viewOf } = require('../../dist/api/views');
const { formatInstant } = require('../../dist/date/iso');
const { checkExpression } = require('../../dist/expression/checker');
const { compile } = require('../../dist/expression/compiler');
const { native } = require('../../dist/native');
const { database } = require('../support/scratch');

const FIELDS = [
  { name: 'NAME', type: 'C', length: 8 },
  { name: 'PAD', type: 'C', length: 6 },
  { name: 'NONE', type: 'C', length: 3 },
  { name: 'AGE', type: 'N', length: 3 },
  { name: 'PAY', type: 'N', length: 8, decimals: 2 },
  { name: 'BORN', type: 'D' },
  { name: 'NODATE', type: 'D' },
  { name: 'YES', type: 'L' },
  { name: 'NOTE', type: 'M' },
];
const ROW = {
  NAME: 'Smith',
  PAD: ' a b',
  AGE: 42,
  PAY: -12.5,
  BORN: '1961-05-23',
  YES: true,
  NOTE: 'a short memo',
};

function present(type, value, encoding) {
  if (value === null) return null;
  if (type === 'C') return encoding.decode(value);
  if (type === 'L') return value !== 0;
  if (type === 'N') return value;
  if (value === 0) return 'blank';
  return type === 'T' ? formatInstant(value) : formatInstant(value * 86_400_000).slice(0, 10);
}

/** Makes a table of one row. `value(text, ...parameters)` gives an expression's value on it. */
function evaluator(definition = {}) {
  const table = database().create('rec', { fields: FIELDS, rows: [ROW], ...definition });
  const view = viewOf(table);
  const { core, record } = view;
  const check = (text, ...parameters) => checkExpression(text, { ...core.scope, parameters });
  const value = (text, ...parameters) => {
    const { node, type } = check(text, ...parameters);
    view.readRecord(1, record);
    const source = { table: core.handle, record, recno: 1, memos: [] };
    return present(type, native.expressionRun(compile(node), [source]), core.encoding);
  };
  return { table, check, value };
}

/** Each key of `cases` is an expression, which must give its value. */
function expectValues(cases, definition) {
  const { value } = evaluator(definition);
  expect(Object.fromEntries(Object.keys(cases).map((text) => [text, value(text)]))).toEqual(cases);
}

module.exports = { evaluator, expectValues };
