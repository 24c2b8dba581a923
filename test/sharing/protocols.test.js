// Each lock's bytes, against a process that takes nothing but bytes.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { describeWith } = require('../support/outside');
const { poke, snapshot } = require('../support/scratch');
const { startProcess } = require('./support/peer');
const { PYTHON, rawLocks } = require('./support/raw-locks');
const { peopleFolder, user } = require('./support/users');

const BILLION = 1e9;
const HARBOUR_64 = 0x7f00000000000000n;
const EVERYTHING = [0, 0];

const FOX_FILE = [
  [0x77ffffff, 0x07ffffff],
  [0x40000000, 0x3fffffff],
  [0x40000001, 0x3ffffffd],
];
const FOX_A = { header: [0x7ffffffe], record: (r) => [0x7ffffffe - r], file: FOX_FILE };
const FOX_B = {
  header: [0x40000000],
  record: (r, { H, R }) => [0x40000000 + H + (r - 1) * R],
  file: FOX_FILE.slice(1),
};
const FOX_BOTH = {
  header: [...FOX_A.header, ...FOX_B.header],
  record: (r, sizes) => [...FOX_A.record(r), ...FOX_B.record(r, sizes)],
  file: FOX_FILE,
};
const CLIPPER = {
  header: [BILLION],
  record: (r) => [BILLION + r],
  file: [
    [BILLION + 1, BILLION],
    [BILLION, BILLION],
  ],
};
const NTXLOCK2 = {
  header: [4 * BILLION],
  record: (r) => [4 * BILLION + r],
  file: [[4 * BILLION + 1, 294_967_295]],
};
const dbase = (top, bottom) => ({
  header: [top],
  record: (r) => [top - 1 - r],
  file: [[bottom, top - bottom + 1]],
});

const TABLES = [
  ['FoxPro with a production index', { dialect: 'foxpro' }, {}, FOX_A],
  ['FoxPro 2 without one', { dialect: 'foxpro', tags: [] }, {}, FOX_B],
  ['Visual FoxPro with one', { dialect: 'vfp' }, {}, FOX_A],
  ['Visual FoxPro without one', { dialect: 'vfp', tags: [] }, {}, FOX_BOTH],
  ['Clipper', { dialect: 'clipper' }, {}, CLIPPER],
  ['Clipper without an index', { dialect: 'clipper', tags: [] }, {}, CLIPPER],
  ['Clipper 5.3 with a CDX', { dialect: 'foxpro' }, { lockProtocol: 'clipper' }, CLIPPER],
  ['Visual FoxPro with an NTX', { dialect: 'clipper' }, { lockProtocol: 'vfp' }, FOX_B],
  [
    'dBASE IV with an NTX',
    { dialect: 'clipper' },
    { lockProtocol: 'dbase4' },
    dbase(0xefffffff, 0x40000000),
  ],
  ['NTXLOCK2', { dialect: 'clipper' }, { lockProtocol: 'clipper-ntxlock2' }, NTXLOCK2],
  ['dBASE IV', { dialect: 'dbase4' }, {}, dbase(0xefffffff, 0x40000000)],
  ['dBASE IV without an index', { dialect: 'dbase4', tags: [] }, {}, dbase(0xefffffff, 0x40000000)],
  [
    'dBASE IV with signed offsets',
    { dialect: 'dbase4' },
    { lockProtocol: 'dbase-signed' },
    dbase(2 * BILLION, BILLION),
  ],
  [
    'Harbour with 64-bit locks',
    { dialect: 'foxpro' },
    { lockProtocol: 'harbour64' },
    {
      header: [HARBOUR_64],
      record: (r) => [HARBOUR_64 + BigInt(r)],
      file: [[HARBOUR_64 + 1n, 0xfffffffe]],
    },
  ],
];

/** The writer's ranges, and a byte that a reader holds. */
const INDEXES = [
  ['CDX', 'foxpro', undefined, [0x7ffffffe], [0x7ffffffe]],
  ['CDX under Clipper 5.3', 'foxpro', 'clipper', [0xfffeffff, 0x10001], [0xffff1234]],
  [
    'CDX under Harbour',
    'foxpro',
    'harbour64',
    [0x7fffffff00000001n, 0x10001],
    [0x7fffffff00000abcn],
  ],
  ['NTX', 'clipper', undefined, [BILLION], [BILLION]],
  ['NTX under CodeBase', 'clipper', undefined, [BILLION, BILLION], [BILLION]],
  ['MDX', 'dbase4', undefined, [0xeffffffe], [0xeffffffe]],
];

const MEMOS = [
  ['foxpro', 'people.fpt', [0, 0x40000000, 0x7ffffffe]],
  ['clipper', 'people.dbt', [0]],
  ['dbase4', 'people.dbt', [0xeffffffe, 0xefffffff]],
];

describeWith(PYTHON, 'raw byte ranges', () => {
  const raw = rawLocks();

  async function expectNoLockLeft(table) {
    for (const name of fs.readdirSync(path.dirname(table.path))) {
      // A writer holds a byte of its marker file, as a sign of life.
      if (name.endsWith('.xbm')) continue;
      const file = path.join(path.dirname(table.path), name);
      const ranges =
        file === table.path
          ? [
              [BILLION, 2 ** 40],
              [HARBOUR_64, 0],
            ]
          : [EVERYTHING];
      for (const range of ranges) expect(await raw.canLock(file, range)).toBe(true);
    }
  }

  describe.each(TABLES)('%s', (_, definition, options, ranges) => {
    function open() {
      const dir = peopleFolder(10, definition);
      const table = user(dir, options);
      const header = fs.readFileSync(table.path);
      const sizes = { H: header.readUInt16LE(8), R: header.readUInt16LE(10) };
      return { dir, table, file: table.path, bytesOf: (recno) => ranges.record(recno, sizes) };
    }

    test('its locks block us, with nothing written and no lock left', async () => {
      const { dir, table, file, bytesOf } = open();
      const before = snapshot(dir);
      for (const byte of bytesOf(5)) {
        await raw.holding(file, [byte], () => {
          for (const call of [
            () => table.lock(5),
            () => table.update(5, { ID: 0 }),
            () => table.delete(5),
          ])
            expect(call).toFailWith('LOCKED', 'people.dbf', 'record 5');
          expect(() => table.lockFile()).toFailWith('LOCKED', 'people.dbf');
          expect([4, 5, 6].map((recno) => table.isLockedElsewhere(recno))).toEqual([
            false,
            true,
            false,
          ]);
          expect(table.get(5).ID).toBe(5);
          for (const target of [4, 6]) table.lock(target);
          table.lockAppend();
          table.unlock();
        });
      }
      for (const byte of [...ranges.header, ...bytesOf(11)]) {
        await raw.holding(file, [byte], () => {
          expect(() => table.append({ ID: 11 })).toFailWith('LOCKED', 'people.dbf');
          expect(() => table.appendMany([{ ID: 11 }, { ID: 12 }])).toFailWith('LOCKED');
          expect(() => table.lockFile()).toFailWith('LOCKED');
          expect(table.isLockedElsewhere('append')).toBe(ranges.header.includes(byte));
          table.withLock(5, () => {});
        });
      }
      for (const range of ranges.file) {
        await raw.holding(file, range, () => {
          for (const call of [() => table.lock(1), () => table.lockFile(), () => table.append()])
            expect(call).toFailWith('LOCKED');
          expect([...table.rows()]).toHaveLength(10);
        });
      }
      expect(snapshot(dir)).toEqual(before);
      await expectNoLockLeft(table);
    });

    test('our locks block it, on those bytes alone', async () => {
      const { table, file, bytesOf } = open();
      const probes = {
        5: bytesOf(5).map((byte) => [byte]),
        6: bytesOf(6).map((byte) => [byte]),
        header: ranges.header.map((byte) => [byte]),
      };
      const expectBlocked = async (...blocked) => {
        for (const [name, bytes] of Object.entries(probes)) {
          for (const range of bytes)
            expect([name, await raw.canLock(file, range)]).toEqual([name, !blocked.includes(name)]);
        }
      };
      table.lock(5);
      await expectBlocked('5');
      for (const range of ranges.file) expect(await raw.canLock(file, range)).toBe(false);
      table.lockAppend();
      table.unlock(5);
      await expectBlocked('header');
      table.lockFile();
      // A write takes and releases bytes inside the file lock, which must leave no hole in it.
      table.update(5, { NAME: 'x' });
      table.append();
      await expectBlocked('5', '6', 'header');
      for (const [offset, length] of ranges.file) {
        for (const byte of [offset, BigInt(offset) + BigInt(length - 1)])
          expect(await raw.canLock(file, [byte])).toBe(false);
      }
      table.unlock();
      await expectNoLockLeft(table);
    });
  });

  test.each([
    ['foxpro', FOX_B],
    ['vfp', FOX_BOTH],
    ['dbase4', dbase(0xefffffff, 0x40000000)],
    ['dbase3', CLIPPER],
    ['clipper', CLIPPER],
  ])('a %s table with no memo or index to tell by keeps its protocol', async (dialect, ranges) => {
    const fields = [{ name: 'ID', type: 'N', length: 5 }];
    const table = user(peopleFolder(0, { dialect, fields, tags: [] }));
    table.lockAppend();
    for (const byte of ranges.header) expect(await raw.canLock(table.path, [byte])).toBe(false);
  });

  test('a count that lags is reported, unless its appender is still at work', async () => {
    const dir = peopleFolder(10, { tags: [] });
    const early = user(dir);
    const { path: file } = early;
    const bytes = fs.readFileSync(file);
    poke(file, bytes.length - 1, bytes.subarray(-1 - bytes.readUInt16LE(10)));
    await raw.holding(file, FOX_B.header, () => expect(user(dir).warnings).toEqual([]));
    const warnings = [expect.stringContaining('counts 10 records, but the file holds 11')];
    expect(user(dir).warnings).toEqual(warnings);
    expect([early.append(), early.warnings]).toEqual([12, warnings]);
  });

  test('a FoxPro table changes its bytes with its production index', async () => {
    const table = user(peopleFolder(10, { tags: [] }));
    table.createTags([{ name: 'ID', expression: 'ID' }]);
    table.lock(5);
    expect(await raw.canLock(table.path, FOX_A.record(5))).toBe(false);
    table.unlock();
    table.dropTag('ID');
    table.lockAppend();
    expect(await raw.canLock(table.path, FOX_B.header)).toBe(false);
  });

  test('an NTX that was made with NTXLOCK2 chooses that protocol', async () => {
    const dir = peopleFolder(10, { dialect: 'clipper' });
    for (const name of fs.readdirSync(dir).filter((name) => /\.ntx$/i.test(name)))
      poke(path.join(dir, name), 0, [fs.readFileSync(path.join(dir, name))[0] | 0x10]);
    const table = user(dir);
    table.lock(5);
    expect(await raw.canLock(table.path, NTXLOCK2.record(5))).toBe(false);
  });

  test('dBASE IV passes a gate to lock a record, and does not keep it', async () => {
    const table = user(peopleFolder(10, { dialect: 'dbase4' }));
    await raw.holding(table.path, [0xeffffffe], () => {
      expect(() => table.lock(5)).toFailWith('LOCKED', 'record 5');
    });
    table.lock(5);
    expect(await raw.canLock(table.path, [0xeffffffe])).toBe(true);
  });

  describe.each(INDEXES)('%s', (_, dialect, lockProtocol, writing, reading) => {
    const tags = [{ name: 'NAME', expression: 'NAME' }];

    test('its writer stops our reads and writes, and its reader our writes', async () => {
      const dir = peopleFolder(10, { dialect, tags });
      const table = user(dir, { lockProtocol });
      const [index] = table.indexFiles;
      const before = snapshot(dir);
      const walk = () => [...table.rows({ tag: 'NAME' })];
      const expectNoWrites = () => {
        for (const call of [
          () => table.update(1, { NAME: 'x' }),
          () => table.append(),
          () => table.appendMany([{}]),
        ])
          expect(call).toFailWith('LOCKED', path.basename(index));
      };
      await raw.holding(index, writing, () => {
        expectNoWrites();
        expect(walk).toFailWith('LOCKED', path.basename(index));
        expect(() => table.find('NAME', 'x')).toFailWith('LOCKED');
      });
      const whileRead = () => {
        expectNoWrites();
        expect(walk()).toHaveLength(10);
      };
      await raw.holding(index, reading, whileRead, 'read');
      expect(snapshot(dir)).toEqual(before);
      await expectNoLockLeft(table);
    });

    test('our write holds the header, the new record and the index while it waits for the memo file', async () => {
      const dir = peopleFolder(10, { dialect, tags });
      const table = user(dir, { lockProtocol });
      const memo = path.join(dir, dialect === 'foxpro' ? 'people.fpt' : 'people.dbt');
      await raw.lock(memo, EVERYTHING);
      const writer = startProcess().run(
        (own, file, options) => own.openTable(file, options).append({ NAME: 'x', NOTES: 'x' }),
        table.path,
        { lockProtocol: lockProtocol ?? undefined, lockTimeout: 60_000 },
      );
      while (await raw.canLock(table.indexFiles[0], reading, 'read'))
        await new Promise((resolve) => setTimeout(resolve, 10));
      expect(await raw.canLock(table.indexFiles[0], writing)).toBe(false);
      expect([table.isLockedElsewhere('append'), table.isLockedElsewhere(11)]).toEqual([
        true,
        true,
      ]);
      await raw.unlock(memo, EVERYTHING);
      expect(await writer).toBe(11);
      await expectNoLockLeft(table);
    });
  });

  test.each(MEMOS)(
    'the memo lock of %s stops memo writes, but no read',
    async (dialect, name, bytes) => {
      const dir = peopleFolder(10, { dialect });
      const table = user(dir);
      table.update(1, { NOTES: 'first' });
      const before = snapshot(dir);
      for (const byte of bytes) {
        await raw.holding(path.join(dir, name), [byte], () => {
          expect(() => table.update(1, { NOTES: 'x'.repeat(600) })).toFailWith('LOCKED', name);
          expect(() => table.append({ NOTES: 'x' })).toFailWith('LOCKED', name);
          expect(table.get(1).NOTES).toBe('first');
        });
      }
      expect(snapshot(dir)).toEqual(before);
      await expectNoLockLeft(table);
    },
  );

  test('a dBASE III memo is stored under the header lock, as CodeBase has no other', async () => {
    const table = user(peopleFolder(10, { dialect: 'clipper' }));
    await raw.holding(table.path, CLIPPER.header, () => {
      expect(() => table.update(1, { NOTES: 'x'.repeat(2000) })).toFailWith('LOCKED');
      table.update(1, { NAME: 'x' });
    });
  });

  test('a reader stands back for a writer that has waited for the index', async () => {
    const table = user(peopleFolder());
    const [index] = table.indexFiles;
    await raw.lock(index, FOX_A.header, 'read');
    const writer = startProcess().run(
      (own, file) => own.openTable(file, { lockTimeout: 60_000 }).append({ ID: 11 }),
      table.path,
    );
    while (await raw.canLock(index, [2 ** 40, 0]))
      await new Promise((resolve) => setTimeout(resolve, 10));
    const start = performance.now();
    expect(table.find('ID', 11)).toBeUndefined();
    expect(performance.now() - start).toBeGreaterThan(50);
    await raw.closeAll();
    expect(await writer).toBe(11);
  });

  describe('opens', () => {
    const CLAIM = [0, BILLION];

    test.each([
      ["Harbour's exclusive", (file) => raw.flock(file, 'write'), []],
      ["CodeBase's exclusive", (file) => raw.lock(file, CLAIM), []],
      ["CodeBase's unannounced", (file) => raw.lock(file, [0xffffffff]), ['shared', 'deny-write']],
      ["Harbour's shared", (file) => raw.flock(file, 'read'), ['shared', 'deny-write']],
      ["CodeBase's shared", (file) => raw.lock(file, CLAIM, 'read'), ['shared', 'deny-write']],
    ])('%s open limits ours', async (_, open, allowed) => {
      const dir = peopleFolder();
      expect(await open(path.join(dir, 'people.dbf'))).toBe(true);
      for (const access of ['shared', 'deny-write', 'exclusive']) {
        for (const readOnly of [false, true]) {
          const attempt = () => user(dir, { access, readOnly }).close();
          if (allowed.includes(access)) attempt();
          else expect(attempt).toFailWith('LOCKED', 'people.dbf');
        }
      }
    });

    test.each(['shared', 'exclusive'])('our %s open limits theirs', async (access) => {
      const dir = peopleFolder();
      const table = user(dir, { access });
      table.reindex();
      table.delete(1);
      table.pack();
      for (const name of ['people.dbf', 'people.fpt', 'people.cdx']) {
        expect(await raw.flock(path.join(dir, name), 'write')).toBe(false);
        expect(await raw.flock(path.join(dir, name), 'read')).toBe(access === 'shared');
      }
      expect(await raw.canLock(table.path, CLAIM)).toBe(false);
      expect(await raw.canLock(table.path, CLAIM, 'read')).toBe(access === 'shared');
    });

    test('deny-write keeps out a program that only knows locks', async () => {
      const table = user(peopleFolder(), { access: 'deny-write' });
      for (const range of [FOX_A.header, FOX_A.record(3)])
        expect(await raw.canLock(table.path, range)).toBe(false);
    });

    test('pack is refused while Harbour has the table open, and the table stays shared', async () => {
      const table = user(peopleFolder());
      await raw.flock(table.path, 'read');
      expect(() => table.pack()).toFailWith('LOCKED', 'exclusive');
      expect(await raw.canLock(table.path, CLAIM, 'read')).toBe(true);
      expect(await raw.canLock(table.path, CLAIM)).toBe(false);
      expect(await raw.flock(table.path, 'write')).toBe(false);
      expect(table.append()).toBe(11);
    });
  });
});
