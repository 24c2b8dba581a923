// node test/windows/run.js FILE...
// Runs Jest test files with node:test, because Jest itself does not start under Wine.
'use strict';

const path = require('node:path');
const runner = require('node:test');

const { expect } = require('expect');
const { bind } = require('jest-each');

function asInJest(define) {
  const plain = (name, body) => define(name, () => body());
  const skip = (name) => define.skip(name);
  return Object.assign(plain, {
    each: bind(plain, false),
    skip: Object.assign(skip, { each: bind(skip, false) }),
  });
}

Object.assign(globalThis, {
  expect,
  describe: asInJest(runner.describe),
  test: asInJest(runner.test),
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
