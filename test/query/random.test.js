// Random queries give the same rows with the optimizer, without it, and in a model.
'use strict';

const { seeded } = require('../support/people');
const { database, scratchDir } = require('../support/scratch');
const { pick, randomQuery, randomTable } = require('./model');

const DIALECTS = ['foxpro', 'vfp', 'dbase3', 'dbase4', 'clipper'];
const ROUNDS = Number(process.env.QUERY_ROUNDS ?? 2);
const SEED = Number(process.env.SEED ?? 1);

/** Returns the plan, so that a test can see that it reached the optimizer. */
function expectSameRows(random, sources) {
  const { build, rows } = randomQuery(random, sources);
  const expected = rows.map((row) => row.map((record) => record?.$recno ?? 0).join()).join(' ');
  const numbersOf = (row) =>
    sources.map(({ alias }, place) => (place === 0 ? row : row[alias])?.$recno ?? 0).join();
  const plans = [true, false].map((optimize) => {
    const query = build(optimize);
    const plan = query.explain();
    const found = Array.from(query.rows(), numbersOf).join(' ');
    const wanted = [expected, rows.length, rows.reduce((sum, [top]) => sum + top.X, 0)];
    const given = [found, query.count(), query.summarize({ sum: 'X' })[0].sum];
    if (given.join() !== wanted.join()) expect([plan.text, given]).toEqual([plan.text, wanted]);
    return plan;
  });
  expect(plans[1].tags).toEqual([]);
  return plans[0];
}

describe.each(DIALECTS)('%s', (dialect) => {
  const rounds = (work) => {
    for (let round = 0; round < ROUNDS; round++) {
      const random = seeded(SEED * 1000 + round * 10 + DIALECTS.indexOf(dialect));
      const access = round % 2 === 0 ? 'exclusive' : 'shared';
      const db = database(scratchDir(), {
        access,
        sortMemory: round % 2 === 0 ? undefined : 2 ** 14,
      });
      work(db, random);
      db.close();
    }
  };

  test('one table', () => {
    const accesses = new Set();
    rounds((db, random) => {
      const source = randomTable(db, random, 'A', dialect, 30 + random(100));
      for (let i = 0; i < 150; i++) accesses.add(expectSameRows(random, [source]).access);
    });
    expect([...accesses].sort()).toEqual(['bitmap', 'ordered', 'scan']);
  });

  test('relation trees over mixed dialects', () => {
    rounds((db, random) => {
      const top = randomTable(db, random, 'A', dialect, 40);
      const slaves = ['B', 'C', 'E'].map((name) =>
        randomTable(db, random, name, pick(random, DIALECTS), 25),
      );
      for (let i = 0; i < 25; i++) expectSameRows(random, [top, ...slaves.slice(random(3))]);
    });
  });

  test('enough look-ups to copy a slave into memory', () => {
    rounds((db, random) => {
      const top = randomTable(db, random, 'A', pick(random, DIALECTS), 1800);
      const slave = randomTable(db, random, 'B', dialect, 20);
      for (let i = 0; i < 6; i++) expectSameRows(random, [top, slave]);
    });
  });
});
