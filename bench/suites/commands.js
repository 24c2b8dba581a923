// Whole commands, start-up included, beside the sqlite3 shell on the same CSV file.
'use strict';

const { spawn } = require('node:child_process');
const crypto = require('node:crypto');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');

const { FIELDS, SQLITE_INDEXES, TAGS, generateRows } = require('../workload');

const BIN = path.join(__dirname, '../../bin/xbasedb.js');
const PEAK_MEMORY = path.join(__dirname, '../peak-memory.js');
const [IMPORT, EXPORT] = ['import, 3 tags', 'export as CSV'];
const [PIPED, PARQUET, REINDEX] = ['import from a pipe', 'export as Parquet', 'reindex'];

const SPELT = 'import, with decimal commas and time stamps';

const plainLine = ({ ID, NAME, CITY, AMOUNT, BORN, ACTIVE }) =>
  [ID, NAME, CITY, AMOUNT.toFixed(2), BORN, ACTIVE].join();

/** As a German spreadsheet writes it. */
const speltLine = ({ ID, NAME, CITY, AMOUNT, BORN, ACTIVE }) =>
  [
    ID,
    NAME,
    CITY,
    AMOUNT.toFixed(2).replace('.', ','),
    `${BORN.split('-').reverse().join('.')} 12:34`,
    ACTIVE ? 'WAHR' : 'FALSCH',
  ].join(';');

/** Writes the workload as CSV, and returns the file's digest. An export must have the same. */
function writeCsv(file, count, lineOf = plainLine, delimiter = ',') {
  const digest = crypto.createHash('sha1');
  const fd = fs.openSync(file, 'w');
  let text = `${FIELDS.map(({ name }) => name).join(delimiter)}\n`;
  const flush = () => {
    fs.writeFileSync(fd, text);
    digest.update(text);
    text = '';
  };
  for (const row of generateRows(count)) {
    text += `${lineOf(row)}\n`;
    if (text.length > 2 ** 20) flush();
  }
  flush();
  fs.closeSync(fd);
  return digest.digest('hex');
}

async function assertDigest(file, expected) {
  const digest = crypto.createHash('sha1');
  for await (const chunk of fs.createReadStream(file)) digest.update(chunk);
  if (digest.digest('hex') !== expected) throw new Error(`${file} is not what was imported.`);
}

/** Runs a program in `dir`, with `input` piped in, and its output in the file out.txt. */
async function run(dir, program, args, input) {
  const out = fs.openSync(path.join(dir, 'out.txt'), 'w');
  const child = spawn(program, args, {
    cwd: dir,
    stdio: [input ? 'pipe' : 'ignore', out, 'pipe'],
  });
  let said = '';
  child.stderr.on('data', (text) => (said += text));
  if (input) fs.createReadStream(input).pipe(child.stdin);
  const [status] = await once(child, 'close');
  fs.closeSync(out);
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} ended with ${status}.\n${said}`);
}

async function xbasedb({ count, dir, time, record }, everything = true) {
  const csv = path.join(dir, 'people.csv');
  const digest = writeCsv(csv, count);
  const tags = TAGS.flatMap(({ name, expression }) => ['--tag', `${name}=${expression}`]);
  const command = async (name, args, input) => {
    await time(name, () => run(dir, process.execPath, ['-r', PEAK_MEMORY, BIN, ...args], input));
    record(`${name}: memory`, Number(fs.readFileSync(path.join(dir, 'peak-memory.txt'))));
  };
  await command(IMPORT, ['import', csv, 'people.dbf', ...tags]);
  await command(EXPORT, ['export', 'people.dbf']);
  await assertDigest(path.join(dir, 'out.txt'), digest);
  await command(REINDEX, ['reindex', 'people.dbf']);
  if (!everything) return;
  await command(PIPED, ['import', '-', 'people.dbf', '--force', ...tags], csv);
  await command(PARQUET, ['export', 'people.dbf', '--format', 'parquet']);
  writeCsv(csv, count, speltLine, ';');
  await command(SPELT, ['import', csv, 'spelt.dbf', ...tags]);
}

async function sqlite3({ count, dir, time }) {
  const digest = writeCsv(path.join(dir, 'people.csv'), count);
  const shell = (...commands) => run(dir, 'sqlite3', ['-bail', 'people.sqlite', ...commands]);
  await time(IMPORT, () => shell('.import --csv people.csv people', SQLITE_INDEXES));
  await time(EXPORT, () =>
    shell('.headers on', '.mode csv', '.separator , "\\n"', 'SELECT * FROM people'),
  );
  await assertDigest(path.join(dir, 'out.txt'), digest);
  fs.rmSync(path.join(dir, 'people.sqlite'));
  writeCsv(path.join(dir, 'people.csv'), count, speltLine, ';');
  await time(SPELT, () =>
    shell('.mode csv', '.separator ;', '.import people.csv people', SQLITE_INDEXES),
  );
}

module.exports = {
  title: 'Whole commands (needs the sqlite3 shell)',
  engines: {
    xbasedb,
    sqlite3,
    tenfold: (trial) => xbasedb({ ...trial, count: 10 * trial.count }, false),
  },
  phases: [
    { name: IMPORT, against: 'sqlite3', target: 2.5 },
    { name: PIPED, against: 'sqlite3', againstMeasure: IMPORT },
    { name: SPELT, against: 'sqlite3' },
    { name: EXPORT, against: 'sqlite3', target: 1 },
    ...[IMPORT, PIPED, EXPORT, PARQUET, REINDEX].map((name) => ({
      name: `${name}: memory`,
      most: 300,
      unit: 'MB',
    })),
    ...[IMPORT, EXPORT, REINDEX].flatMap((name) => [
      {
        name: `Ten times the rows: ${name}`,
        measure: name,
        engine: 'tenfold',
        against: 'xbasedb',
        slower: 12,
      },
      {
        name: `Ten times the rows: ${name}: memory`,
        measure: `${name}: memory`,
        engine: 'tenfold',
        most: 300,
        unit: 'MB',
      },
    ]),
  ],
};
