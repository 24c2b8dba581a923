// XBASEDB_SOAK=1 runs the full 5,000 rounds.
'use strict';

const { database } = require('../support/scratch');
const { createCounter, expectNoLostWrite } = require('./support/counter');
const { startProcess, startThread } = require('./support/peer');
const { DIALECTS } = require('./support/users');

const QUICK_ROUNDS = process.platform === 'win32' ? 60 : 200;
const ROUNDS = process.env.XBASEDB_SOAK === '1' ? 5000 : QUICK_ROUNDS;

test.each(DIALECTS)(
  'four processes count and append while a fifth reads in tag order: %s',
  async (dialect) => {
    const writers = Array.from({ length: 4 }, () => startProcess());
    await expectNoLostWrite(createCounter(database(), dialect), writers, startProcess(), ROUNDS);
  },
  600_000,
);

test('threads of one process do the same', async () => {
  const table = createCounter(database(), 'foxpro');
  await expectNoLostWrite(table, [startThread(), startThread()], startThread(), ROUNDS);
});
