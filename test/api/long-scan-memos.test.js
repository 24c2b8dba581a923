// Past its first two megabytes, a scan has its memos read on another thread too.
'use strict';

const fs = require('node:fs');
const os = require('node:os');

const { native } = require('../../dist/native');
const { fileOf } = require('../files/build');
const { startProcess } = require('../sharing/support/peer');
const { seeded } = require('../support/people');
const { database, poke } = require('../support/scratch');

const COUNT = 9000;
const FIELDS = [
  { name: 'ID', type: 'N', length: 6 },
  { name: 'NOTES', type: 'M' },
  ...[1, 2, 3, 4].map((i) => ({ name: `PAD${i}`, type: 'C', length: 240 })),
  { name: 'MORE', type: 'M' },
];
const SHAPE = { fields: ['MORE', 'ID', 'NOTES'] };

function makeRows(words) {
  const random = seeded(5);
  const memo = (ID) => {
    if (random(9) === 0) return null;
    return `${words[random(words.length)]} ${ID};`.repeat(1 + random(random(30) === 0 ? 400 : 9));
  };
  return Array.from({ length: COUNT }, (_, i) => ({ ID: i + 1, NOTES: memo(i), MORE: memo(-i) }));
}

function create(rows, options, definition) {
  const db = database(undefined, options);
  const table = db.create('t', { fields: FIELDS, rows, ...definition });
  table.flush();
  return [table, db];
}

/** The numbers of the rows that differ, since whole rows would make a long message. */
function differences(given, wanted) {
  const rows = [...given];
  expect(rows.map(({ ID }) => ID)).toEqual(wanted.map(({ ID }) => ID));
  const differs = ({ NOTES, MORE }, i) => NOTES !== rows[i].NOTES || MORE !== rows[i].MORE;
  return wanted.filter(differs).map(({ ID }) => ID);
}

afterEach(() => jest.restoreAllMocks());

describe.each(['exclusive', 'shared'])('%s', (access) => {
  test.each([
    ['foxpro', 'cp1252', ['plain', 'Größe', '5 €']],
    ['dbase4', 'cp866', ['plain', 'Привет']],
    ['clipper', 'cp437', ['plain', 'Größe']],
    ['vfp', 'utf-8', ['plain', 'Größe 😀']],
    ['foxpro', 'gbk', ['plain', '备注']],
  ])('%s memos in %s come whole, and mostly from the other thread', (dialect, encoding, words) => {
    const rows = makeRows(words);
    const [table] = create(rows, { access, dialect }, { encoding });
    const singly = jest.spyOn(native, 'recordMemo');
    expect(differences(table.rows(SHAPE), rows)).toEqual([]);
    // With one core nothing is read ahead.
    if (os.availableParallelism() > 1) expect(singly.mock.calls.length).toBeLessThan(COUNT);
    const kept = rows.filter(({ ID }) => ID % 3 > 0);
    expect(differences(table.query().where('ID % 3 > 0'), kept)).toEqual([]);
  });

  test('NULL, moved, huge and damaged memos read as they do one by one', () => {
    const rows = makeRows(['plain']);
    const fields = FIELDS.map((field) => ({ ...field, nullable: field.name === 'MORE' }));
    for (const i of [3300, 3301, 6000]) rows[i].NOTES = `${i}`.repeat(i === 6000 ? 2e5 : 4e5);
    for (let i = 7000; i < 7400; i++) rows[i].MORE = `${i}`.repeat(1500);
    rows[5000].NOTES = 'to be damaged';
    const [table, db] = create(rows, { access, dialect: 'vfp' }, { fields });
    db.transaction(() => {
      for (let i = 2000; i < COUNT; i += 37)
        table.update(i + 1, { MORE: (rows[i].MORE = i % 2 ? null : 'moved '.repeat(2000)) });
    });
    table.close();
    const memos = fileOf(table, 'fpt');
    poke(memos, fs.readFileSync(memos).indexOf('to be damaged') - 4, [0x7f]);
    rows[5000].NOTES = null;
    const again = db.open('t');
    expect(differences(again.rows(SHAPE), rows)).toEqual([]);
    expect(again.warnings).toEqual([expect.stringContaining('record 5001')]);
  });

  test('a memo that the reader changes is seen, though it had been read ahead', () => {
    const rows = makeRows(['plain']);
    const [table] = create(rows, { access });
    const seen = [];
    for (const row of table.rows(SHAPE)) {
      seen.push(row);
      if (row.ID !== 4000) continue;
      for (const i of [4000, 5200]) table.update(i + 1, { NOTES: (rows[i].NOTES = 'x') });
    }
    expect(differences(seen, rows)).toEqual([]);
  });
});

test('memos read as they do one by one where the encoding is a guess, or wrong', () => {
  const rows = makeRows(['plain']);
  for (const i of [5000, 8000]) rows[i].NOTES = 'Größe';
  const [table, db] = create(rows, { access: 'exclusive' }, { encoding: 'cp437' });
  table.close();
  poke(table.path, 29, [0]);
  for (const encoding of [undefined, 'utf-8']) {
    const again = db.open('t', { encoding });
    const seen = [...again.rows(SHAPE)];
    expect(again.warnings).toHaveLength(encoding === undefined ? 1 : 0);
    expect(
      differences(
        seen,
        rows.map(({ ID }) => again.get(ID, SHAPE)),
      ),
    ).toEqual([]);
    again.close();
  }
});

test('a row keeps its memos though a listener ends the scan while it is made', () => {
  const rows = makeRows(['plain']);
  Object.assign(rows[5000], { ID: 777_777, NOTES: 'long '.repeat(200) });
  const [table, db] = create(rows, { access: 'exclusive' });
  table.close();
  poke(table.path, fs.readFileSync(table.path).indexOf('777777'), 'wrong!');
  const scan = db.open('t', { onWarning: () => scan.return() }).rows(SHAPE);
  expect([...scan].at(-1)).toEqual({ ...rows[5000], ID: null });
});

test('memos come whole in tag order', () => {
  const rows = makeRows(['plain', '5 €']);
  const tags = [{ name: 'MIXED', expression: 'ID * 7919 % 10007' }];
  const [table] = create(rows, { access: 'exclusive' }, { tags });
  rows.sort((a, b) => ((a.ID * 7919) % 10007) - ((b.ID * 7919) % 10007));
  expect(differences(table.rows({ ...SHAPE, tag: 'MIXED' }), rows)).toEqual([]);
});

test.each(['foxpro', 'clipper'])(
  'a %s memo that is being rewritten is never torn',
  async (dialect) => {
    const [SIZE, RECNO] = [100_000, 4500];
    const rows = makeRows(['plain']);
    const whole = ['a', 'b', 'z'].map((letter) => letter.repeat(SIZE));
    rows[RECNO - 1].NOTES = whole[0];
    const [table] = create(rows, { dialect, lockTimeout: 30_000 });
    const rewrite = (own, file, recno, size) => {
      const table = own.openTable(file, { lockTimeout: 30_000 });
      for (let round = 0; round < 6000; round++)
        table.update(recno, { NOTES: 'ab'[round % 2].repeat(size) });
      table.update(recno, { NOTES: 'z'.repeat(size) });
    };
    const writing = startProcess().run(rewrite, table.path, RECNO, SIZE);
    const deadline = Date.now() + 60_000;
    let [memo, torn] = [undefined, 0];
    while (memo !== whole[2] && Date.now() < deadline) {
      for (const { ID, NOTES } of table.rows({ ...SHAPE, limit: 7000 }))
        if (ID === RECNO) memo = NOTES;
      if (!whole.includes(memo)) torn++;
    }
    await writing;
    expect([torn, memo[0]]).toEqual([0, 'z']);
  },
);
