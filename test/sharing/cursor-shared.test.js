// A cursor keeps its place while another process splits, empties and frees the pages under it.
'use strict';

const { seeded } = require('../support/people');
const { database } = require('../support/scratch');
const { startProcess } = require('./support/peer');

const COUNT = 400;
const keyOf = (number) => String(number).padStart(8, '0').padEnd(60, number.toString(36));

/** Records with the keys 1000, 2000 and so on, and a process that changes them. */
async function setUp(dialect, descending) {
  const table = database().create('keys', {
    dialect,
    fields: [{ name: 'KEY', type: 'C', length: 60 }],
    tags: [{ name: 'KEY', expression: 'KEY', filter: 'KEY <> " "', descending }],
    rows: Array.from({ length: COUNT }, (_, i) => ({ KEY: keyOf((i + 1) * 1000) })),
    lockTimeout: 30_000,
  });
  const peer = startProcess();
  await peer.run(
    (own, file) => void (own.table = own.openTable(file, { lockTimeout: 30_000 })),
    table.path,
  );
  const keys = new Map([...table.rows({ meta: true })].map((row) => [row.$recno, row.KEY]));
  /** A blank key leaves the tag. */
  const store = async (changes) => {
    for (const [recno, key] of changes) keys.set(recno, key);
    await peer.run(({ table }, changes) => {
      for (const [recno, KEY] of changes) {
        if (recno > table.recordCount) table.append({ KEY });
        else table.update(recno, { KEY });
      }
    }, changes);
  };
  return { table, peer, keys, store };
}

describe.each(['foxpro', 'dbase4', 'clipper'])('%s', (dialect) => {
  test.each([false, true])(
    'each step reaches the next key there is, descending %s',
    async (descending) => {
      const { table, keys, store } = await setUp(dialect, descending);
      const random = seeded(7);
      const cursor = table.cursor({ tag: 'KEY' });
      const sorted = () =>
        [...keys].filter(([, key]) => key !== '').sort(([, a], [, b]) => (a < b ? -1 : 1));
      const used = new Set(keys.values());
      const crowd = (place, count) =>
        Array.from({ length: count }, () =>
          keyOf(Math.max(0, parseInt(place.slice(0, 8), 10) + random(600) - 300)),
        )
          .filter((key) => !used.has(key) && used.add(key))
          .map((key, i) => [keys.size + 1 + i, key]);

      for (let round = 0; round < 24; round++) {
        if (round % 4 === 0 || cursor.eof || cursor.bof)
          cursor.go(sorted()[random(sorted().length)][0]);
        const place = cursor.get('KEY');
        const at = sorted().findIndex(([, key]) => key === place);
        const around = sorted().slice(Math.max(0, at - 15), at + 15);
        // Pages split, or are emptied and freed, or are freed and used again elsewhere.
        if (round % 3 !== 0) await store(around.map(([recno]) => [recno, '']));
        if (round % 3 !== 1)
          await store(crowd(round % 3 === 0 ? place : keyOf(random(COUNT * 1000)), 40));

        const steps = [1, -1, 3, -3][random(4)];
        const rising = steps > 0 !== descending;
        const ahead = sorted().filter(([, key]) => (rising ? key > place : key < place));
        const expected = (rising ? ahead : ahead.reverse())[Math.abs(steps) - 1];
        expect(cursor.skip(steps) ? [cursor.recno, cursor.get('KEY')] : undefined).toEqual(
          expected,
        );
      }
      expect(table.check().problems).toEqual([]);
    },
  );

  test('it outlasts the emptying of the whole tag', async () => {
    const { table, keys, store } = await setUp(dialect, false);
    const [forward, backward, late] = [0, 1, 2].map(() => table.cursor({ tag: 'KEY' }));
    for (const cursor of [forward, backward, late]) cursor.go(200);
    await store([...keys.keys()].map((recno) => [recno, '']));
    expect([forward.skip(), backward.skip(-1), backward.bof, backward.eof]).toEqual([
      false,
      false,
      true,
      true,
    ]);
    await store([
      [1, keyOf(300_000)],
      [2, keyOf(100_000)],
    ]);
    expect([late.skip(), late.recno, forward.skip(-2), forward.recno]).toEqual([true, 1, true, 2]);
  });

  test('it meets every key that stays, in order, while the other process runs on', async () => {
    const { table, peer } = await setUp(dialect, false);
    const churn = ({ table, require }, count) => {
      const random = require('../../support/people').seeded(3);
      const first = table.recordCount + 1;
      table.appendMany(Array(60).fill({}));
      for (let round = 0; round < 20; round++) {
        const near = `${(1 + random(count)) * 1000 + 1}`.padStart(8, '0');
        for (let i = 0; i < 60; i++)
          table.update(first + i, { KEY: `${near}${i}`.padEnd(60, 'x') });
      }
      table.append({ KEY: 'done' });
    };
    let running = true;
    const churning = peer.run(churn, COUNT).finally(() => (running = false));
    const all = Array.from({ length: COUNT }, (_, i) => i + 1);
    const cursor = table.cursor({ tag: 'KEY' });
    for (let steps = 1; running; steps = -steps) {
      const met = [];
      for (let on = steps > 0 ? cursor.top() : cursor.bottom(); on; on = cursor.skip(steps)) {
        if (cursor.recno <= COUNT) met.push(cursor.recno);
      }
      expect(steps > 0 ? met : met.reverse()).toEqual(all);
      await new Promise((resolve) => setTimeout(resolve, 1));
    }
    await churning;
    expect(cursor.seek('done')).toBe(true);
  });
});

test("a cursor in record order runs on into another user's appends", async () => {
  const { table, store } = await setUp('foxpro', false);
  const cursor = table.cursor();
  cursor.bottom();
  await store([[COUNT + 1, 'new']]);
  expect([cursor.skip(), cursor.get('KEY'), cursor.skip(), cursor.recno]).toEqual([
    true,
    'new',
    false,
    COUNT + 2,
  ]);
});
