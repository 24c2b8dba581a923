// One suite for the local API and both asynchronous forms: awaiting a plain value changes nothing.
'use strict';

const path = require('node:path');

const { FIELDS, TAGS, createPeople, people } = require('../support/people');
const { poke } = require('../support/scratch');
const {
  balances,
  collect,
  createAccounts,
  describeForms,
  expectFailure,
} = require('./support/forms');

const ids = (rows) => collect(rows, 'ID');

describeForms(['local', 'worker', 'remote'], (open) => {
  test('a table tells its facts, and they follow its changes', async () => {
    const db = await open();
    const table = await createPeople(db, 3);
    const other = await db.open('PEOPLE', { alias: 'p' });
    expect(table).toMatchObject({
      path: path.join(db.dir, 'people.dbf'),
      alias: 'PEOPLE',
      dialect: 'foxpro',
      encoding: 'cp1252',
      warnings: [],
      indexFiles: [path.join(db.dir, 'people.cdx')],
      closed: false,
    });
    expect(table.fields[3]).toEqual({ name: 'AMOUNT', type: 'N', length: 12, decimals: 2 });
    expect([other.alias, await other.recordCount]).toEqual(['P', 3]);
    await table.createTags([{ name: 'CITY', expression: 'CITY' }]);
    await table.dropTag('cb');
    expect(other.tags.map(({ name }) => name).sort()).toEqual(['CITY', 'ID', 'NAME']);

    await table.close();
    await table.close();
    expect([table.closed, other.closed]).toEqual([true, false]);
    await expectFailure(() => table.get(1), 'CLOSED', 'people.dbf');
    await db.close();
    await db.close();
    expect([db.closed, other.closed]).toEqual([true, true]);
    await expectFailure(() => db.open('people'), 'CLOSED');
  });

  test.each(['foxpro', 'dbase4', 'clipper'])(
    '%s rows come back as they went in',
    async (dialect) => {
      const table = await createPeople(await open(), 0, { dialect });
      const rows = people(7000);
      expect(await table.appendMany(rows)).toBe(7000);
      expect(JSON.stringify(await collect(table.rows()))).toBe(JSON.stringify(rows));
      expect(await table.get(5, { meta: true })).toEqual({
        ...rows[4],
        $recno: 5,
        $deleted: false,
      });
      expect(await table.find('ID', 77)).toEqual(rows[76]);
      expect(await table.find('ID', 7001)).toBeUndefined();
      const range = { tag: 'ID', from: 10, to: 20, reverse: true, limit: 2, meta: true };
      expect(await collect(table.rows({ ...range, fields: ['notes', 'ID'] }))).toEqual(
        [20, 19].map((ID) => ({ NOTES: rows[ID - 1].NOTES, ID, $recno: ID, $deleted: false })),
      );
      expect(await ids(table.stream({ limit: 3 }))).toEqual([1, 2, 3]);
      expect(await table.check()).toEqual({ ok: true, problems: [] });
    },
  );

  test('every type of value travels unharmed, by every route', async () => {
    const db = await open({ dates: 'date', numbers: 'string' });
    const field = (name, type, more) => ({ name, type, ...more });
    const fields = [
      field('TEXT', 'V', { length: 20, nullable: true }),
      field('BIG', 'N', { length: 20 }),
      field('MONEY', 'Y', { nullable: true }),
      field('DAY', 'D'),
      field('MOMENT', 'T'),
      field('BLOB', 'W'),
      field('MEMO', 'M'),
    ];
    const row = {
      TEXT: '\uFEFFżółć 🐘',
      BIG: 12345678901234567890n,
      MONEY: '-0.0001',
      DAY: new Date('1815-12-10'),
      MOMENT: new Date('1969-07-20T20:17:40.000Z'),
      BLOB: Buffer.from([0, 26, 255]),
      MEMO: '\uFEFFé'.repeat(2000),
    };
    const table = await db.create('all', { fields, encoding: 'utf-8', rows: [row] });
    await table.append(row);
    await table.appendMany([row, {}]);
    const read = { ...row, BIG: '12345678901234567890' };
    expect(await collect(table.rows({ limit: 3 }))).toEqual([read, read, read]);
    expect(await collect(table.query().where('RECNO() = ?', 2).rows())).toEqual([read]);
    expect(await table.get(3)).toEqual(read);
    expect(Object.values(await table.get(4))).toEqual(fields.map(() => null));
  });

  test('a row may be an instance with getters', async () => {
    const table = await createPeople(await open());
    class Person {
      get NAME() {
        return 'Ada';
      }
    }
    await table.append(new Person());
    await table.appendMany([new Person()]);
    expect(await collect(table.rows(), 'NAME')).toEqual(['Ada', 'Ada']);
  });

  test('bad input fails with the same errors, and changes nothing', async () => {
    const db = await open();
    const table = await createPeople(db, 2, { encoding: 'utf-8' });
    const cyclic = {};
    cyclic.self = cyclic;
    for (const [call, ...expected] of [
      [() => db.open('nobody'), 'FILE_NOT_FOUND', 'nobody.dbf'],
      [() => db.open('people', { readonly: true }), 'INVALID_ARGUMENT', 'Did you mean readOnly?'],
      [() => db.create('people', { fields: FIELDS }), 'FILE_EXISTS'],
      [
        () => db.create('late', { fields: FIELDS, rows: [{}, { ID: 'x' }] }),
        'INVALID_VALUE',
        'row 2',
      ],
      [() => db.open('late'), 'FILE_NOT_FOUND'],
      [() => db.transaction(7), 'INVALID_ARGUMENT'],
      [() => db.commit(), 'TRANSACTION'],
      [() => table.get(3), 'NO_RECORD'],
      [() => table.append({ NAME: 'x'.repeat(31) }), 'VALUE_TOO_LONG', 'new record 3', 'NAME'],
      [() => table.append({ NAME: 'half \uD83D' }), 'ENCODING', 'U+D83D'],
      [() => table.append({ NAME: () => 'Ada' }), 'INVALID_VALUE'],
      [() => table.append({ NAME: cyclic }), 'INVALID_VALUE'],
      [() => table.append({ ID: NaN }), 'INVALID_VALUE'],
      [() => table.append({ BORN: new Date(NaN) }), 'INVALID_VALUE'],
      [() => table.append(new Map([['ID', 1]])), 'INVALID_ARGUMENT'],
      [() => table.append(Promise.resolve({})), 'INVALID_ARGUMENT'],
      [() => table.append(JSON.parse('{"__proto__":{"ID":1}}')), 'UNKNOWN_FIELD', '__proto__'],
      [() => table.update(1, { NAEM: 'Ada' }), 'UNKNOWN_FIELD', 'Did you mean NAME?'],
      [() => table.appendMany([...people(9000), { ID: 'x' }]), 'INVALID_VALUE', 'row 9001'],
      [() => table.appendMany('rows'), 'INVALID_ARGUMENT'],
      [() => table.appendMany([{}], { onProgress: 1 }), 'INVALID_ARGUMENT', 'onProgress'],
      [() => table.pack({ onProgres: () => {} }), 'INVALID_ARGUMENT', 'Did you mean onProgress?'],
      [() => collect(table.rows({ tag: 'NONE' })), 'UNKNOWN_TAG'],
      [() => collect(table.rows({ fields: ['NONE'] })), 'UNKNOWN_FIELD'],
      [() => table.cursor({ tag: 'NONE' }), 'UNKNOWN_TAG'],
      [() => table.cursor({ tag: 'NONE' }).top(), 'UNKNOWN_TAG'],
      [() => table.query().where('ID >').count(), 'EXPRESSION'],
    ])
      await expectFailure(call, ...expected);
    expect(await collect(table.rows())).toEqual(people(2));
  });

  test.each([
    ['a table', (table) => table.rows({ tag: 'ID' })],
    ['a query', (table) => table.query().where('ID > 0')],
    ['a query of values', (table) => table.query().select({ ID: 'ID + 0' }, 'CITY')],
  ])('a loop over %s sees its own writes, and no row twice', async (_what, rowsOf) => {
    const table = await createPeople(await open(), 600);
    const seen = [];
    for await (const { ID, CITY } of rowsOf(table)) {
      seen.push(CITY === 'changed' ? -ID : ID);
      if (ID % 100 !== 50) continue;
      await table.update(ID + 1, { CITY: 'changed' });
      await table.delete(ID + 2);
      await table.update(ID, { ID: ID + 10_000 });
      await table.append({ ID: 20_000 });
    }
    const all = Array.from({ length: 600 }, (_, i) => (i % 100 === 50 ? -(i + 1) : i + 1));
    expect(seen).toEqual(all.filter((id) => id % 100 !== 52));
  });

  test('rows stop when their table is packed or closed', async () => {
    const table = await createPeople(await open(), 50);
    const [packed, closed] = [table.rows(), table.rows()];
    await packed.next();
    await table.delete(1);
    expect(await table.pack()).toBe(1);
    await expectFailure(() => packed.next(), 'CLOSED', 'renumbered');
    await closed.return();
    const rows = table.rows();
    await rows.next();
    await table.close();
    await expectFailure(() => rows.next(), 'CLOSED', 'people.dbf');
    expect(await closed.next()).toEqual({ done: true, value: undefined });
  });

  test('a cursor moves, reads and edits', async () => {
    const table = await createPeople(await open(), 5);
    const cursor = await table.cursor({ tag: 'ID' });
    const place = () => [cursor.recno, cursor.bof, cursor.eof, cursor.deleted];
    expect(place()).toEqual([1, false, false, false]);
    expect([await cursor.skip(-1), ...place()]).toEqual([false, 1, true, false, false]);
    expect([await cursor.seek(4), await cursor.get('id')]).toEqual([true, 4]);
    await table.delete(4);
    expect(place()).toEqual([4, false, false, true]);
    await cursor.set('CITY', 'Oslo');
    expect(await cursor.row({ fields: ['CITY'] })).toEqual({ CITY: 'Oslo' });
    expect([await cursor.seekNext(4), (await table.get(4)).CITY]).toEqual([false, 'Oslo']);
    await cursor.set('CITY', 'Rome');
    await cursor.discard();
    await cursor.flush();
    expect((await table.get(5)).CITY).not.toBe('Rome');
    await cursor.bottom();
    expect([await cursor.skip(), ...place()]).toEqual([false, 6, false, true, false]);
    await expectFailure(() => cursor.go(9), 'NO_RECORD');
    expect(await table.cursor().bottom()).toBe(true);
    await cursor.close();
    await cursor.close();
    await expectFailure(() => cursor.top(), 'CLOSED', 'cursor');
  });

  test('a query joins, filters, sorts, totals and explains', async () => {
    const db = await open();
    const table = await createPeople(db, 9);
    const accounts = await createAccounts(db, 3);
    const query = table
      .query()
      .join(accounts, { on: 'ID', tag: 'ID', master: table })
      .where('BETWEEN(ID, ?, ?)', 2, 4)
      .orderBy('ID', 'desc')
      .select('ID', 'ACCOUNTS->BALANCE');
    const rows = [4, 3, 2].map((ID) => ({ ID, ACCOUNTS: ID > 3 ? null : { BALANCE: 100 } }));
    expect(await collect(query.rows())).toEqual(rows);
    expect(await collect(query.offset(1).limit(1))).toEqual([rows[1]]);
    expect([await query.count(), await query.first()]).toEqual([3, rows[0]]);
    expect(await query.lookup(3)).toEqual(rows[1]);
    expect(await query.summarize({ total: 'SUM(ACCOUNTS->BALANCE)' })).toEqual([{ total: 200 }]);
    expect(await query.relations).toMatchObject([{ on: 'ID', type: 'exact' }]);
    const explanation = await query.explain();
    expect([String(explanation), explanation.text]).toEqual([
      explanation.text,
      expect.stringContaining('ACCOUNTS'),
    ]);
    await query.lock();
    expect(await accounts.holdsLock('file')).toBe(true);
    await query.unlock();

    const cursor = await query.cursor();
    expect([await cursor.bottom(), await cursor.skip(-1), cursor.recno]).toEqual([true, true, 3]);
    expect([await cursor.get('id'), await cursor.get('ACCOUNTS->BALANCE')]).toEqual([3, 100]);
    expect([await cursor.row(), await cursor.skip(2), cursor.eof]).toEqual([rows[1], false, true]);
    await cursor.close();

    const strict = table.query().join(accounts, { on: 'ID', tag: 'ID', missing: 'error' }).rows();
    for (const ID of [1, 2, 3]) expect((await strict.next()).value.ID).toBe(ID);
    await expectFailure(() => strict.next(), 'NO_MATCH');
  });

  test('rows with large memos all arrive, in order', async () => {
    const NOTES = (ID) => String(ID).padEnd(ID % 2 ? 200_000 : 3, '.');
    const rows = Array.from({ length: 40 }, (_, ID) => ({ ID, NOTES: NOTES(ID) }));
    const table = await createPeople(await open());
    await table.appendMany(rows);
    const fields = ['ID', 'NOTES'];
    const query = table.query();
    for (const read of [
      table.rows({ fields }),
      query.select(fields),
      query.select({ ID: 'ID + 0' }, 'NOTES'),
    ])
      expect(JSON.stringify(await collect(read)) === JSON.stringify(rows)).toBe(true);
  });

  test('a table is copied into another dialect', async () => {
    const db = await open();
    const copy = await db.copyTable(await createPeople(db, 5), 'copy', { dialect: 'dbase4' });
    expect([copy.dialect, await collect(copy.rows({ tag: 'ID' }))]).toEqual(['dbase4', people(5)]);
  });

  test('a transaction is kept or undone whole', async () => {
    const db = await open();
    const accounts = await createAccounts(db);
    await db.begin();
    await expectFailure(() => db.begin(), 'TRANSACTION');
    await accounts.update(1, { BALANCE: 0 });
    await accounts.appendMany([{ BALANCE: 5 }]);
    expect([db.inTransaction, await balances(accounts)]).toEqual([true, [0, 100, 5]]);
    await db.rollback();
    expect([db.inTransaction, await balances(accounts)]).toEqual([false, [100, 100]]);
    await db.begin();
    expect(await db.transaction(() => accounts.append({ BALANCE: 7 }))).toBe(3);
    await expectFailure(() => db.transaction(() => accounts.pack()), 'TRANSACTION');
    await db.commit();
    expect(await balances(accounts)).toEqual([100, 100, 7]);
  });

  test('locks are taken, tested and released', async () => {
    const db = await open();
    const table = await createAccounts(db);
    const held = () => Promise.all([1, 2, 'append'].map((target) => table.holdsLock(target)));
    await db.lock([
      { table, recno: 1 },
      { table, append: true },
    ]);
    expect(await held()).toEqual([true, false, true]);
    await table.unlock('append');
    expect(await table.withLock(2, (row) => row.ID)).toBe(2);
    expect(await held()).toEqual([true, false, false]);
    await table.lockFile();
    expect([await held(), await table.isLockedElsewhere(1)]).toEqual([[true, true, true], false]);
    await db.unlock();
    await table.configure({ enforceLocks: true });
    await expectFailure(() => table.delete(1), 'NOT_LOCKED');
  });

  test('upkeep reports progress, and is undone if the listener throws', async () => {
    const table = await (await open()).create('people', { fields: FIELDS, rows: people(300) });
    const reports = [];
    await table.createTags(TAGS, { onProgress: (done) => reports.push(done) });
    expect(reports).toEqual(reports.toSorted((a, b) => a - b));
    expect(reports.at(-1)).toBe(1);
    await table.delete(1);
    const stop = new Error('stop');
    const onProgress = () => {
      throw stop;
    };
    await expect((async () => table.pack({ onProgress }))()).rejects.toBe(stop);
    await table.recall(1);
    expect(await table.zap({ first: 3 })).toBe(298);
    await table.compressMemo();
    await table.reindex();
    expect(await collect(table.rows({ tag: 'ID' }))).toEqual(people(2));
  });

  test('warnings arise as rows are read, each once', async () => {
    const heard = [];
    const db = await open({ onWarning: (message) => heard.push(message) });
    const created = await createAccounts(db);
    await created.close();
    poke(created.path, 97 + 7, Buffer.from('not a sum!'));
    const accounts = await db.open('accounts');
    expect(await balances(accounts)).toEqual([null, 100]);
    expect(heard).toEqual([expect.stringMatching(/accounts.dbf: record 1, field BALANCE/)]);
    await accounts.get(1);
    expect([heard.length, accounts.warnings]).toEqual([1, heard]);
  });
});
