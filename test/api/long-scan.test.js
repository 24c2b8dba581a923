// Past its first two megabytes, a scan is read ahead on another thread.
'use strict';

const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const { Worker } = require('node:worker_threads');

const { native } = require('../../dist/native');
const { FIELDS, people, seeded } = require('../support/people');
const { database } = require('../support/scratch');

const COUNT = 9000;
/** A record has about a kilobyte, and a batch that is read ahead one or two thousand records. */
const PADDING = [1, 2, 3, 4].map((i) => ({ name: `PAD${i}`, type: 'C', length: 240 }));
const ROWS = people(COUNT).map((row, i) => ({ ...row, PAD1: i % 1500 === 0 ? 'Zoë €' : '' }));

const idsOf = (rows) => Array.from(rows, ({ ID }) => ID);
const upTo = (last) => Array.from({ length: last }, (_, i) => i + 1);

function take(rows, count) {
  return Array.from({ length: count }, () => rows.next().value);
}

describe.each(['exclusive', 'shared'])('%s', (access) => {
  let db;
  const create = () =>
    (db = database(undefined, { access })).create('t', {
      fields: [...FIELDS, ...PADDING],
      rows: ROWS,
    });

  test('it gives what `get` does, with filters, limits and long deleted runs', () => {
    const table = create();
    table.update(5000, { AMOUNT: null, BORN: null, ACTIVE: null });
    const gone = (id) => id % 9 === 0 || (id > 5500 && id <= 7900);
    db.transaction(() => {
      for (const id of upTo(COUNT)) if (gone(id)) table.delete(id);
    });
    const all = upTo(COUNT).map((recno) => table.get(recno, { meta: true }));
    const kept = all.filter((row) => !row.$deleted);
    expect([...table.rows({ meta: true, includeDeleted: true })]).toEqual(all);
    expect([...table.rows({ meta: true })]).toEqual(kept);
    expect(idsOf(table.rows({ limit: 4321 }))).toEqual(idsOf(kept.slice(0, 4321)));
    expect(idsOf(table.rows({ reverse: true }))).toEqual(idsOf(kept).reverse());
    expect(idsOf(table.query().where('AMOUNT > -2000').rows())).toEqual(
      idsOf(kept.filter(({ AMOUNT }) => (AMOUNT ?? 0) > -2000)),
    );
  });

  test('it sees its own changes, near and far ahead, and leaves out new records', () => {
    const table = create();
    const seen = [];
    for (const { ID, NAME } of table.rows()) {
      seen.push(NAME === 'changed' ? -ID : ID);
      if (ID !== 3500 && ID !== 7400) continue;
      for (const step of [1, 1200]) table.update(ID + step, { NAME: 'changed' });
      table.delete(ID + 1300);
      table.append({ ID: COUNT + 1 });
    }
    expect(seen).toEqual(
      upTo(COUNT)
        .filter((id) => id !== 4800 && id !== 8700)
        .map((id) => ([3501, 4700, 7401, 8600].includes(id) ? -id : id)),
    );
  });

  test('two can take turns, and one can run in the progress callback of another table', () => {
    const table = create();
    const [first, second] = [table.rows(), table.rows({ fields: ['ID'] })];
    const seen = [];
    while (seen.length < 2 * COUNT)
      seen.push(...idsOf(take(first, 750)), ...idsOf(take(second, 750)));
    expect(seen.sort((a, b) => a - b)).toEqual(upTo(COUNT).flatMap((id) => [id, id]));

    const rows = table.rows();
    const ids = idsOf(take(rows, 3000));
    const other = db.create('other', { fields: FIELDS, rows: people(10) });
    other.createTags([{ name: 'ID', expression: 'ID' }], {
      onProgress: () => ids.length === 3000 && ids.push(...idsOf(take(rows, 3000))),
    });
    expect(ids).toHaveLength(6000);
    expect([...ids, ...idsOf(rows)]).toEqual(upTo(COUNT));
  });

  test('it ends with an error when its table is closed or packed', () => {
    const table = create();
    const rows = table.rows();
    take(rows, 4000);
    table.delete(1);
    table.pack();
    expect(() => rows.next()).toThrow('renumbered');
    const again = table.rows();
    take(again, 4000);
    table.close();
    expect(() => [...again]).toThrow(expect.objectContaining({ code: 'CLOSED' }));
  });
});

describe.each(['foxpro', 'dbase4', 'clipper'])('in the order of a %s tag', (dialect) => {
  const TAGS = [
    { name: 'KEY', expression: 'LEFT(NAME, 2)' },
    { name: 'DOWN', expression: 'ID', descending: true },
  ];

  /** Reads a tag, and now and then moves, deletes and changes records before and behind its place. */
  function readWhileEditing(access, seed, options) {
    const random = seeded(seed);
    const fields = [...FIELDS.slice(0, -1), ...PADDING];
    const rows = ROWS.map(({ ID, NAME }) => ({ ID, NAME }));
    const table = database(undefined, { access, dialect }).create('t', {
      fields,
      rows,
      tags: TAGS,
    });
    table.flush();
    const seen = [];
    let due = 3000 + random(1500);
    for (const { $recno, NAME } of table.rows({ ...options, meta: true })) {
      seen.push(`${$recno} ${NAME}`);
      if (seen.length < due) continue;
      due += [1, 1000, 3500][random(3)];
      for (let i = 0; i < 40; i++) {
        table.update(i === 0 ? $recno : 1 + random(COUNT), { NAME: rows[random(COUNT)].NAME });
        table.delete(1 + random(COUNT));
      }
      // Nothing is read ahead while the cache holds writes back.
      if (random(4) > 0) table.flush();
    }
    return seen;
  }

  afterEach(() => jest.restoreAllMocks());

  test('it passes a run of deleted records that is longer than a batch', () => {
    const fields = [FIELDS[0], ...PADDING];

    const rows = upTo(COUNT).map((ID) => ({
      ID: COUNT + 1 - ID,
      $deleted: ID > 2300 && ID <= 8000,
    }));
    const db = database(undefined, { access: 'exclusive', dialect });
    const table = db.create('t', { fields, rows, tags: [TAGS[1]] });
    table.flush();
    expect(idsOf(table.rows({ tag: 'DOWN' }))).toEqual(idsOf(rows.filter((row) => !row.$deleted)));
  });

  test.each([
    [1, { tag: 'KEY' }],
    [2, { tag: 'KEY', reverse: true }],
    [3, { tag: 'DOWN', from: 8500, to: 700 }],
    [4, { tag: 'KEY', limit: 7777 }],
  ])('an exclusive table gives what a shared one does (seed %i, %j)', (seed, options) => {
    const ahead = jest.spyOn(native, 'scanAhead');
    const wanted = readWhileEditing('shared', seed, options);
    expect(ahead).not.toHaveBeenCalled();
    expect(readWhileEditing('exclusive', seed, options).join()).toBe(wanted.join());
    // With one core nothing is read ahead.
    if (os.availableParallelism() > 1) expect(ahead).toHaveBeenCalled();
  });
});

test('a file that is cut short gives its whole records, and then an error', () => {
  const table = database().create('t', { fields: [...FIELDS, ...PADDING], rows: ROWS });
  const rows = table.rows();
  const ids = idsOf(take(rows, 3000));
  fs.truncateSync(table.path, Math.floor(fs.statSync(table.path).size * 0.75));
  expect(() => {
    for (const { ID } of rows) ids.push(ID);
  }).toThrow(expect.objectContaining({ code: 'NO_RECORD' }));
  ids.push(...idsOf(rows));
  expect(ids).toEqual(upTo(table.recordCount));
});

test('a worker can be terminated in the middle of one', async () => {
  const db = database();
  db.create('t', { fields: [FIELDS[0], ...PADDING], rows: upTo(COUNT).map((ID) => ({ ID })) });
  db.close();
  const script = `
    const { parentPort, workerData } = require('node:worker_threads');
    const { Database } = require(${JSON.stringify(require.resolve('../..'))});
    const table = new Database(workerData, { access: 'exclusive' }).open('t');
    for (;;) for (const { ID } of table.rows()) if (ID === 3000) parentPort.postMessage(0);`;
  for (let i = 0; i < 3; i++) {
    const worker = new Worker(script, { eval: true, workerData: db.dir });
    await once(worker, 'message');
    await worker.terminate();
  }
  expect(database(db.dir, { access: 'exclusive' }).open('t').recordCount).toBe(COUNT);
});
