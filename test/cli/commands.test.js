// The commands as a user runs them.
'use strict';

const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');

const ts = require('typescript');

const { describeWith } = require('../support/outside');
const { createPeople } = require('../support/people');
const { database, poke, scratchDir, snapshot } = require('../support/scratch');
const { BIN, run, succeed } = require('./support');

const ROOT = path.join(__dirname, '../..');
const SAMPLE = path.join(ROOT, 'sample/parts.csv');

function folderWith(make) {
  const db = database();
  make(db);
  db.close();
  return { cwd: db.dir };
}

const people = (count) => folderWith((db) => createPeople(db, count));

test('the demo runs the main job', () => {
  const { status, stdout } = spawnSync(process.execPath, [path.join(ROOT, 'scripts/demo.js')], {
    encoding: 'utf8',
  });
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /\$ xbasedb import[^]*24 records, 3 tags[^]*--seek HINGE\n.*\n.*\n.*Hinge[^]*PART_NO,NAME/,
  );
});

test('standard input comes back out, with no progress bar and no file left over', () => {
  const cwd = scratchDir();
  const input = fs.readFileSync(SAMPLE, 'utf8');
  const tags = ['--tag', 'P=PRICE', '--descending', 'P', '--for', 'P=ACTIVE'];
  const { stdout, stderr } = run(['import', '-', 'parts', ...tags], { cwd, input });
  expect(stdout).toMatch(/PRICE +N +5 +2[^]*Imported 24 rows/);
  expect(stderr).toMatch(/^(note: [ -~]*\n)+$/);
  expect(fs.readdirSync(cwd)).toEqual(['parts.cdx', 'parts.dbf']);
  expect(succeed(['export', 'parts', '--no-header'], { cwd })).toBe(
    input.slice(input.indexOf('\n') + 1),
  );

  const info = succeed(['info', 'parts', '--json'], { cwd });
  const { fields, tags: made } = JSON.parse(info);
  expect(made).toMatchObject([
    { name: 'P', expression: 'PRICE', filter: 'ACTIVE', descending: true },
  ]);
  fs.writeFileSync(path.join(cwd, 'schema.json'), info);
  succeed(['import', '-', 'copy', '--schema', 'schema.json'], { cwd, input: 'name\nx\n' });
  const copy = database(cwd).open('copy');
  expect([copy.fields, copy.tags]).toEqual([fields, made]);
});

test('index, pack, reindex and convert keep every tag right', () => {
  const here = folderWith((db) => createPeople(db, 50).delete(7));
  expect(succeed(['index', 'people', '--tag', 'CITY=CITY', '--unique', 'city'], here)).toBe(
    'Built 1 tag.\n',
  );
  succeed(['index', 'people', '--drop', 'CB'], here);
  expect(succeed(['pack', 'people', '--memos'], here)).toMatch(/1 deleted record, and kept 49/);
  expect(succeed(['convert', 'people', 'old', '--dialect', 'clipper'], here)).toMatch(
    /49 records.*clipper.*3 tags/,
  );
  expect(succeed(['info', 'old'], here)).toMatch(/old\.dbt[^]*Records +49[^]*CITY +CITY UNIQUE/);

  const file = path.join(here.cwd, 'people.dbf');
  poke(file, fs.readFileSync(file).readUInt16LE(8) + 11, Buffer.from('ZZZ'));
  expect(run(['check', 'people'], here)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('NAME'),
    stderr: expect.stringContaining('reindex'),
  });
  expect(succeed(['reindex', 'people'], here)).toBe('Rebuilt 3 tags.\n');
  expect(JSON.parse(succeed(['check', 'people', '--json'], here))).toEqual({
    ok: true,
    problems: [],
  });
});

test.each([
  [2, [], 'Usage'],
  [2, ['export', 'people', '--wher', 'x'], 'Did you mean --where'],
  [2, ['show', 'nobody'], 'nobody.dbf'],
  [2, ['show', 'people', '--where', 'NAME >'], 'NAME >'],
  [2, ['export', 'people', '--out', 'people.cdx'], 'people.cdx'],
  [2, ['import', 'bad.csv', 'people'], '--force'],
  [1, ['import', 'bad.csv', 'people', '--append'], "line 2, column 'id': 'x'"],
  [1, ['export', 'bad.csv', '--out', 'kept.csv'], 'bad.csv'],
])('exit status %i, and no file changes: %j', (status, args, message) => {
  const here = people(3);
  fs.writeFileSync(path.join(here.cwd, 'bad.csv'), 'id\nx\n');
  fs.writeFileSync(path.join(here.cwd, 'kept.csv'), 'kept');
  const before = snapshot(here.cwd);
  expect(run(args, here)).toEqual({ status, stdout: '', stderr: expect.stringContaining(message) });
  expect(snapshot(here.cwd)).toEqual(before);
});

test('every command has examples in its help', () => {
  const { buildProgram } = require('../../dist/cli/program');
  const { commands } = buildProgram();
  expect(commands.length).toBeGreaterThan(9);
  for (const command of commands) {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toMatch(new RegExp(`Examples:\n  xbasedb ${command.name()} `));
  }
  expect(succeed(['pack', '--help'])).toContain('Examples:');
});

test('show aligns wide characters, and lets no text steer the terminal', () => {
  const fields = [
    { name: 'TEXT', type: 'C', length: 20 },
    { name: 'N', type: 'N', length: 3 },
  ];
  const rows = ['東京', 'e\u0301', '\x1b[2J', 'a\nb', '\u009b\u202e'].map((TEXT, i) => ({
    TEXT,
    N: i * 5,
  }));
  const here = folderWith((db) => db.create('t', { fields, rows, encoding: 'utf-8' }));
  expect(succeed(['show', 't'], here).split('\n')).toEqual([
    'TEXT           N',
    '------------  --',
    '東京           0',
    'e\u0301              5',
    '\\u001b[2J     10',
    'a\\nb          15',
    '\\u009b\\u202e  20',
    '',
  ]);
});

test.each(['export', 'show'])('%s ends quietly when its pipe closes', async (command) => {
  const child = spawn(process.execPath, [BIN, command, 'people'], people(20_000));
  let stderr = '';
  child.stderr.on('data', (data) => (stderr += data));
  await once(child.stdout, 'readable');
  child.stdout.destroy();
  const [status] = await once(child, 'close');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

describeWith(['script', '--version'], 'on a terminal', () => {
  const onTerminal = (args, { cwd }) =>
    spawnSync('script', ['-qec', `"${process.execPath}" "${BIN}" ${args}`, '/dev/null'], {
      cwd,
      encoding: 'utf8',
    }).stdout;

  test('there is a progress bar, and show stops after a screenful', () => {
    const here = people(150);
    expect(onTerminal('reindex people', here)).toMatch(/Indexing .* \d+%[^]*Rebuilt 3 tags/);
    const shown = onTerminal('show people --fields ID,NOTES', here);
    expect(shown).toMatch(/…[^]*\n100.*\s+note: these are the first 100 rows/);
  });
});

test('types writes an interface that Table accepts', () => {
  const here = people(1);
  const source = `import { openTable, type Table } from ${JSON.stringify(path.join(ROOT, 'dist/index.js'))};
    ${succeed(['types', 'people'], here)}
    const table: Table<PeopleRow> = openTable<PeopleRow>('people');
    const row = table.get(1);
    export const fine: [string, number | null, boolean | null, string | null] = [row.NAME, row.ID, row.ACTIVE, row.NOTES];
    export const wrong: number = row.AMOUNT;`;
  const file = path.join(here.cwd, 'use.ts');
  fs.writeFileSync(file, source);
  const options = {
    strict: true,
    skipLibCheck: true,
    types: [],
    lib: ['lib.es2022.d.ts'],
    module: ts.ModuleKind.Node20,
  };
  const program = ts.createProgram([file], options);
  const errors = program.getSemanticDiagnostics(program.getSourceFile(file));
  expect(errors.map(({ start, length }) => source.slice(start, start + length))).toEqual(['wrong']);
});

test('no file is written under the name of another format', () => {
  const place = people(3);
  const before = snapshot(place.cwd);
  for (const [args, advice] of [
    [['export', 'people', '--out', 'people.xlsx'], /\.csv/],
    [['export', 'people', '--out', 'people.csv.gz'], /no \.gz files/],
    [['convert', 'people', 'other.csv'], /xbasedb export/],
  ])
    expect(run(args, place)).toMatchObject({ status: 2, stderr: expect.stringMatching(advice) });
  expect(snapshot(place.cwd)).toEqual(before);
});

(process.platform === 'win32' ? test.skip : test).each([
  ['csv', 'SIGINT'],
  ['json', 'SIGTERM'],
  ['parquet', 'SIGHUP'],
])('an export to %s that gets %s leaves the folder as it was', (format, signal) => {
  const place = people(20_000);
  const preload = path.join(scratchDir(), 'interrupt.js');
  fs.writeFileSync(
    preload,
    `const fs = require('node:fs');
    const { writeSync } = fs;
    let writes = 0;
    fs.writeSync = (...args) => {
      if (writes++ === 0) process.kill(process.pid, '${signal}');
      return writeSync(...args);
    };`,
  );
  fs.writeFileSync(path.join(place.cwd, 'out'), 'old');
  const before = snapshot(place.cwd);
  const args = ['--require', preload, BIN, 'export', 'people', '--format', format, '--out', 'out'];
  expect(spawnSync(process.execPath, args, place).signal).toBe(signal);
  expect(snapshot(place.cwd)).toEqual(before);
});
