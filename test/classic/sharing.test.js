// Locks, caching, transactions and the log.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { readLog } = require('../..');
const { scratchDir } = require('../support/scratch');
const { FLAVOURS, add, c4, column, fruit, get, set, takeError, user } = require('./support');

function twoUsers(options) {
  const made = fruit(options);
  const other = user(options?.flavour);
  const theirs = c4.d4open(other, made.file);
  /** Whether the other user could lock the record. */
  const isFree = (recno) => [c4.d4lock(theirs, recno) === 0, c4.d4unlock(theirs)][0];
  return { ...made, other, theirs, isFree };
}

test.each(FLAVOURS)('%s: a write keeps its lock until the next one', (flavour) => {
  const { cb, db, theirs, isFree } = twoUsers({ flavour });
  c4.d4go(db, 1);
  set(db, { QTY: '1' });
  c4.d4skip(db, 1);
  expect(isFree(1)).toBe(false);
  add(db, { NAME: 'lime' });
  expect([isFree(1), isFree(5), add(theirs, { NAME: 'kiwi' })]).toEqual([true, false, 0]);
  c4.code4unlockAutoSet(cb, c4.LOCK4OFF);
  c4.d4lock(db, 2);
  expect([isFree(2), isFree(5), c4.code4unlock(cb), isFree(2), isFree(5)]).toEqual([
    false,
    false,
    0,
    true,
    true,
  ]);
});

test('lockAttempts and lockDelay set the wait', () => {
  const { cb, db, theirs } = twoUsers();
  c4.d4lockFile(theirs);
  c4.code4lockAttempts(cb, 3);
  c4.code4lockDelay(cb, 2);
  const start = performance.now();
  expect([c4.d4lock(db, 1), takeError(cb)]).toEqual([c4.r4locked, 0]);
  expect(performance.now() - start).toBeGreaterThanOrEqual(39);
});

test('d4lockAddAll, relate4lockAdd and code4optAll lock whole tables', () => {
  const { cb, db, theirs, isFree } = twoUsers({
    settings: { lockAttemptsSingle: 2, lockDelay: 0 },
  });
  const relation = c4.relate4init(db);
  const ways = [
    () => c4.d4lockAddAll(db) || c4.code4lock(cb),
    () => c4.relate4lockAdd(relation) || c4.code4lock(cb),
    () => c4.code4optAll(cb),
  ];
  for (const lock of ways) {
    c4.d4lock(theirs, 1);
    expect([lock(), isFree(2), lock(), isFree(2)]).toEqual([c4.r4locked, true, 0, false]);
    c4.code4unlock(cb);
  }
});

test('only OPT4ALL after code4optStart can read stale records', () => {
  const { cb, db, theirs } = twoUsers();
  let qty = 0;
  const seesChange = () => {
    c4.d4go(db, 1);
    c4.d4go(theirs, 1);
    set(theirs, { QTY: String(++qty) });
    c4.d4unlock(theirs);
    c4.d4go(db, 1);
    return get(db, 'QTY') === String(qty);
  };
  expect([c4.d4optimize(db, c4.OPT4ALL), c4.d4optimizeWrite(db, c4.OPT4ALL), seesChange()]).toEqual(
    [0, 0, true],
  );
  expect([c4.code4optStart(cb), seesChange()]).toEqual([0, false]);
  expect([c4.d4refresh(db), c4.d4go(db, 1), get(db, 'QTY')]).toEqual([0, 0, '2']);
  expect([c4.code4optSuspend(cb), seesChange()]).toEqual([0, true]);
  expect([c4.d4optimize(db, c4.OPT4OFF), c4.code4optStart(cb), seesChange()]).toEqual([0, 0, true]);
});

test('code4optSuspend writes what the cache held back', () => {
  const { cb, db, file } = fruit({ settings: { accessMode: c4.OPEN4DENY_RW } });
  c4.code4optStart(cb);
  add(db, { NAME: 'quince' });
  c4.code4optSuspend(cb);
  expect(fs.readFileSync(`${file}.dbf`, 'latin1')).toContain('quince');
});

function logged(flavour, settings) {
  const dir = scratchDir();
  const cb = user(flavour, settings);
  const log = path.join(dir, 'T.LOG');
  expect(c4.code4logCreate(cb, log, 'clerk')).toBe(0);
  return { ...twoUsers({ flavour, cb, dir }), log };
}

test.each(FLAVOURS)('%s: a rollback undoes everything, also after an error', (flavour) => {
  const { cb, db, isFree } = logged(flavour);
  c4.code4tranStart(cb);
  c4.d4go(db, 1);
  set(db, { NAME: 'nashi', NOTE: 'crisp' });
  add(db, { NAME: 'lime' });
  expect([c4.d4unlock(db), isFree(1)]).toEqual([0, false]);
  set(db, { QTY: '9' });
  c4.d4field(db, 'NOPE');
  expect([c4.code4tranRollback(cb), takeError(cb), c4.code4tranStatus(cb)]).toEqual([
    0,
    c4.e4fieldName,
    c4.r4inactive,
  ]);
  expect([column(db, 'NOTE', 'NAME'), c4.d4check(db)]).toEqual([['', 'dried', 'soft', ''], 0]);
});

test('what cannot be undone is refused in a transaction', () => {
  const { cb, db } = logged();
  c4.code4tranStart(cb);
  for (const call of [c4.d4remove, c4.d4check, c4.d4pack, c4.d4reindex, c4.d4memoCompress])
    expect([call(db), takeError(cb)]).toEqual([c4.e4transViolation, c4.e4transViolation]);
  expect(c4.code4tranCommit(cb)).toBe(0);
});

test('a table that is closed in a transaction shares its fate', () => {
  const { cb, db, theirs } = logged();
  c4.code4tranStart(cb);
  add(db, { NAME: 'lime' });
  expect([c4.d4close(db), c4.code4initUndo(cb), c4.d4recCount(theirs)]).toEqual([0, 0, 4]);
});

test('a transaction needs a log', () => {
  const { cb, log } = logged();
  const other = user();
  c4.code4logOpenOff(other);
  expect([c4.code4tranStart(other), takeError(other)]).toEqual([c4.e4trans, c4.e4trans]);
  expect([c4.code4logCreate(other, log, ''), takeError(other)]).toEqual([c4.e4create, c4.e4create]);
  expect([
    c4.code4logOpen(other, log, ''),
    c4.code4tranStart(other),
    c4.code4logOpen(cb, log, ''),
  ]).toEqual([0, 0, c4.r4logOpen]);
});

test.each([
  ['LOG4TRANS', [c4.r4logOff, c4.r4logOff, 1], ['on']],
  ['LOG4ON', [c4.r4logOn, c4.r4logOff, 1], ['first', 'on']],
  ['LOG4ALWAYS', [c4.r4logOn, c4.r4logOn, 1], ['first', 'off', 'on']],
])('d4log under %s', (mode, states, names) => {
  const { cb, db, log } = logged('fox', { log: c4[mode] });
  add(db, { NAME: 'first' });
  const before = c4.d4log(db, 0);
  add(db, { NAME: 'off' });
  expect([before, c4.d4log(db, 1), c4.d4logStatus(db)]).toEqual(states);
  add(db, { NAME: 'on' });
  c4.code4initUndo(cb);
  const entries = [...readLog(log)].filter(({ recno }) => recno > 4);
  expect(entries.map(({ user: name, after }) => `${name} ${after.NAME}`)).toEqual(
    names.map((name) => `clerk ${name}`),
  );
});
