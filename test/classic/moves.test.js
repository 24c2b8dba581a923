'use strict';

const fs = require('node:fs');

const fc = require('fast-check');

const { database, poke } = require('../support/scratch');
const { FLAVOURS, c4, fruit, get, set, takeError, user } = require('./support');

const COUNT = 300;
const FIELDS = ['N', 'V'].map((name) => ({ name, type: 'N', len: 4, dec: 0 }));
const keyOf = (recno) => (recno * 11) % (COUNT + 1);

function numbers(flavour) {
  const rows = Array.from({ length: COUNT }, (_, i) => ({ N: String(keyOf(i + 1)) }));
  return fruit({ flavour, fields: FIELDS, tags: [{ name: 'N', expression: 'N' }], rows });
}

test.each(FLAVOURS)('%s: runs of skips and edits agree with a model', (flavour) => {
  const { db } = numbers(flavour);
  const natural = Array.from({ length: COUNT }, (_, i) => i + 1);
  const sorted = natural.toSorted((a, b) => keyOf(a) - keyOf(b));
  const values = new Map();
  const run = fc.record({
    tag: fc.boolean(),
    step: fc.constantFrom(1, 1, -1, -1, 7, -7),
    times: fc.nat(150),
    edit: fc.option(fc.nat(99)),
  });
  fc.assert(
    fc.property(fc.array(run, { maxLength: 8 }), (runs) => {
      let recno = 150;
      const seen = [];
      const expected = [];
      c4.d4go(db, recno);
      for (const { tag, step, times, edit } of runs) {
        const order = tag ? sorted : natural;
        c4.d4tagSelect(db, tag ? c4.d4tag(db, 'N') : null);
        for (let i = 0; i < times; i++) {
          const at = (recno > COUNT ? COUNT : order.indexOf(recno)) + step;
          recno = order[Math.max(at, 0)] ?? COUNT + 1;
          expected.push(
            `${at < 0 ? c4.r4bof : at >= COUNT ? c4.r4eof : 0} ${recno} ${recno > COUNT ? '' : keyOf(recno)} ${values.get(recno) ?? ''}`,
          );
          seen.push(`${c4.d4skip(db, step)} ${c4.d4recNo(db)} ${get(db, 'N')} ${get(db, 'V')}`);
        }
        if (edit === null || recno > COUNT) continue;
        set(db, { V: String(edit) });
        values.set(recno, edit);
      }
      expect(seen).toEqual(expected);
    }),
    { numRuns: 25 },
  );
});

test("a run of skips sees other users' changes", () => {
  const { db, dir, file } = numbers();
  const theirs = c4.d4open(user(), file);
  const table = database(dir).open('FRUIT');
  const changes = [
    (recno) => table.update(recno, { V: 1 }),
    (recno) => {
      c4.d4go(theirs, recno);
      set(theirs, { V: '1' });
      c4.d4unlock(theirs);
    },
    (recno) => {
      const start = fs.readFileSync(`${file}.dbf`).readUInt16LE(8);
      poke(`${file}.dbf`, start + recno * 9 - 1, '1');
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    },
  ];
  c4.d4top(db);
  for (const [round, change] of [...changes, changes[0]].entries()) {
    if (round === changes.length) c4.d4lockFile(db);
    for (let i = 0; i < 40; i++) c4.d4skip(db, 1);
    c4.d4unlock(db);
    change(c4.d4recNo(db) + 1);
    expect([c4.d4skip(db, 1), get(db, 'V')]).toEqual([0, '1']);
  }
});

test.each([undefined, 'N'])('d4position and d4positionSet, with tag %s', (tag) => {
  const { db } = numbers();
  const place = () => (tag ? Number(get(db, 'N')) : c4.d4recNo(db));
  c4.d4tagSelect(db, tag ? c4.d4tag(db, tag) : null);
  for (const [fraction, expected] of [
    [0, 1],
    [0.25, 76],
    [0.9, 270],
    [1, COUNT],
  ]) {
    expect([c4.d4positionSet(db, fraction), place()]).toEqual([0, expected]);
    expect(c4.d4position(db)).toBeCloseTo(fraction, 2);
    expect([c4.d4skip(db, fraction === 0 ? 0 : -1), place()]).toEqual([
      0,
      Math.max(expected - 1, 1),
    ]);
  }
  expect([c4.d4positionSet(db, 1.1), c4.d4eof(db), c4.d4position(db)]).toEqual([c4.r4eof, 1, 1]);
  c4.d4zap(db, 1, COUNT);
  expect([c4.d4positionSet(db, 0.5), c4.d4position(db)]).toEqual([c4.r4eof, 0]);
});

test.each(FLAVOURS)('%s: seeks', (flavour) => {
  const { cb, db } = fruit({ flavour });
  const at = (rc) => [rc, c4.d4recNo(db)];
  c4.d4tagSelect(db, c4.d4tag(db, 'NAME'));
  expect(at(c4.d4seek(db, 'p'))).toEqual([0, 1]);
  expect(at(c4.d4seekNext(db, 'p'))).toEqual([0, 4]);
  expect(at(c4.d4seekNext(db, 'p'))).toEqual([c4.r4eof, 5]);
  expect(at(c4.d4seek(db, 'b'))).toEqual([c4.r4after, 3]);
  expect(at(c4.d4seek(db, 'fig   and more'))).toEqual([0, 3]);
  expect(at(c4.d4seekNextN(db, 'fix', 2))).toEqual([c4.r4entry, 1]);
  expect([c4.d4seekDouble(db, 1), takeError(cb)]).toEqual([c4.e4seek, c4.e4seek]);
  c4.d4tagSelect(db, c4.d4tag(db, 'QTY'));
  expect(at(c4.d4seek(db, ' -1.5'))).toEqual([0, 2]);
  expect(at(c4.d4seekDouble(db, 3.01))).toEqual([c4.r4after, 4]);
});

test('d4skip needs a current record', () => {
  const { cb, db } = fruit({ rows: [], settings: { errSkip: 0 } });
  expect([c4.d4skip(db, 1), takeError(cb)]).toEqual([c4.e4info, 0]);
  c4.code4errSkip(cb, 1);
  expect([c4.d4skip(db, 1), takeError(cb)]).toEqual([c4.e4info, c4.e4info]);
});
