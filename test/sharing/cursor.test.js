// A cursor on its own.
'use strict';

const fc = require('fast-check');

const { createPeople, people } = require('../support/people');
const { database } = require('../support/scratch');
const { peopleFolder, user } = require('./support/users');

const NAMES = ['pear', 'apple', 'fig', 'figs', 'fig', 'plum'];
const state = ({ recno, bof, eof }) => ({ recno, bof, eof });

function fruit(definition, names = NAMES) {
  return database().create('fruit', {
    fields: [
      { name: 'NAME', type: 'C', length: 8 },
      { name: 'QTY', type: 'N', length: 6, decimals: 1 },
      { name: 'DAY', type: 'D' },
      { name: 'NOTES', type: 'M' },
    ],
    tags: [
      { name: 'NAME', expression: 'NAME' },
      { name: 'DOWN', expression: 'QTY', descending: true },
      { name: 'FEW', expression: 'NAME', filter: 'QTY < 3' },
    ],
    rows: names.map((NAME, i) => ({ NAME, QTY: i })),
    ...definition,
  });
}

function walk(cursor, steps = 1) {
  const recnos = [];
  for (let on = !cursor.eof; on; on = cursor.skip(steps)) recnos.push(cursor.recno);
  return recnos;
}

describe.each(['foxpro', 'dbase4', 'clipper'])('%s', (dialect) => {
  test.each([
    [undefined, [1, 2, 3, 4, 5, 6]],
    ['NAME', [2, 3, 5, 4, 1, 6]],
    ['DOWN', [6, 5, 4, 3, 2, 1]],
    ['FEW', [2, 3, 1]],
  ])('any run of moves in the order of %s agrees with a list', (tag, order) => {
    const table = fruit({ dialect });
    table.delete(3);
    const move = fc.oneof(
      fc.constantFrom(['top'], ['bottom'], ['refresh']),
      fc.tuple(fc.constant('skip'), fc.integer({ min: -8, max: 8 })),
      fc.tuple(fc.constant('go'), fc.constantFrom(...order)),
    );
    const property = fc.property(fc.array(move, { maxLength: 20 }), (moves) => {
      const cursor = table.cursor({ tag });
      let [at, bof] = [0, false];
      for (const [name, argument] of moves) {
        if (name === 'refresh') {
          table.refresh();
          continue;
        }
        const to = {
          top: 0,
          bottom: order.length - 1,
          skip: at + argument,
          go: order.indexOf(argument),
        }[name];
        if (argument !== 0) bof = to < 0;
        at = Math.max(0, Math.min(to, order.length));
        expect(cursor[name](argument)).toBe(to in order);
        expect(state(cursor)).toEqual({ recno: order[at] ?? 7, bof, eof: at === order.length });
        expect(cursor.deleted).toBe(order[at] === 3);
        if (!cursor.eof) expect(cursor.get('NAME')).toBe(NAMES[order[at] - 1]);
      }
      cursor.close();
    });
    fc.assert(property, { numRuns: 30 });
  });

  test('a seek finds the first match, or stops after where it would be', () => {
    const cursor = fruit({ dialect }).cursor({ tag: 'NAME' });
    const seek = (...args) => [cursor.seek(...args), cursor.recno];
    expect([seek('fig'), seek('p'), seek('figs'), seek('')]).toEqual([
      [true, 3],
      [true, 1],
      [true, 4],
      [true, 2],
    ]);
    expect([seek('fi', { exact: true }), seek('b'), seek('z'), cursor.eof]).toEqual([
      [false, 3],
      [false, 3],
      [false, 7],
      true,
    ]);
    expect([seek('figs and more than fits')[0], seek('数'), cursor.skip(-1), cursor.recno]).toEqual(
      [false, [false, 7], true, 6],
    );
  });

  test('seekNext goes through the matches', () => {
    const cursor = fruit({ dialect }).cursor({ tag: 'NAME' });
    const matches = (...args) => {
      const recnos = [];
      cursor.top();
      while (cursor.seekNext(...args)) recnos.push(cursor.recno);
      return [recnos, cursor.recno];
    };
    expect(matches('fig')).toEqual([[3, 5, 4], 1]);
    expect(matches('fig', { exact: true })).toEqual([[3, 5], 4]);
    expect(matches('p')).toEqual([[1, 6], 7]);
    expect(cursor.seekNext('p')).toBe(false);
  });

  test('a descending tag is sought in its own order', () => {
    const cursor = fruit({ dialect }).cursor({ tag: 'DOWN' });
    expect([
      cursor.seek(3),
      cursor.recno,
      cursor.seek(2.5),
      cursor.recno,
      cursor.seek(-1),
      cursor.eof,
    ]).toEqual([true, 4, false, 3, false, true]);
  });

  test('it goes on from its new key, and from where a key would be', () => {
    const table = fruit({ dialect });
    const cursor = table.cursor({ tag: 'NAME' });
    cursor.set('NAME', 'peas');
    expect([cursor.skip(), cursor.recno]).toEqual([true, 6]);
    const few = table.cursor({ tag: 'FEW' });
    few.go(4);
    expect(walk(few)).toEqual([4, 1, 2]);
    few.go(4);
    expect(walk(few, -1)).toEqual([4, 3]);
  });

  test.each([undefined, 'NAME'])('an empty table is at both ends, with tag %s', (tag) => {
    const table = fruit({ dialect }, []);
    const cursor = table.cursor({ tag });
    expect([cursor.top(), cursor.bottom(), cursor.skip(), cursor.skip(-1), cursor.skip(0)]).toEqual(
      Array(5).fill(false),
    );
    expect([state(cursor), cursor.deleted]).toEqual([{ recno: 1, bof: true, eof: true }, false]);
    for (const call of [
      () => cursor.get('NAME'),
      () => cursor.row(),
      () => cursor.set('QTY', 1),
      () => cursor.go(1),
    ])
      expect(call).toFailWith('NO_RECORD', 'fruit.dbf');
    table.append({ NAME: 'new' });
    expect([cursor.skip(-1), cursor.get('NAME'), cursor.bof]).toEqual([true, 'new', false]);
  });
});

test.each([undefined, 'NAME'])('huge and bad moves, with tag %s', (tag) => {
  const cursor = fruit().cursor({ tag });
  expect([cursor.skip(2 ** 53 - 1), cursor.eof, cursor.skip(1 - 2 ** 53), cursor.bof]).toEqual([
    false,
    true,
    false,
    true,
  ]);
  cursor.go(3);
  for (const recno of [7, 2 ** 32 + 1]) expect(() => cursor.go(recno)).toFailWith('NO_RECORD');
  for (const call of [
    () => cursor.go(0),
    () => cursor.skip(0.5),
    () => cursor.seek('a', { exakt: true }),
  ])
    expect(call).toFailWith('INVALID_ARGUMENT');
  expect(() => cursor.seek(1)).toFailWith(
    tag === undefined ? 'INVALID_ARGUMENT' : 'INVALID_VALUE',
    'tag',
  );
  expect(() => cursor.get('NOPE')).toFailWith('UNKNOWN_FIELD', 'fruit.dbf');
  expect([cursor.recno, cursor.get('qty')]).toEqual([3, 2]);
});

describe('edits', () => {
  test('show in the cursor as they will be stored, and elsewhere once written', () => {
    const table = fruit();
    const [cursor, second] = [table.cursor(), table.cursor({ tag: 'DOWN' })];
    second.go(1);
    const day = new Date('2001-02-03');
    cursor.set('name', 'kiwi  ');
    cursor.set('DAY', day);
    cursor.set('NOTES', 'ripe');
    cursor.set('QTY', null);
    day.setUTCFullYear(1999);
    const edited = { NAME: 'kiwi', QTY: null, DAY: '2001-02-03', NOTES: 'ripe' };
    expect([cursor.row(), cursor.get('DAY'), second.get('NAME')]).toEqual([
      edited,
      edited.DAY,
      'pear',
    ]);
    expect(cursor.row({ fields: ['NAME'], meta: true })).toEqual({
      NAME: 'kiwi',
      $recno: 1,
      $deleted: false,
    });
    cursor.flush();
    expect([table.get(1), second.row()]).toEqual([edited, edited]);
  });

  test.each([
    ['a move', (cursor) => cursor.skip(0)],
    ['closing the cursor', (cursor) => cursor[Symbol.dispose]()],
    ['flushing the table', (_, table) => table.flush()],
    ['unlocking', (_, table) => table.unlock()],
    ['closing the table', (_, table) => table.close()],
  ])('are written by %s', (_, write) => {
    const dir = peopleFolder();
    const table = user(dir);
    const cursor = table.cursor();
    cursor.set('NAME', 'edited');
    write(cursor, table);
    expect(user(dir).find('NAME', 'EDITED').ID).toBe(1);
  });

  test('a bad value is refused at once, and keeps the other edits', () => {
    const table = fruit();
    const cursor = table.cursor();
    cursor.set('QTY', 9);
    expect(() => cursor.set('NAME', 'far too long')).toFailWith('VALUE_TOO_LONG', 'record 1');
    cursor.flush();
    cursor.set('QTY', 8);
    cursor.discard();
    cursor.flush();
    expect([cursor.get('QTY'), table.get(1).NAME]).toEqual([9, 'pear']);
  });

  test('a duplicate key drops them, and the cursor stays', () => {
    const table = fruit({
      dialect: 'vfp',
      tags: [{ name: 'QTY', expression: 'QTY', unique: 'reject' }],
    });
    const cursor = table.cursor();
    cursor.set('QTY', 1);
    expect(() => cursor.skip()).toFailWith('DUPLICATE_KEY');
    expect([cursor.recno, cursor.get('QTY'), cursor.skip()]).toEqual([1, 0, true]);
  });

  test('they wait for another try after LOCKED', () => {
    const dir = peopleFolder();
    const [table, other] = [user(dir), user(dir)];
    const cursor = table.cursor();
    other.lock(1);
    cursor.set('NAME', 'edited');
    expect(() => cursor.skip()).toFailWith('LOCKED', 'record 1');
    expect([cursor.recno, cursor.get('NAME')]).toEqual([1, 'edited']);
    other.unlock();
    cursor.skip();
    expect(other.get(1).NAME).toBe('edited');

    other.lock(2);
    cursor.set('NAME', 'lost');
    expect(() => cursor.close()).toFailWith('LOCKED');
    other.unlock();
    table.flush();
    expect(other.get(2)).toEqual(people(2)[1]);
  });

  test('a read-only table refuses them', () => {
    const cursor = user(peopleFolder(), { readOnly: true }).cursor();
    expect(() => cursor.set('ID', 0)).toFailWith('READ_ONLY');
  });
});

describe.each([undefined, 'ID'])('with tag %s', (tag) => {
  test('it outlasts a reindex, and must be moved after a pack', () => {
    const table = createPeople(database(), 500);
    const cursor = table.cursor({ tag });
    cursor.go(300);
    table.reindex();
    table.compressMemo();
    expect([cursor.skip(), cursor.row()]).toEqual([true, people(301)[300]]);
    table.delete(1);
    cursor.set('NAME', 'edited');
    table.pack();
    for (const call of [() => cursor.get('ID'), () => cursor.skip(), () => cursor.set('ID', 1)])
      expect(call).toFailWith('NO_RECORD', 'renumbered');
    expect([cursor.go(300), cursor.get('ID'), cursor.get('NAME')]).toEqual([true, 301, 'edited']);
  });

  test('it refuses use once it or its table is closed', () => {
    const table = createPeople(database(), 5);
    const [closed, orphan] = [table.cursor({ tag }), table.cursor({ tag })];
    const expectClosed = (cursor) => {
      for (const call of [
        () => cursor.top(),
        () => cursor.skip(),
        () => cursor.get('ID'),
        () => cursor.set('ID', 1),
      ])
        expect(call).toFailWith('CLOSED');
      cursor.close();
    };
    closed.close();
    expectClosed(closed);
    table.close();
    expectClosed(orphan);
  });
});

test('a cursor on a dropped tag says so', () => {
  const table = fruit();
  const cursor = table.cursor({ tag: 'FEW' });
  table.dropTag('FEW');
  expect(() => cursor.top()).toFailWith('CLOSED', 'FEW');
});
