// node test/windows/run.js FILE...
// Runs Jest test files with node:test, because Jest itself does not start under Wine.
'use strict';

const path = require('node:path');
const runner = require('node:test');

const { expect } = require('expect');
const { bind } = require('jest-each');

/** Tests that are left out, by their full names, each with the reason. */
const LEFT_OUT = [
  [/opened exclusive appends all of a batch/, 'it reads files that are open exclusively'],
  ...(process.env.XBASEDB_SOAK === '1'
    ? []
    : [
        [
          /small cache and sort budget|(?<!mixed) stays sound|in tag order: (vfp|dbase3)/,
          'slow under Wine',
        ],
      ]),
];

function asInJest(define, within = '') {
  const plain = (name, body) => {
    const title = `${within} ${name}`;
    const skip = LEFT_OUT.find(([pattern]) => pattern.test(title))?.[1] ?? false;
    define(name, { skip }, () => {
      if (define === runner.describe) provideWithin(title);
      return body();
    });
    provideWithin(within);
  };
  const skip = (name) => define.skip(name);
  return Object.assign(plain, {
    each: bind(plain, false),
    skip: Object.assign(skip, { each: bind(skip, false) }),
  });
}

function provideWithin(title) {
  globalThis.describe = asInJest(runner.describe, title);
  globalThis.test = asInJest(runner.test, title);
}

provideWithin('');
Object.assign(globalThis, {
  expect,
  beforeAll: (hook) => runner.before(() => hook()),
  afterAll: (hook) => runner.after(() => hook()),
  beforeEach: (hook) => runner.beforeEach(() => hook()),
  afterEach: (hook) => runner.afterEach(() => hook()),
});

runner.describe(`${process.platform}-${process.arch}`, () => {
  require('../support/setup');
  for (const file of process.argv.slice(2))
    runner.describe(file, () => void require(path.resolve(file)));
});
