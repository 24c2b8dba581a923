// Limits, and messages that break the protocol.
'use strict';

const fs = require('node:fs');
const net = require('node:net');

const fc = require('fast-check');
const { pack } = require('msgpackr');

const { Kind, decodeCall, decodeFrame, encodeFrame } = require('../../dist/remote/wire/frames');
const { Malformed } = require('../../dist/remote/wire/values');
const { createPeople, people } = require('../support/people');
const { atEnd, database } = require('../support/scratch');
const {
  balances,
  collect,
  createAccounts,
  expectFailure,
  sharedServer,
  sleep,
  startServer,
  until,
} = require('./support/forms');
const { callFrame, rawClient } = require('./support/raw');

function frameOf(tree) {
  const head = Buffer.from([Kind.call, 0, 0, 0, 0]);
  head.writeUInt32LE(tree.length, 1);
  return Buffer.concat([head, tree]);
}

describe('frames', () => {
  test('any value comes out as it went in', () => {
    const text = fc.string({ unit: fc.nat(0xffff).map(String.fromCharCode), size: 'medium' });
    const values = [
      text,
      fc.double(),
      fc.bigInt(),
      fc.date(),
      fc.constantFrom(undefined, null, true),
    ];
    const key = fc.oneof(
      fc.string({ unit: 'grapheme' }),
      fc.constantFrom('__proto__', 'constructor', 'toJSON'),
    );
    fc.assert(
      fc.property(fc.anything({ values, key }), (value) => {
        expect(decodeFrame(encodeFrame(Kind.part, value))).toEqual(value);
      }),
    );
  });

  test('a damaged call is read or found malformed, and nothing else', () => {
    const sound = callFrame('table.append', [{ A: 1n, B: Buffer.alloc(3), C: [new Date(0)] }]);
    const edit = fc.tuple(fc.nat(sound.length - 1), fc.nat(255));
    const faultOf = (edits) => {
      const frame = Buffer.from(sound);
      for (const [at, byte] of edits) frame[at] = byte;
      try {
        decodeCall(frame);
        return undefined;
      } catch (error) {
        return error instanceof Malformed ? undefined : error;
      }
    };
    const property = fc.property(fc.array(edit, { maxLength: 3 }), (edits) => !faultOf(edits));
    fc.assert(property, { numRuns: 2000 });
  });
});

describe('a server with low limits', () => {
  const shared = sharedServer({ limits: { messageBytes: 2 ** 16, handles: 5 } });

  test.each([
    ['text', 'hello'],
    ['nothing', Buffer.alloc(0)],
    ['an unknown kind', Buffer.from([99])],
    ["an answer's kind", encodeFrame(Kind.result, [1, []])],
    ['half a call', callFrame('db.open', ['accounts']).subarray(0, 12)],
    ['no call', encodeFrame(Kind.call, { method: 'db.close' })],
    ['a huge array', frameOf(Buffer.from('dd01ffffff'.repeat(1000), 'hex'))],
    ['deep nesting', frameOf(Buffer.alloc(60_000, 0x91))],
    ['an extension type', frameOf(pack([[], [0, 'db.open', 0, 2, [0, new Date()], false]]))],
    ['a handle of the wrong kind', callFrame('cursor.top', [], { target: 1 })],
    ['a number that is in use', callFrame('db.open', ['accounts'], { made: 1 })],
    ['the end of no scope', callFrame('db.leave', [true])],
    [
      'part of a record',
      callFrame('table.appendMany', [{}, [undefined, [Buffer.from(' 1')]]], { target: 1 }),
    ],
    [
      'an end-of-file mark',
      callFrame('table.appendMany', [{}, [undefined, [Buffer.alloc(17, 26)]]], { target: 1 }),
    ],
  ])('a message with %s ends that connection only, and rolls it back', async (_what, message) => {
    const accounts = await createAccounts(await shared.client());
    const raw = await rawClient(shared.url);
    await raw.call('db.open', ['accounts'], { made: 1 });
    await raw.call('db.begin');
    await raw.call('table.update', [1, { BALANCE: 0 }], { target: 1 });
    raw.socket.send(message);
    expect(await raw.next()).toEqual({ farewell: expect.stringContaining('malformed') });
    await raw.closed;
    await accounts.lock(1);
    expect(await balances(accounts)).toEqual([100, 100]);
  });

  test('calls that do not wait for their answers end the connection', async () => {
    const accounts = await createAccounts(await shared.client());
    await accounts.lock(1);
    const raw = await rawClient(shared.url);
    await raw.call('db.open', ['accounts'], { made: 1 });
    for (let i = 0; i < 100; i++) raw.socket.send(callFrame('table.lock', [1], { target: 1 }));
    expect(await raw.next()).toEqual({
      farewell: expect.stringContaining('before the last answer'),
    });
  });

  test("a record cannot be made to point at another's memo", async () => {
    const fields = [{ name: 'NOTES', type: 'M' }];
    const table = database(shared.dir).create('notes', { fields, rows: [{ NOTES: 'secret' }] });
    const stored = fs.readFileSync(table.path).subarray(65, 76);
    expect(stored.toString()).toMatch(/^ +\d+$/);
    const { call } = await rawClient(shared.url);
    await call('db.open', ['notes'], { made: 1 });
    const append = (memos) =>
      call('table.appendMany', [{}, [undefined, [stored, memos]]], { target: 1 });
    expect(await append(undefined)).toEqual({ result: 1 });
    expect((await append(Buffer.alloc(12, 9))).failure.code).toBe('INVALID_ARGUMENT');
    expect(await collect(table.rows(), 'NOTES')).toEqual(['secret', null]);
  });

  test('a message that is too large is refused, while rows go in smaller ones', async () => {
    const table = await createPeople(await shared.client(), 2000);
    const NOTES = 'x'.repeat(2 ** 16);
    await expectFailure(table.append({ NOTES }), 'LIMIT', '65536');
    await expectFailure(table.appendMany([...people(2000), { NOTES }]), 'LIMIT', '65536');
    const raw = await rawClient(shared.url);
    raw.socket.send(Buffer.alloc(2 ** 16 + 1, Kind.call));
    expect(await raw.closed).toBe(1009);
    expect([await table.appendMany(people(2000)), await table.recordCount]).toEqual([2000, 4000]);
  });

  test('handles are counted, and come back when they are done with', async () => {
    const db = await shared.client();
    const table = await createPeople(db, 100);
    for (let i = 0; i < 10; i++) {
      await collect(table.rows());
      for await (const row of table.query().rows()) if (row.ID === 2) break;
      await table.appendMany([...people(400), { ID: 'bad' }]).catch(() => {});
      const other = await db.open('people');
      await other.cursor();
      await other.close();
    }
    const cursors = [];
    for (let i = 0; i < 4; i++) cursors.push(await table.cursor());
    for (const call of [() => table.cursor(), () => db.open('people'), () => table.rows().next()])
      await expectFailure(call, 'LIMIT', '5 handles');
    await cursors[0].close();
    expect(await table.cursor().top()).toBe(true);
  });

  test('transactions and withLock nest 100 deep, and a deeper one undoes them all', async () => {
    const db = await shared.client();
    const accounts = await createAccounts(db);
    const nest = (depth, BALANCE) => {
      if (depth === 0) return accounts.update(1, { BALANCE });
      const work = () => nest(depth - 1, BALANCE);
      return depth % 2 === 0 ? accounts.withLock(1, work) : db.transaction(work);
    };
    await nest(100, 1);
    const tooDeep = db.transaction(() => accounts.append().then(() => nest(100, 2)));
    await expectFailure(tooDeep, 'LIMIT', '100 deep');
    expect([db.inTransaction, await accounts.holdsLock(1)]).toEqual([false, false]);
    expect(await balances(accounts)).toEqual([1, 100]);
  });
});

test('connections past the limit are refused until one closes', async () => {
  const { client } = await startServer({ limits: { connections: 1 } });
  const first = await client();
  await expectFailure(client(), 'LIMIT', 'connections');
  await first.close();
  expect((await client()).closed).toBe(false);
});

test('sockets without a token are capped, and dropped after 5 seconds', async () => {
  const { url, client } = await startServer({ limits: { connections: 2 } });
  const db = await client();
  const accounts = await createAccounts(db);
  const stranger = async () => {
    const start = performance.now();
    const socket = net.connect(Number(new URL(url).port), '127.0.0.1').resume();
    atEnd(() => socket.destroy());
    const lasted = new Promise((resolve) =>
      socket.on('error', () => {}).on('close', () => resolve(performance.now() - start)),
    );
    await new Promise((resolve) => socket.once('connect', resolve));
    return { socket, lasted };
  };
  // They fill the one free connection, and the 512 places beyond the limit.
  const strangers = [];
  for (let i = 0; i < 513; i++) strangers.push(await stranger());
  // One is never idle, but never finishes its request either.
  const slow = strangers[0].socket;
  slow.write('GET / HTTP/1.1\r\nX-Slow: ');
  const dripping = setInterval(() => slow.write('x'), 200);
  atEnd(() => clearInterval(dripping));

  const surplus = await stranger();
  const first = await Promise.race(
    [surplus, ...strangers].map((each) => each.lasted.then(() => each)),
  );
  expect(first === surplus).toBe(true);
  expect(await accounts.recordCount).toBe(2);
  const lasted = await Promise.all(strangers.map((each) => each.lasted));
  expect(Math.min(...lasted)).toBeGreaterThan(4900);
  expect(Math.max(...lasted)).toBeLessThan(25_000);
  expect([await accounts.recordCount, (await client()).closed]).toEqual([2, false]);
});

test('an idle transaction is rolled back, and its client can write no more of it', async () => {
  const { dir, url, client } = await startServer({ limits: { idleTransaction: 500 } });
  const local = createAccounts(database(dir));
  const db = await client();
  const accounts = await db.open('accounts');
  await accounts.lock(2);
  await sleep(600);
  const idle = db.transaction(async () => {
    await accounts.update(1, { BALANCE: 0 });
    await until(() => db.closed);
    await accounts.update(2, { BALANCE: 200 });
  });
  await expectFailure(idle, 'CONNECTION', 'idle for 500 ms', 'rolled back');
  await expectFailure(accounts.update(2, { BALANCE: 200 }), 'CONNECTION');
  expect([await balances(local), local.isLockedElsewhere('file')]).toEqual([[100, 100], false]);

  const raw = await rawClient(url);
  await raw.call('db.open', ['accounts'], { made: 1 });
  expect(await raw.call('table.check', [], { target: 1, hears: true })).toHaveProperty('progress');
  expect(await raw.next()).toEqual({ farewell: expect.stringContaining('idle') });
});
