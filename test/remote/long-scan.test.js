// Scans of many batches. The next is asked for before the last is used up.
'use strict';

const fs = require('node:fs');
const os = require('node:os');

const { Connection } = require('../../dist/remote/client/connection');
const { Line } = require('../../dist/remote/client/line');
const { Kind, kindOf } = require('../../dist/remote/wire/frames');
const { FIELDS, people } = require('../support/people');
const { poke } = require('../support/scratch');
const { describeForms, expectFailure, sleep } = require('./support/forms');

const COUNT = 14_000;
/** A record has about a kilobyte, and a batch two thousand records. */
const PADDING = [1, 2, 3, 4].map((i) => ({ name: `PAD${i}`, type: 'C', length: 240 }));
const ROWS = people(COUNT).map(({ ID, NAME, CITY, AMOUNT, BORN, ACTIVE }) => ({
  ...{ ID, NAME, CITY, AMOUNT: ID % 700 === 0 ? null : AMOUNT, BORN, ACTIVE },
  ...{ PAD1: ID % 1500 === 0 ? 'Zoë €' : '', PAD2: '', PAD3: '', PAD4: '' },
}));
const IDS = ROWS.map(({ ID }) => ID);

const { frame } = Line.prototype;
/** A spy on the frames that reach the client. */
let frames;

/** Lets one part through, and holds up the frames after it. The result passes those on at once. */
function holdAfterOnePart() {
  let held;
  frames.mockImplementation(function (bytes) {
    if (held !== undefined) return void held.push(() => frame.call(this, bytes));
    if (kindOf(bytes) === Kind.part) held = [];
    frame.call(this, bytes);
  });
  return () => {
    frames.mockImplementation(frame);
    for (const pass of held.splice(0)) pass();
  };
}

/** Takes the first two batches. The third has several parts. */
async function takeFirstBatches(rows) {
  const seen = [];
  while (seen.length < 288) seen.push((await rows.next()).value.ID);
  return seen;
}

function testLongScans(open, access) {
  let db, table, calls;
  const askedForMore = () => calls.mock.calls.filter(([method]) => method === 'scan.more').length;

  /** Pauses now and then, so that what is asked for has time to come. */
  async function* slowly(rows) {
    for await (const row of rows) {
      if (row.ID % 250 === 0) await sleep(2);
      yield row;
    }
  }

  beforeEach(async () => {
    frames = jest.spyOn(Line.prototype, 'frame');
    db = await open({ access });
    table = await db.create('t', { fields: [...FIELDS.slice(0, -1), ...PADDING] });
    await table.appendMany(ROWS);
    calls = jest.spyOn(Connection.prototype, 'call');
  });
  afterEach(() => jest.restoreAllMocks());

  test('it gives every row once, and keeps to a limit', async () => {
    const seen = [];
    for await (const row of slowly(table.rows())) seen.push(JSON.stringify(row));
    expect(seen).toEqual(ROWS.map((row) => JSON.stringify(row)));
    // With one core nothing is read ahead.
    if (os.availableParallelism() > 1) expect(askedForMore()).toBeGreaterThan(0);
    const some = await table.rows({ limit: 11_111 }).toArray();
    expect(some.map(({ ID }) => ID)).toEqual(IDS.slice(0, 11_111));
  });

  test.each([5000, 6300, 7600, 8900, 12_500])('it sees what is written at row %i', async (at) => {
    const changed = [at + 1, at + 900, at + 1400];
    const seen = [];
    for await (const { ID, NAME } of slowly(table.rows())) {
      seen.push(NAME === 'changed' ? -ID : ID);
      if (ID !== at) continue;
      for (const recno of changed) await table.update(recno, { NAME: 'changed' });
      await table.delete(at + 2);
    }
    expect(seen).toEqual(
      IDS.filter((id) => id !== at + 2).map((id) => (changed.includes(id) ? -id : id)),
    );
  });

  test('it is offered no more once its reader writes at every row', async () => {
    const rows = table.rows();
    for (let i = 0; i < 6000; i++) await rows.next();
    const editNext = async () => table.update((await rows.next()).value.ID, { NAME: 'changed' });
    await editNext();
    calls.mockClear();
    for (let i = 0; i < 5; i++) await editNext();
    const offers = calls.mock.results.filter((_, i) => calls.mock.calls[i][0] === 'scan.next');
    expect(await Promise.all(offers.map(({ value }) => value))).toEqual(Array(5).fill(false));
  });

  test('it goes on inside a transaction that starts part-way, and after its rollback', async () => {
    const rows = table.rows();
    const seen = [];
    const take = async (count) => {
      for (let i = 0; i < count; i++) seen.push((await rows.next()).value);
    };
    await take(7000);
    const work = db.transaction(async () => {
      for (const recno of [7001, 11_000]) await table.update(recno, { NAME: 'changed' });
      await take(3000);
      throw new Error('undo');
    });
    await expect(work).rejects.toThrow('undo');
    seen.push(...(await rows.toArray()));
    expect(seen.map(({ ID }) => ID)).toEqual(IDS);
    expect(seen.filter(({ NAME }) => NAME === 'changed').map(({ ID }) => ID)).toEqual([7001]);
  });

  test('it stops a few batches ahead of its reader, and can be aborted there', async () => {
    const stop = new AbortController();
    const rows = table.rows({ signal: stop.signal });
    for (let i = 0; i < 6000; i++) await rows.next();
    await sleep(100);
    const asked = askedForMore();
    await sleep(100);
    expect(askedForMore()).toBe(asked);
    // The first 2,336 rows come in growing batches. The whole table would need five more, or 16 if it is shared.
    expect(asked).toBeLessThanOrEqual(access === 'shared' ? 8 : 3);
    stop.abort();
    await expectFailure(rows.next(), 'ABORTED');
    expect(await table.recordCount).toBe(COUNT);
  });

  test.each([
    ['a table', () => table.rows()],
    ['a query', () => table.query().where('ID > 0').rows()],
  ])('the rows of %s come once each while another caller writes', async (_name, rowsOf) => {
    let reading = true;
    const writer = (async () => {
      for (let i = 0; reading; i++) {
        await table.update(1, { NAME: `name ${i}` });
        await sleep(i % 3);
      }
    })();
    const seen = [];
    for await (const { ID } of slowly(rowsOf())) seen.push(ID);
    reading = false;
    await writer;
    expect(seen).toEqual(IDS);
  });

  test('a batch that is asked for behind a write is not taken for stale', async () => {
    const rows = table.rows();
    const seen = await takeFirstBatches(rows);
    const release = holdAfterOnePart();
    const write = table.update(1, { NAME: 'changed' });
    seen.push((await rows.next()).value.ID);
    const rest = rows.toArray();
    await sleep(100);
    release();
    await write;
    expect([...seen, ...(await rest).map(({ ID }) => ID)]).toEqual(IDS);
  });

  test('a row that cannot be made ends it there, though more parts come', async () => {
    const BAD = 300;
    await table.update(BAD, { AMOUNT: 123456789.25 });
    await table.close();
    poke(table.path, fs.readFileSync(table.path).indexOf('123456789.25'), 'wrong');
    const onWarning = (message) => {
      // The reader will now find that it is time to let other work run.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
      queueMicrotask(release);
      throw new Error(message);
    };
    const rows = (await db.open('t', { onWarning })).rows();
    const seen = await takeFirstBatches(rows);
    const release = holdAfterOnePart();
    seen.push((await rows.next()).value.ID);
    await sleep(100);
    const read = async () => {
      for await (const { ID } of rows) seen.push(ID);
    };
    await expect(read()).rejects.toThrow('is not a number');
    expect(seen).toEqual(IDS.slice(0, BAD - 1));
  });
}

describeForms(['worker', 'remote'], (open) => {
  describe.each(['exclusive', 'shared'])('%s', (access) => testLongScans(open, access));
});
