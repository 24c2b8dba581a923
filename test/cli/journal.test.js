'use strict';

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const { database, scratchDir } = require('../support/scratch');
const { succeed } = require('./support');

const FIELDS = [
  { name: 'NAME', type: 'C', length: 9 },
  { name: 'RAW', type: 'G' },
];

const namesIn = (dir) => Array.from(database(dir).open('t').rows(), (row) => row.NAME);

test('log prints changes, and recover rolls a backup forward by them', () => {
  const [cwd, backup] = [scratchDir(), scratchDir()];
  database(cwd).create('t', { fields: FIELDS }).close();
  fs.cpSync(cwd, backup, { recursive: true });
  const db = database(cwd, { log: true, user: 'clerk' });
  const table = db.open('t');
  db.transaction(() => table.append({ NAME: 'a', RAW: Buffer.from('hi') }));
  table.update(1, { NAME: 'b\x1b' });
  db.close();

  expect(succeed(['log', 'history.xblog'], { cwd }).split('\n')).toEqual([
    expect.stringMatching(/^#1 .*Z {2}clerk {2}append {2}t.dbf record 1 {2}NAME="a", RAW="aGk="$/),
    expect.stringMatching(/^#2 .* update {2}t.dbf record 1 {2}NAME: "a" -> "b\\u001b"$/),
    '',
  ]);
  const lines = succeed(['log', 'history.xblog', '--json'], { cwd }).trimEnd().split('\n');
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    { action: 'append', after: { NAME: 'a', RAW: 'aGk=' } },
    { action: 'update', before: { NAME: 'a' }, after: { NAME: 'b\x1b' } },
  ]);
  expect(succeed(['recover', backup, '--log', 'history.xblog'], { cwd })).toMatch(
    /replayed 2 changes/,
  );
  expect(namesIn(backup)).toEqual(['b\x1b']);
});

test('recover takes out what a killed process had not committed', () => {
  const dir = scratchDir();
  database(dir)
    .create('t', { fields: FIELDS, rows: [{ NAME: 'kept' }] })
    .close();
  const script = `
    const db = new (require(${JSON.stringify(path.join(__dirname, '../..'))}).Database)('.');
    const table = db.open('t');
    db.begin();
    table.appendMany(Array(1000).fill({ NAME: 'lost' }));
    process.kill(process.pid, 'SIGKILL');`;
  spawnSync(process.execPath, ['-e', script], { cwd: dir });
  expect(succeed(['recover', dir])).toMatch(/t\.dbf: undid 1,000 changes/);
  expect(succeed(['recover', dir])).toBe('Nothing needed recovery.\n');
  expect(namesIn(dir)).toEqual(['kept']);
});
