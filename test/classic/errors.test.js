'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const { Code4 } = require('../../dist/classic/code');
const { FUNCTIONS } = require('../../dist/classic/entry');
const { SHARED, describeShared } = require('../support/outside');
const { atEnd, scratchDir } = require('../support/scratch');
const { FIELDS, c4, fruit, get, takeError, user } = require('./support');

function handles({ cb, db }) {
  return [
    cb,
    db,
    c4.d4fieldJ(db, 1),
    c4.d4index(db, ''),
    c4.d4tag(db, 'NAME'),
    c4.relate4init(db),
    c4.expr4parse(db, 'NAME'),
  ];
}

/** An instance that cannot leave its folder, whatever names it is given. */
function confined(options) {
  const dir = scratchDir();
  const messages = [];
  const cb = new Code4('fox', {
    dir,
    confine: true,
    report: (message) => messages.push(message),
    ...options,
  });
  atEnd(() => c4.code4initUndo(cb));
  return { cb, dir, messages };
}

test('an error sticks until it is cleared', () => {
  const { cb, db } = fruit();
  const name = c4.d4field(db, 'NAME');
  c4.d4go(db, 2);
  expect(c4.error4(cb, c4.e4result, 0)).toBe(c4.e4result);
  c4.f4assign(name, 'lost');
  expect([
    c4.d4top(db),
    c4.d4eof(db),
    c4.d4skip(db, 1),
    c4.d4tag(db, 'NAME'),
    c4.d4recNo(db),
  ]).toEqual([-1, -1, c4.e4result, null, 2]);
  expect([c4.error4set(cb, c4.r4noOpen), get(db, 'NAME'), takeError(cb)]).toEqual([
    c4.e4result,
    'apple',
    c4.r4noOpen,
  ]);
});

test('errors are shown unless errOff is set', () => {
  const { cb, messages } = confined();
  c4.error4describe(cb, c4.e4parm, 7, 'one', null, 'three');
  c4.error4set(cb, 0);
  c4.d4open(cb, 'NOPE');
  c4.code4errOff(cb, 1);
  c4.error4(cb, c4.e4info);
  expect(messages).toEqual([
    'xbasedb error -930 (An argument is not valid). one three (7)',
    expect.stringMatching(/-64.*d4open.*NOPE/),
  ]);
  expect([c4.error4text(cb, c4.e4unique), c4.error4text(cb, -7)]).toEqual([
    'Duplicate key in a unique tag',
    'Unknown error',
  ]);
});

test('error4exitTest ends the program only after an error, and names can be imported', () => {
  const script = `
    import { code4init, d4open, error4exitTest } from 'xbasedb/classic';
    const cb = code4init('fox');
    error4exitTest(cb);
    console.log('before');
    d4open(cb, 'no-such-table');
    error4exitTest(cb);
    console.log('after');`;
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--input-type=module', '-e', script],
    { cwd: __dirname, encoding: 'utf8' },
  );
  expect({ status, stdout, stderr }).toEqual({
    status: 1,
    stdout: 'before\n',
    stderr: expect.stringContaining('no-such-table'),
  });
});

test('a closed, missing or wrong handle gives a code', () => {
  const made = fruit();
  const { cb, db } = made;
  const [, , field, index, tag, relation, expression] = handles(made);
  expect([c4.d4top(null), c4.d4top({}), takeError(cb), c4.d4top(field), takeError(cb)]).toEqual([
    c4.e4parmNull,
    c4.e4parm,
    0,
    c4.e4parm,
    c4.e4parm,
  ]);
  c4.d4close(db);
  const calls = [
    [c4.d4top, db],
    [c4.d4close, db],
    [c4.f4len, field],
    [c4.i4reindex, index],
    [c4.t4unique, tag],
    [c4.relate4top, relation],
    [c4.expr4len, expression],
  ];
  for (const [call, handle] of calls)
    expect([call(handle), takeError(cb)]).toEqual([c4.e4struct, c4.e4struct]);
  expect([c4.code4initUndo(cb), c4.d4open(cb, made.file), c4.code4init('paradox')]).toEqual([
    0,
    null,
    null,
  ]);
});

test('no call throws or meets a fault of its own, whatever it is given', () => {
  const { cb, dir, messages } = confined();
  const ending = /initUndo|close$|free$|remove$|error4|errorCode/i;
  const junk = [
    undefined,
    null,
    -7,
    0.5,
    2 ** 53,
    NaN,
    'x\0',
    '../x',
    {},
    [null],
    [{}],
    Symbol('s'),
    1n,
  ];
  const own = handles(fruit({ cb, dir }));
  const foreign = handles(fruit());
  for (const [name, call] of FUNCTIONS) {
    if (ending.test(name)) continue;
    for (const first of [...own, ...junk]) {
      for (const second of [...junk, ...foreign]) {
        call(first, second, second, second);
        takeError(cb);
      }
    }
  }
  expect(
    messages.filter(
      (message) => message.includes('-910') && !message.includes('no current record'),
    ),
  ).toEqual([]);
});

test('a setting refuses a value that it cannot have', () => {
  const cb = user();
  expect([c4.code4accessMode(cb, 9), takeError(cb), c4.code4accessMode(cb, c4.r4check)]).toEqual([
    c4.e4parm,
    c4.e4parm,
    0,
  ]);
  expect([c4.code4safety(cb, false), c4.code4safety(cb, -1), c4.code4safety(cb)]).toEqual([
    1, 0, 1,
  ]);
  expect([
    c4.code4memExpandTag(cb, 9),
    c4.code4memExpandTag(cb, c4.r4check),
    c4.u4free(c4.u4allocFree(cb, 8)),
  ]).toEqual([5, 9, 0]);
});

test("a host's limits hold whatever the settings say", () => {
  const outside = fruit();
  const { cb } = confined();
  expect([c4.d4open(cb, outside.file), takeError(cb)]).toEqual([null, c4.e4permiss]);
  const reader = confined({ dir: outside.dir, readOnly: true }).cb;
  expect([c4.d4appendBlank(c4.d4open(reader, 'FRUIT')), takeError(reader)]).toEqual([
    c4.e4write,
    c4.e4write,
  ]);
  expect([c4.d4createData(reader, 'NEW', FIELDS), takeError(reader)]).toEqual([null, c4.e4write]);
});

test('the porting page names every function', () => {
  const page = fs.readFileSync(path.join(__dirname, '../../docs/porting.md'), 'utf8');
  const names = Object.keys(c4).filter((name) => typeof c4[name] === 'function');
  expect(names.filter((name) => !new RegExp(`\\b${name}\\b`).test(page))).toEqual([]);
});

describeShared('the specification', () => {
  test('names nothing that is not exported, and no constant of another value', () => {
    const spec = fs.readFileSync(path.join(SHARED, 'spec/classic-api.md'), 'utf8');
    const names = new Set(spec.match(/\b(?:[a-z]+4[a-z]\w*|error4|[A-Z]{3,}4[A-Z_]+)\b/g));
    expect([...names].filter((name) => !(name in c4))).toEqual([]);
    const values = spec
      .slice(spec.indexOf('## Constants'), spec.indexOf('## Settings'))
      .matchAll(/(\w+4\w+)\s(?:(-?\d+)|`(\w)`)/g);
    for (const [, name, number, letter] of values)
      expect([name, c4[name]]).toEqual([name, letter ?? Number(number)]);
  });
});
