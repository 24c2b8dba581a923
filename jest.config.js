'use strict';

// Tests are plain JavaScript, and run against the build in dist/.
module.exports = {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.js'],
  transform: {},
  testTimeout: 120_000,
  maxWorkers: '100%',
  setupFilesAfterEnv: ['<rootDir>/test/support/setup.js'],
};
