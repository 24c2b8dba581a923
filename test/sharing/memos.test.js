// Reading a memo that another user is changing.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { describeWith } = require('../support/outside');
const { poke } = require('../support/scratch');
const { startProcess } = require('./support/peer');
const { PYTHON, rawLocks } = require('./support/raw-locks');
const { DIALECTS, peopleFolder, user } = require('./support/users');

test.each(['foxpro', 'dbase4', 'clipper'])(
  'a %s memo that is rewritten in place is never torn',
  async (dialect) => {
    const SIZE = 100_000;
    const table = user(peopleFolder(1, { dialect }), { lockTimeout: 30_000 });
    table.update(1, { NOTES: 'a'.repeat(SIZE) });
    const rewrite = (own, file, size) => {
      const table = own.openTable(file, { lockTimeout: 30_000 });
      for (let round = 0; round < 1000; round++)
        table.update(1, { NOTES: 'ab'[round % 2].repeat(size) });
      table.update(1, { NOTES: 'z'.repeat(size) });
    };
    const writing = startProcess().run(rewrite, table.path, SIZE);
    const whole = ['a', 'b', 'z'].map((letter) => letter.repeat(SIZE));
    const deadline = Date.now() + 60_000;
    let [memo, torn] = [undefined, 0];
    while (memo !== whole[2] && Date.now() < deadline) {
      memo = table.get(1).NOTES;
      if (!whole.includes(memo)) torn++;
    }
    await writing;
    expect([torn, memo[0]]).toEqual([0, 'z']);
  },
);

test.each(DIALECTS)('a %s scan follows a memo that moved after its record was read', (dialect) => {
  const dir = peopleFolder(0, { dialect });
  const [reader, writer] = [user(dir), user(dir)];
  writer.appendMany(Array.from({ length: 200 }, (_, i) => ({ NOTES: `old ${i}` })));
  const rows = reader.rows();
  expect(rows.next().value.NOTES).toBe('old 0');
  writer.update(2, { NOTES: 'long '.repeat(300) });
  // Harbour and dBASE give the old blocks to another memo.
  const memo = path.join(
    dir,
    fs.readdirSync(dir).find((name) => /\.(fpt|dbt)$/.test(name)),
  );
  poke(memo, fs.readFileSync(memo).indexOf('old 1'), 'alien');
  expect(rows.next().value.NOTES).toBe('long '.repeat(300));
});

describeWith(PYTHON, 'while another program writes a memo', () => {
  const raw = rawLocks();
  const RECORD_1 = [0x7ffffffe - 1];

  function open() {
    const dir = peopleFolder(0);
    const table = user(dir, { lockTimeout: 20 });
    table.appendMany([{ NOTES: 'one' }, { NOTES: 'two' }]);
    return [table, path.join(dir, 'people.fpt')];
  }

  test.each([0, 0x40000000])(
    'only that memo waits, with byte %i of the memo file locked',
    async (byte) => {
      const [table, memo] = open();
      await raw.lock(table.path, RECORD_1);
      expect(table.get(1).NOTES).toBe('one');
      await raw.holding(memo, [byte], () => {
        expect(() => table.get(1)).toFailWith('LOCKED', 'people.dbf', 'record 1');
        expect([table.get(1, { fields: ['ID'] }), table.get(2).NOTES]).toEqual([
          { ID: null },
          'two',
        ]);
      });
      expect(table.get(1).NOTES).toBe('one');
    },
  );

  test('a memo counts as damaged only once its record is free', async () => {
    const [table, memo] = open();
    poke(memo, 512 + 4, [0x7f]);
    await raw.holding(table.path, RECORD_1, () => {
      expect(() => table.get(1)).toFailWith('LOCKED', 'record 1');
    });
    expect(table.warnings).toEqual([]);
    expect([table.get(1).NOTES, table.warnings.length]).toEqual([null, 1]);
  });
});

test.each(['foxpro', 'dbase4', 'clipper'])(
  '%s memos that were read ahead last no longer than their batch',
  (dialect) => {
    const dir = peopleFolder(0, { dialect });
    const [reader, writer] = [user(dir), user(dir)];
    const memos = Array.from({ length: 1500 }, (_, i) =>
      i % 7 === 0 ? null : `memo ${i} `.repeat(1 + (i % 90)),
    );
    writer.appendMany(memos.map((NOTES) => ({ NOTES })));
    const readAll = (options) => Array.from(reader.rows(options), (row) => row.NOTES);
    expect([readAll(), readAll({ reverse: true }).reverse()]).toEqual([memos, memos]);

    const abandoned = reader.rows();
    for (let left = 400; left > 0; left--) abandoned.next();
    writer.update(402, { NOTES: (memos[401] = 'new') });
    expect(reader.get(402).NOTES).toBe('new');
    writer.update(500, { NOTES: (memos[499] = 'newer') });
    expect(readAll()).toEqual(memos);
  },
);
