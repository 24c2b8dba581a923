// Faults that only the real system can give: in a sync, in a process's death, at a size limit.
'use strict';

const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const { recover } = require('../..');
const { database, scratchDir } = require('../support/scratch');
const { ownFiles } = require('./crash');

const ROOT = JSON.stringify(path.join(__dirname, '../..'));
const FIELDS = [{ name: 'N', type: 'N', length: 9 }];

/** A folder with these tables, each of one record. */
function folderWith(names, tags = [{ name: 'N', expression: 'N' }]) {
  const db = database();
  fs.mkdirSync(path.join(db.dir, 'sub'));
  for (const name of names) db.create(name, { fields: FIELDS, tags, rows: [{ N: 1 }] });
  db.close();
  return db.dir;
}

/** Runs `script` in a process of its own, with `db` open on `dir`, after the shell's `setUp`. */
function run(dir, script, { setUp = '', options = {} } = {}) {
  const code = `const db = new (require(${ROOT}).Database)('.', ${JSON.stringify(options)});
    const attempt = (work) => { try { work(); return 'ok'; } catch (error) { return error.code; } };
    ${script}`;
  const result = spawnSync(
    'sh',
    ['-c', `${setUp}\nexec "$@"`, 'sh', process.execPath, '-e', code],
    {
      cwd: dir,
      encoding: 'utf8',
    },
  );
  expect(result.stderr).toBe('');
  return result;
}

function withSyncFaults() {
  const library = path.join(scratchDir(), 'sync-faults.so');
  execFileSync('cc', ['-shared', '-fPIC', '-o', library, path.join(__dirname, 'sync-faults.c')]);
  return `export LD_PRELOAD="$LD_PRELOAD ${library}"`;
}

(process.platform === 'linux' ? describe : describe.skip)('on Linux', () => {
  test('close() and closeLog() report a failed sync, and the table is checked afterwards', () => {
    const dir = folderWith(['a']);
    const { stdout } = run(
      dir,
      `const a = db.open('a');
       a.append({ N: 2 });
       process.env.FAIL_SYNC = '1';
       const close = () => a.close();
       console.log(...[() => db.closeLog(), close, close].map(attempt), a.closed);`,
      { setUp: withSyncFaults(), options: { log: true } },
    );
    expect(stdout).toBe('IO IO ok true\n');
    expect(recover(dir).tables).toMatchObject([{ table: path.join(dir, 'a.dbf') }]);
  });

  test.each([false, true])(
    'a commit over two folders survives a kill in each of its syncs (log: %s)',
    (log) => {
      const setUp = withSyncFaults();
      const outcomes = new Set();
      for (let sync = 1, signal = 'SIGKILL'; signal !== null; sync++) {
        const dir = folderWith(['a', 'sub/b'], []);
        ({ signal } = run(
          dir,
          `const tables = [db.open('a'), db.open('sub/b')];
           db.begin();
           for (const table of tables) table.update(1, { N: 2 });
           process.env.KILL_AT_SYNC = '${sync}';
           db.commit();
           delete process.env.KILL_AT_SYNC;`,
          { setUp, options: { log } },
        ));
        recover(dir);
        const db = database(dir);
        outcomes.add(['a', 'sub/b'].map((name) => db.open(name).get(1).N).join());
      }
      expect([...outcomes]).toEqual(['1,1', '2,2']);
    },
    60_000,
  );

  // A child that inherits the marker file keeps its locks for a while after the writer's death.
  test.each(['has the table open', 'opens it exclusively'])(
    "a user that %s waits for a dead writer's last file to close",
    (who) => {
      const dir = folderWith(['a']);
      const early = who === 'has the table open' ? database(dir).open('a') : undefined;
      run(
        dir,
        `const fs = require('node:fs');
         db.begin();
         db.open('a').update(1, { N: 2 });
         const marker = fs.readdirSync('/proc/self/fd').find((fd) => {
           const link = '/proc/self/fd/' + fd;
           return fs.existsSync(link) && fs.readlinkSync(link).endsWith('.xbm');
         });
         const stdio = ['ignore', 'ignore', 'ignore', Number(marker)];
         require('node:child_process').spawn('sleep', ['0.5'], { stdio });
         process.kill(process.pid, 'SIGKILL');`,
      );
      const table = early ?? database(dir).open('a', { access: 'exclusive' });
      expect(table.withLock(1, (row) => row.N)).toBe(1);
    },
  );

  test.each(['shared', 'exclusive'])('%s: a limit on file size leaves the old state', (access) => {
    const dir = folderWith(['a']);
    const { stdout } = run(
      dir,
      `const a = db.open('a');
       const rows = Array.from({ length: 8000 }, (_, N) => ({ N }));
       const one = () => db.transaction(() => rows.forEach((row) => a.append(row)));
       console.log(...[one, () => a.appendMany(rows)].map(attempt));`,
      { setUp: 'ulimit -f 32', options: { access } },
    );
    expect(stdout).toBe('DISK_FULL DISK_FULL\n');
    expect(ownFiles(dir)).toEqual([]);
    const table = database(dir).open('a');
    expect([[...table.rows()], table.check().problems]).toEqual([[{ N: 1 }], []]);
  });
});
