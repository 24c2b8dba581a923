// Systems that lock in other ways, imitated on Linux, and folders that cannot be written to.
'use strict';

const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const { describeWith } = require('../support/outside');
const { atEnd, database, snapshot } = require('../support/scratch');
const { ACCESS_GRID } = require('./support/access');
const { createCounter, expectNoLostWrite } = require('./support/counter');
const { startProcess } = require('./support/peer');
const { peopleFolder, taken, user } = require('./support/users');

const LINUX_COMPILER = ['sh', '-c', 'test "$(uname)" = Linux && cc --version'];

describeWith(LINUX_COMPILER, 'other systems', () => {
  let folder;
  const start = (system) =>
    startProcess({ LD_PRELOAD: path.join(folder, 'other.so'), OTHER_SYSTEM: system });

  beforeAll(() => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'xbasedb-test-'));
    const source = path.join(__dirname, 'support/other-system.c');
    execFileSync('cc', ['-shared', '-fPIC', '-o', path.join(folder, 'other.so'), source]);
  });
  afterAll(() => fs.rmSync(folder, { recursive: true }));

  /** The kinds of lock that the kernel lists for a file. */
  function lockKinds(file) {
    const lines = fs.readFileSync('/proc/locks', 'latin1').split('\n');
    const own = lines.filter((line) => line.includes(`:${fs.statSync(file).ino} `));
    return [...new Set(own.map((line) => line.split(/\s+/)[1]))].sort();
  }

  describe.each([
    ['no-ofd', ['FLOCK', 'POSIX']],
    ['nfs', ['OFDLCK']],
    ['no-ofd nfs', ['POSIX']],
  ])('%s', (system, kinds) => {
    test('locks hold between opens, outlast other descriptors, and end with the process', async () => {
      const dir = peopleFolder();
      const file = path.join(dir, 'people.dbf');
      const peer = start(system);
      const seen = await peer.run((own, file) => {
        const [one, other] = [0, 1].map(() => own.openTable(file, { lockTimeout: 0 }));
        one.lock(2);
        other.lock(3);
        const blocked = [1, 2, 3].filter((recno) => other.isLockedElsewhere(recno));
        other.update(1, { NAME: 'other', NOTES: 'other' });
        other.close();
        own.require('node:fs').readFileSync(file);
        return blocked;
      }, file);
      expect([seen, lockKinds(file)]).toEqual([[2], kinds]);

      const table = user(dir);
      expect(taken(table)).toEqual(['file', 2]);
      expect(() => table.pack()).toFailWith('LOCKED');
      await peer.kill();
      table.configure({ lockTimeout: 5000 });
      table.lockFile();
    });

    test('opens exclude each other as they do here', async () => {
      const file = path.join(peopleFolder(), 'people.dbf');
      const tryAll = (own, file, grid) =>
        grid.map(([first, seconds]) => {
          const opens = (options) => {
            try {
              own.openTable(file, options).close();
              return true;
            } catch (error) {
              if (error.code !== 'LOCKED') throw error;
              return false;
            }
          };
          const table = own.openTable(file, first);
          if (!first.readOnly) table.reindex();
          const results = seconds.map(([second]) => [second, opens(second)]);
          table.close();
          return [first, results];
        });
      expect(await start(system).run(tryAll, file, ACCESS_GRID)).toEqual(ACCESS_GRID);
    });

    test('no write is lost', async () => {
      const table = createCounter(database(), 'foxpro');
      await expectNoLostWrite(table, [start(system), start(system)], start(system), 100);
    });
  });

  test('threads exclude each other without OFD locks', async () => {
    const file = path.join(peopleFolder(), 'people.dbf');
    const inThread = async (own, file) => {
      const { Worker } = own.require('node:worker_threads');
      own.openTable(file).lock(2);
      const source = `const { parentPort, workerData: [root, file] } = require('node:worker_threads');
        const table = require(root).openTable(file);
        parentPort.postMessage([1, 2].map((recno) => table.isLockedElsewhere(recno)));`;
      const worker = new Worker(source, {
        eval: true,
        workerData: [own.require.resolve('../../..'), file],
      });
      const [[seen]] = await Promise.all(
        ['message', 'exit'].map((event) => own.require('node:events').once(worker, event)),
      );
      return [...seen, own.openTable(file).isLockedElsewhere(2)];
    };
    expect(await start('no-ofd').run(inThread, file)).toEqual([false, true, true]);
  });

  test('a mount without locks is refused, with the remedy', async () => {
    const file = path.join(peopleFolder(), 'people.dbf');
    const opening = start('nolock').run((own, file) => void own.openTable(file), file);
    await expect(opening).rejects.toThrow(/people\.dbf: cannot lock.*mounted with locking/);
  });
});

test.each(['foxpro', 'dbase4', 'clipper'])(
  'a read-only folder of %s can be read',
  async (dialect) => {
    const dir = peopleFolder(10, { dialect });
    for (const name of fs.readdirSync(dir)) fs.chmodSync(path.join(dir, name), 0o444);
    fs.chmodSync(dir, 0o555);
    atEnd(() => fs.chmodSync(dir, 0o700));
    const before = snapshot(dir);
    const peer = startProcess();
    // Permissions do not bind root.
    await peer.run(() => void (process.getuid?.() === 0 && process.setuid(65534)));
    const read = (own, dir, options) => {
      const db = new own.Database(dir, options);
      const table = db.open('people');
      table.lock(1);
      const found = [
        table.find('ID', 7).ID,
        [...table.rows({ tag: 'NAME' })].length,
        table.check().ok,
      ];
      db.close();
      return found;
    };
    for (const access of ['shared', 'deny-write', 'exclusive'])
      expect(await peer.run(read, dir, { readOnly: true, access })).toEqual([7, 10, true]);
    await expect(peer.run(read, dir, {})).rejects.toMatchObject({
      code: 'ACCESS_DENIED',
      message: expect.stringContaining('readOnly'),
    });
    expect(snapshot(dir)).toEqual(before);
  },
);
