// Who may connect, and what a token allows.
'use strict';

const { execFileSync } = require('node:child_process');
const crypto = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { inspect } = require('node:util');

const { readLog } = require('../..');
const { connect, openAsync, serve } = require('../../dist/remote');
const { Admission } = require('../../dist/remote/server/admission');
const { authorization } = require('../../dist/remote/wire/socket');
const { describeWith } = require('../support/outside');
const { FIELDS, createPeople } = require('../support/people');
const { database, scratchDir, snapshot } = require('../support/scratch');
const {
  READER,
  TOKEN,
  closing,
  collect,
  expectFailure,
  sharedServer,
  startServer,
} = require('./support/forms');
const { rawClient, statusOf } = require('./support/raw');

test('by default it listens on loopback with a token of its own, which it never shows', async () => {
  const log = [];
  const { server, url } = await startServer({ token: undefined, onLog: (line) => log.push(line) });
  const other = await startServer({ token: undefined });
  expect(url).toMatch(/^ws:\/\/127\.0\.0\.1:\d+$/);
  expect(server.token).toMatch(/^[0-9a-f]{64}$/);
  expect(server.token).not.toBe(other.server.token);
  const nearly = server.token.slice(0, -1);
  const errors = [];
  for (const token of [undefined, '', nearly, `${server.token}0`, other.server.token])
    errors.push(await expectFailure(connect(url, { token }), 'ACCESS_DENIED', 'token'));
  errors.push(await expectFailure(connect(url, server.token), 'INVALID_ARGUMENT'));
  await (await connect(url, { token: server.token })).close();
  await server.close();
  expect(log).toEqual([
    ...Array(5).fill(expect.stringMatching(/^Refused 127.0.0.1 port \d+: the token is missing/)),
    expect.stringMatching(/^Connection 1 from 127.0.0.1/),
    'Connection 1 ended: it was closed.',
  ]);
  expect(inspect([server, JSON.stringify(server), log, errors])).not.toContain(nearly.slice(0, 20));
});

test('wrong options are refused before anything listens or connects', async () => {
  const dir = scratchDir();
  for (const host of ['0.0.0.0', '::', '192.0.2.1', '127.0.0.1.invalid'])
    await expectFailure(serve({ dir, host }), 'INVALID_ARGUMENT', 'tls', 'insecure');
  await expectFailure(serve({ dir, token: '' }), 'INVALID_ARGUMENT', 'token');
  await expectFailure(serve({ dir, token: 'a', readOnlyTokens: ['a'] }), 'INVALID_ARGUMENT');
  await expectFailure(serve({ dir, limits: { handels: 1 } }), 'INVALID_ARGUMENT', 'handles');
  await expectFailure(serve({ dir, database: { confine: false } }), 'INVALID_ARGUMENT');
  await expectFailure(serve({ dir, tls: { key: 'a', cert: 'b' } }), 'INVALID_ARGUMENT', 'TLS');
  await expectFailure(serve({ dir: path.join(dir, 'none') }), 'FILE_NOT_FOUND');
  await expectFailure(openAsync(path.join(dir, 'none')), 'FILE_NOT_FOUND');
  await expectFailure(connect('127.0.0.1'), 'INVALID_ARGUMENT', 'ws://');
  // The signal would stop the attempt if the rule did not.
  const options = { token: TOKEN, signal: AbortSignal.abort() };
  await expectFailure(connect('ws://192.0.2.1', options), 'INVALID_ARGUMENT', 'wss:', 'insecure');
  await expectFailure(connect('ws://192.0.2.1', { ...options, insecure: true }), 'ABORTED');
});

test('a token is compared with every known one in constant time, whatever its length', () => {
  const compare = jest.spyOn(crypto, 'timingSafeEqual');
  const admission = new Admission({ token: TOKEN, readOnlyTokens: [READER], limits: {} });
  for (const token of [TOKEN, READER, '', TOKEN.repeat(9)])
    admission.judge({ authorization: authorization(token) }, 0);
  expect(compare.mock.calls.flat().map(({ length }) => length)).toEqual(Array(16).fill(32));
  expect(compare.mock.results.map(({ value }) => Number(value)).join('')).toBe('10010000');
  compare.mockRestore();
});

test('with the insecure option it listens on every address, and still needs the token', async () => {
  const { url } = await startServer({ host: '0.0.0.0', insecure: true });
  const loopback = `ws://127.0.0.1:${new URL(url).port}`;
  await expectFailure(connect(loopback, { token: 'wrong' }), 'ACCESS_DENIED', 'token');
  const db = await connect(loopback, { token: TOKEN });
  expect(await (await createPeople(db)).append({ ID: 1 })).toBe(1);
  await db.close();
});

test("the server's log has each client's changes under its name", async () => {
  const { dir, client } = await startServer({ database: { log: 'audit.xblog' } });
  const db = await client({ user: 'till 4' });
  await (await createPeople(db)).append({ ID: 7 });
  expect(await db.logFile).toBe(path.join(dir, 'audit.xblog'));
  expect([...readLog(await db.logFile)]).toMatchObject([{ user: 'till 4', after: { ID: 7 } }]);
  const database = { log: '../audit.xblog' };
  await expectFailure(serve({ dir, database }), 'ACCESS_DENIED', 'outside');
});

describeWith(['openssl', 'version'], 'TLS', () => {
  test('a client connects only if it trusts the certificate', async () => {
    const keys = scratchDir();
    const make =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
    execFileSync('openssl', make.split(' '), { cwd: keys, stdio: 'ignore' });
    const [key, cert] = ['key', 'cert'].map((name) => fs.readFileSync(path.join(keys, name)));
    const { url, client } = await startServer({ tls: { key, cert } });
    expect(url).toMatch(/^wss:/);
    await expectFailure(client(), 'CONNECTION', /self.signed/);
    expect(await (await createPeople(await client({ ca: cert }), 2)).recordCount).toBe(2);
  });
});

describe('a running server', () => {
  const shared = sharedServer();

  test('its port cannot be taken twice', async () => {
    const port = Number(new URL(shared.url).port);
    await expectFailure(serve({ dir: shared.dir, port }), 'CONNECTION', 'EADDRINUSE');
  });

  test('it refuses browser pages, plain requests and other versions of the protocol', async () => {
    const { url } = shared;
    expect(await statusOf(url)).toBe(101);
    expect(await statusOf(url, { token: null })).toBe(401);
    expect(await statusOf(`${url}/?token=${READER}`, { token: null })).toBe(401);
    expect(await statusOf(url, { token: null, origin: 'https://example.com' })).toBe(403);
    expect(await statusOf(url, { origin: 'null' })).toBe(403);
    expect(await statusOf(url, { protocol: 'xbasedb.2' })).toBe(426);
    const response = await fetch(url.replace('ws:', 'http:'), { method: 'POST', body: '{}' });
    expect([response.status, await response.text()]).toEqual([426, '']);
  });

  test('only listed methods can be called', async () => {
    createPeople(database(shared.dir), 1);
    const { call } = await rawClient(shared.url);
    await call('db.open', ['people'], { made: 1 });
    const refusal = {
      failure: { code: 'UNSUPPORTED', message: expect.stringContaining('method') },
    };
    for (const method of [
      'constructor',
      '__proto__',
      'db.constructor',
      'db.engine',
      'table.stream',
    ])
      expect(await call(method, [], { target: 1 })).toEqual(refusal);
    for (const args of [
      [
        [{}, [['constructor', []]]],
        ['count', []],
      ],
      [
        [{}, []],
        ['toString', []],
      ],
    ])
      expect(await call('table.queryResult', args, { target: 1 })).toEqual(refusal);
    expect(await call('table.recordCount', [], { target: 1 })).toEqual({ result: 1 });
  });

  test("one connection cannot use another's handles", async () => {
    await createPeople(await shared.client(), 1);
    const { call } = await rawClient(shared.url);
    expect((await call('table.get', [1], { target: 1 })).failure.code).toBe('CLOSED');
  });

  test("the server's own options are not a client's to set", async () => {
    for (const options of [{ confine: false }, { log: 'mine' }, { sortMemory: 2 ** 40 }])
      await expectFailure(shared.client(options), 'INVALID_ARGUMENT', Object.keys(options)[0]);
    const db = await shared.client();
    const table = await createPeople(db);
    for (const call of [
      () => db.openLog('mine', { create: true }),
      () => db.closeLog(),
      () => db.open('people', { logging: 'transactions' }),
      () => shared.client({ logging: 'transactions' }),
      () => table.setLogging(false),
    ])
      await expectFailure(call, 'ACCESS_DENIED', 'owns the log');
  });

  test('a read-only token reads, but neither changes nor locks anything', async () => {
    const local = database(shared.dir);
    createPeople(local, 3).close();
    const before = snapshot(shared.dir);
    const db = closing(await connect(shared.url, { token: READER, readOnly: false }));
    const table = await db.open('people', { readOnly: false });
    expect(await collect(table.rows({ tag: 'ID' }), 'ID')).toEqual([1, 2, 3]);
    expect(await db.transaction(() => table.query().where('ID > 1').count())).toBe(2);
    expect((await table.check()).ok).toBe(true);
    for (const call of [
      () => db.create('new', { fields: FIELDS, readOnly: false }),
      () => db.create('people', { fields: FIELDS, overwrite: true, rows: [] }),
      () => db.open('people', { access: 'exclusive' }),
      () => db.open('people', { access: 'deny-write' }),
      () => db.open('people', { lockOnRead: true }),
      () => connect(shared.url, { token: READER, access: 'exclusive' }),
      () => db.lock([{ table, recno: 1 }]),
      () => table.configure({ lockOnRead: true }),
      () => db.copyTable(table, 'copy', { readOnly: false }),
      () => table.query().lock(),
      () => table.append({}),
      () => table.appendMany([{}]),
      () => table.update(1, { ID: 0 }),
      () => table.cursor().set('ID', 0),
      () => table.withLock(1, () => {}),
      () => table.createTags([{ name: 'A', expression: 'ID' }], { file: 'a.cdx' }),
      () => table.dropTag('ID'),
      ...['delete', 'recall', 'lock'].map((name) => () => table[name](1)),
      ...['lockFile', 'lockAppend', 'reindex', 'pack', 'zap', 'compressMemo'].map(
        (name) => () => table[name](),
      ),
    ])
      await expectFailure(call, 'READ_ONLY');
    expect(snapshot(shared.dir)).toEqual(before);
  });
});
