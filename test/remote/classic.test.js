// The classic API as a client.
'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const c4 = require('../../dist/classic');
const { SHARED, describeShared } = require('../support/outside');
const { createPeople } = require('../support/people');
const { atEnd, database, scratchDir, snapshot } = require('../support/scratch');
const {
  READER,
  TOKEN,
  balances,
  createAccounts,
  sharedServer,
  startScript,
  startServer,
  until,
} = require('./support/forms');
const { rawClient } = require('./support/raw');

const FIELDS = [{ name: 'NAME', type: 'C', len: 8, dec: 0 }];
const TAGS = [{ name: 'NAME', expression: 'NAME', filter: '', unique: 0, descending: 0 }];

function instance(flavour = 'fox') {
  const cb = c4.code4init(flavour);
  c4.code4errOff(cb, 1);
  atEnd(() => c4.code4initUndo(cb));
  return cb;
}

function client(url, token = TOKEN, flavour = undefined) {
  const cb = instance(flavour);
  expect(c4.code4connect(cb, url, token)).toBe(c4.r4success);
  return cb;
}

const takeError = (cb) => c4.code4errorCode(cb, 0);

describe('with a server in the same thread', () => {
  const shared = sharedServer({ limits: { handles: 3, messageBytes: 2 ** 16 } });

  test('calls, handles, settings and errors are as without one', () => {
    const cb = instance();
    c4.code4dateFormatSet(cb, 'CCYY.MM.DD');
    c4.code4lockAttempts(cb, 1);
    const { hostname, port } = new URL(shared.url);
    expect(c4.code4connect(cb, hostname, port, 'Ada', TOKEN, null)).toBe(c4.r4success);
    expect(c4.code4connect(cb, shared.url, TOKEN)).toBe(c4.r4connected);
    expect(c4.code4dateFormat(cb)).toBe('CCYY.MM.DD');

    const data = c4.d4create(cb, 'names', FIELDS, TAGS);
    const field = c4.d4field(data, 'NAME');
    expect([c4.f4data(field) === data, c4.d4fieldJ(data, 1) === field]).toEqual([true, true]);
    c4.d4appendBlank(data);
    c4.f4assign(field, 'Zoë\0');
    expect([c4.d4seek(data, 'Zo'), c4.f4str(field)]).toEqual([0, 'Zoë\0    ']);
    expect(c4.d4fieldInfo(data)).toMatchObject(FIELDS);

    const other = client(shared.url, { token: TOKEN });
    const theirs = c4.d4open(other, 'names');
    c4.d4unlock(data);
    expect([c4.d4lock(theirs, 1), c4.d4lock(data, 1)]).toEqual([0, c4.r4locked]);
    c4.f4assignField(field, c4.d4field(theirs, 'NAME'));
    expect(takeError(cb)).toBe(c4.e4parm);
    expect([c4.d4field(data, 'NONE'), c4.d4top(data)]).toEqual([null, -1]);
    expect(takeError(cb)).toBe(c4.e4fieldName);
    c4.d4close(data);
    c4.d4open(cb, 'names');
    expect([c4.d4top(data), takeError(cb)]).toEqual([c4.e4struct, c4.e4struct]);
    expect([c4.code4initUndo(cb), c4.d4open(cb, 'names')]).toEqual([0, null]);
  });

  test('the log calls succeed and do nothing, and transactions work without them', () => {
    createAccounts(database(shared.dir)).close();
    const cb = client(shared.url);
    expect([c4.code4logOpen(cb, 'none', 'me'), c4.code4logCreate(cb, '../log', 'me')]).toEqual([
      0, 0,
    ]);
    c4.code4logOpenOff(cb);
    const data = c4.d4open(cb, 'accounts');
    expect([c4.code4tranStart(cb), c4.d4appendBlank(data), c4.code4tranRollback(cb)]).toEqual([
      0, 0, 0,
    ]);
    expect([c4.d4recCount(data), c4.code4initUndo(cb)]).toEqual([2, 0]);
    expect(fs.readdirSync(shared.dir)).toEqual(['accounts.cdx', 'accounts.dbf']);
  });

  test('a refused connection gives a code', () => {
    const cb = instance();
    for (const [args, code] of [
      [[shared.url, 'wrong'], c4.e4authorize],
      [[shared.url, { tokne: TOKEN }], c4.e4parm],
      [['http://127.0.0.1', TOKEN], c4.e4parm],
    ])
      expect([c4.code4connect(cb, ...args), takeError(cb)]).toEqual([code, code]);
    c4.d4create(cb, path.join(scratchDir(), 'local'), FIELDS, null);
    expect([c4.code4connect(cb, shared.url, TOKEN), takeError(cb)]).toEqual([
      c4.e4connect,
      c4.e4connect,
    ]);
    expect(c4.code4connect(null, shared.url, TOKEN)).toBe(c4.e4parmNull);
  });

  test.each(['fox', 'clipper'])('no %s path leads out of the folder', (flavour) => {
    const outside = scratchDir();
    createPeople(database(outside), 1, { dialect: flavour === 'fox' ? 'foxpro' : flavour }).close();
    const before = snapshot(outside);
    const to = (name) => path.relative(shared.dir, path.join(outside, name));
    const cb = client(shared.url, TOKEN, flavour);
    c4.code4safety(cb, 0);
    const data = c4.d4create(cb, 'names', FIELDS, TAGS);
    for (const call of [
      () => c4.d4open(cb, to('people')),
      () => c4.d4open(cb, path.join(outside, 'people')),
      () => c4.d4create(cb, to('people'), FIELDS, null),
      () => c4.i4create(data, to('new'), [{ ...TAGS[0], name: 'OTHER' }]),
      () => c4.i4create(data, 'new', [{ ...TAGS[0], name: to('x') }]),
      () => c4.i4open(data, to('people')),
      () => c4.t4open(data, to('name')),
    ])
      expect([`${call}`, call(), takeError(cb) < 0]).toEqual([`${call}`, null, true]);
    expect(snapshot(outside)).toEqual(before);
  });

  test('a read-only token changes and locks nothing, whatever its settings', () => {
    const local = createPeople(database(shared.dir), 2);
    local.flush();
    const before = snapshot(shared.dir);
    const cb = client(shared.url, READER);
    c4.code4readOnly(cb, 0);
    c4.code4readLock(cb, 1);
    c4.code4accessMode(cb, c4.OPEN4DENY_RW);
    const data = c4.d4open(cb, 'people');
    expect([c4.d4top(data), c4.f4int(c4.d4field(data, 'ID'))]).toEqual([0, 1]);
    for (const call of [
      () => c4.d4create(cb, 'new', FIELDS, null),
      () => c4.i4create(data, 'new', TAGS),
      () => c4.i4tagRemove(c4.d4tag(data, 'ID')),
      () => c4.d4lock(data, 2),
      () => c4.d4write(data, 2),
      () => c4.code4optAll(cb),
      ...[
        'd4appendBlank',
        'd4pack',
        'd4reindex',
        'd4memoCompress',
        'd4lockAll',
        'd4remove',
        'd4append',
      ].map((name) => () => c4[name](data)),
    ]) {
      call();
      expect([takeError(cb) < 0, local.isLockedElsewhere('file')]).toEqual([true, false]);
    }
    expect(snapshot(shared.dir)).toEqual(before);
  });

  test('the limits give codes', () => {
    createPeople(database(shared.dir), 1);
    const cb = client(shared.url);
    const data = c4.d4open(cb, 'people');
    const parsed = [1, 2, 3].map(() => c4.expr4parse(data, 'ID'));
    expect([parsed[2], takeError(cb)]).toEqual([null, c4.e4numFiles]);
    c4.expr4free(parsed[0]);
    expect(c4.expr4parse(data, 'ID')).not.toBeNull();
    const assigned = c4.f4memoAssign(c4.d4field(data, 'NOTES'), 'x'.repeat(2 ** 16));
    expect([assigned, takeError(cb), c4.d4top(data)]).toEqual([c4.e4message, c4.e4message, 0]);
  });

  test('a client cannot have the server connect, exit or run anything unlisted', async () => {
    const { call } = await rawClient(shared.url, { start: false });
    await call('classic.start', ['fox']);
    for (const name of ['code4connect', 'error4exitTest', 'code4init', 'constructor'])
      expect((await call('classic.call', [name, -1])).failure.code).toBe('UNSUPPORTED');
  });

  test.each([
    ['ends', '', [0, 100]],
    ['is killed', "process.kill(process.pid, 'SIGKILL')", [100, 100]],
  ])('a changed buffer is treated as without one when the client %s', async (_how, end, left) => {
    const local = createAccounts(database(shared.dir));
    const script = `const c4 = require(args.classic), cb = c4.code4init('fox');
      c4.code4connect(cb, args.url, args.token);
      const data = c4.d4open(cb, 'accounts');
      c4.d4lock(data, 1);
      c4.d4top(data);
      c4.f4assignInt(c4.d4field(data, 'BALANCE'), 0);
      ${end}`;
    const classic = require.resolve('../../dist/classic');
    await startScript(script, { classic, url: shared.url, token: TOKEN }).exited;
    await until(() => !local.isLockedElsewhere(1));
    expect(await balances(local)).toEqual(left);
  });
});

test('without its server a client fails every call, and never falls back to local files', async () => {
  const { server, url, dir } = await startServer();
  const cb = client(url);
  const data = c4.d4create(cb, 'names', FIELDS, null);
  c4.code4tranStart(cb);
  c4.d4appendBlank(data);
  await server.close();
  expect([c4.code4tranCommit(cb), c4.d4top(data)]).toEqual([c4.e4connect, -1]);
  expect(takeError(cb)).toBe(c4.e4connect);
  expect([c4.d4open(cb, path.join(dir, 'names')), takeError(cb)]).toEqual([null, c4.e4connect]);
  expect(c4.code4initUndo(cb)).toBe(0);
  expect(database(dir).open('names').recordCount).toBe(0);
  expect(c4.code4connect(instance(), url, TOKEN)).toBe(c4.e4connect);
});

describeShared('the conformance traces', () => {
  // Each call is a round trip, so the whole set takes a minute of CPU time.
  const all = process.env.XBASEDB_ALL_TRACES === '1';
  const root = path.join(SHARED, 'conformance');
  test.each(['fox', 'dbase', 'clipper'])(
    '%s traces pass through code4connect',
    (flavour) => {
      const traces = fs
        .readdirSync(path.join(root, flavour))
        .filter((name, i) => all || i % 40 === 0 || /transfer|lock-group/.test(name))
        .map((name) => path.join(root, flavour, name));
      const args = [
        require.resolve('./support/connected-classic'),
        path.join(root, 'replay.mjs'),
        ...traces,
      ];
      const { stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' });
      expect(stdout).toBe(`${traces.length} passed\n`);
    },
    600_000,
  );
});
