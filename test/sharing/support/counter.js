// Writers that count under a lock and append, and a reader that follows them in tag order.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');

const { openTable } = require('../../..');
const { seeded } = require('../../support/people');

const COUNTERS = 2;
const OPTIONS = { lockTimeout: 30_000 };

/** A memo that shows by itself whether it is whole. Its length changes, so it is rewritten in place or moved. */
function memoFor(number) {
  return String.fromCharCode(65 + (number % 26)).repeat(20 + (number % 26) * 45);
}

function isWhole(memo) {
  return memo === memoFor(memo.charCodeAt(0) - 65);
}

function createCounter(db, dialect) {
  return db.create('counter', {
    dialect,
    fields: [
      { name: 'WRITER', type: 'N', length: 2 },
      { name: 'TOTAL', type: 'N', length: 8 },
      { name: 'NAME', type: 'C', length: 40 },
      { name: 'NOTES', type: 'M' },
    ],
    tags: [
      { name: 'NAME', expression: 'NAME' },
      { name: 'TOTAL', expression: 'TOTAL' },
    ],
    rows: Array(COUNTERS).fill({ WRITER: 0, TOTAL: 0, NAME: 'm', NOTES: memoFor(0) }),
  });
}

function write(file, writer, rounds) {
  const table = openTable(file, OPTIONS);
  const random = seeded(writer);
  const name = () => random(2 ** 31).toString(36);
  for (let round = 1; round <= rounds; round++) {
    const recno = 1 + (round % COUNTERS);
    table.withLock(recno, ({ TOTAL, NOTES }) => {
      assert.equal(NOTES, memoFor(TOTAL));
      table.update(recno, { TOTAL: TOTAL + 1, NAME: name(), NOTES: memoFor(TOTAL + 1) });
    });
    table.append({ WRITER: writer, TOTAL: round, NAME: name(), NOTES: memoFor(round) });
  }
  table.close();
}

function stopFile(file) {
  return path.join(path.dirname(file), 'stop');
}

/** Reads until `stopFile` appears. Returns how many rows its last pass found. */
function read(file) {
  const table = openTable(file, OPTIONS);
  const rest = new Int32Array(new SharedArrayBuffer(4));
  let seen = 0;
  for (let pass = 0, last = false; !last; pass++) {
    last = fs.existsSync(stopFile(file));
    const tag = pass % 2 === 0 ? 'NAME' : 'TOTAL';
    const appended = new Set();
    let previous;
    for (const row of table.rows({ tag, meta: true })) {
      assert.ok(isWhole(row.NOTES), `record ${row.$recno} has a torn memo`);
      // A counter's key moves, so a pass can miss it.
      if (row.$recno <= COUNTERS) continue;
      assert.equal(row.NOTES, memoFor(row.TOTAL));
      assert.ok(!(previous > row[tag]), `record ${row.$recno} is out of order`);
      assert.ok(!appended.has(row.$recno), `record ${row.$recno} came twice`);
      previous = row[tag];
      appended.add(row.$recno);
    }
    assert.ok(appended.size >= seen, 'records went missing');
    seen = appended.size;
    Atomics.wait(rest, 0, 0, 5);
  }
  table.close();
  return seen;
}

/** Runs one writer in each of `writers` and the reader in `reader`, and checks what they leave. */
async function expectNoLostWrite(table, writers, reader, rounds) {
  const file = table.path;
  const call = (own, name, ...args) => own.require('./counter')[name](...args);
  const writing = Promise.all(
    writers.map((peer, i) => peer.run(call, 'write', file, i + 1, rounds)),
  );
  const [seen] = await Promise.all([
    reader.run(call, 'read', file),
    writing.finally(() => fs.writeFileSync(stopFile(file), '')),
  ]);
  const total = writers.length * rounds;
  const rows = [...table.rows({ fields: ['WRITER', 'TOTAL'] })];
  const totalsOf = (writer) => rows.filter((row) => row.WRITER === writer).map((row) => row.TOTAL);
  expect(totalsOf(0).reduce((sum, count) => sum + count)).toBe(total);
  for (let writer = 1; writer <= writers.length; writer++)
    expect(totalsOf(writer)).toEqual(Array.from({ length: rounds }, (_, i) => i + 1));
  expect([seen, rows.length]).toEqual([total, total + COUNTERS]);
  expect(table.check()).toEqual({ ok: true, problems: [] });
}

module.exports = { createCounter, expectNoLostWrite, read, write };
