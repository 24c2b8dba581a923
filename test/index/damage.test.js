'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { XbaseError } = require('../..');
const { recnosOf, seeded } = require('../support/people');
const { database, poke } = require('../support/scratch');
const { FORMATS, createTable, fileOf } = require('./formats');
const { readTree } = require('./stored-entries');

const ROWS = 500;
const nameOf = (i) => String((i * 7919) % 10007).repeat(12);
const u32 = (value) => Buffer.from(Uint32Array.of(value).buffer);

/** A closed table whose tag has three levels, and a few free pages. */
function prepare({ format, dialect }) {
  const { dir, table } = createTable({
    dialect,
    fields: [{ name: 'NAME', type: 'C', length: 60 }],
    tags: [{ name: 'NAME', expression: 'NAME', filter: '.NOT. DELETED()' }],
    rows: Array.from({ length: ROWS }, (_, i) => ({ NAME: nameOf(i) })),
  });
  for (const recno of recnosOf(table, 'NAME').slice(300, 360)) table.delete(recno);
  const file = fileOf(table, 'NAME');
  table.close();
  const { header, pages } = readTree(file, 'NAME');
  const bytes = fs.readFileSync(file);
  const leaves = pages.filter(({ leaf }) => leaf);
  const slot = (at, i) => at + bytes.readUInt16LE(at + 2 + 2 * i);
  const firstKeyLength = (at) =>
    leaves.find((leaf) => leaf.at === at).entries[0].key.findLastIndex(Boolean) + 1;
  const places = {
    cdx: {
      root: header,
      free: 4,
      count: 2,
      child: (at, i) => at + 76 + 68 * i,
      key: (at) => at + 512 - firstKeyLength(at),
    },
    mdx: {
      root: header,
      free: 36,
      count: 0,
      child: (at, i) => at + 8 + 64 * i,
      key: (at) => at + 12,
    },
    ntx: { root: 4, free: 8, count: 0, child: slot, key: (at) => slot(at, 0) + 8 },
  }[format];
  const pointer = (at) => u32(format === 'mdx' ? at / 512 : at);
  const put = (at, value) => poke(file, at, value);
  const link = (page, i, at) =>
    put(places.child(page.at, i), format === 'cdx' ? pointer(at).reverse() : pointer(at));
  return { dir, file, bytes, pages, root: pages[0], leaves, places, pointer, put, link };
}

const ALL = ['cdx', 'mdx', 'ntx'];

/** What is done, what check must say of it, and the formats that it applies to. */
const DAMAGE = [
  [
    'a changed key',
    /that the record does not have/,
    ALL,
    ({ put, places, leaves }) => put(places.key(leaves[3].at), '!'),
  ],
  [
    'a key out of order',
    /out of order/,
    ALL,
    ({ put, places, leaves }) => put(places.key(leaves[3].at), '~'),
  ],
  [
    'the wrong record',
    /lacks the key of record/,
    ALL,
    ({ put, leaves }) => put(leaves[2].entries[0].at, [leaves[2].entries[0].recno ^ 1]),
  ],
  [
    'a record past the end',
    /not in the table/,
    ALL,
    ({ put, leaves }) => put(leaves[2].entries[0].at, [0xff, 0x03]),
  ],
  [
    'too many keys in a page',
    /cannot hold the 30000 keys/,
    ALL,
    ({ put, places, leaves }) => put(leaves[1].at + places.count, [0x30, 0x75]),
  ],
  [
    'a root past the end',
    /past the end of the file/,
    ALL,
    ({ put, places, pointer }) => put(places.root, pointer(2 ** 30)),
  ],
  [
    'a root in the header',
    /no page can start there/,
    ALL,
    ({ put, places }) => put(places.root, u32(0)),
  ],
  ['a cycle', /used twice|loops/, ALL, ({ link, root }) => link(root, 0, root.at)],
  [
    'a page with two parents',
    /used twice/,
    ALL,
    ({ link, root, pages }) => link(root, 1, pages[1].at),
  ],
  [
    'a live page on the free list',
    /free pages.*(used twice|no free page)/,
    ALL,
    ({ put, places, pointer, leaves }) => put(places.free, pointer(leaves[0].at)),
  ],
  [
    'a file cut short',
    /past the end of the file/,
    ALL,
    ({ file, bytes }) => fs.truncateSync(file, bytes.length - 4096),
  ],
  ['a wrong interior key', /last key/, ['cdx', 'mdx'], ({ put, root }) => put(root.at + 50, '!')],
  [
    'a broken chain of leaves',
    /link to the right/,
    ['cdx'],
    ({ put, leaves }) => put(leaves[1].at + 8, u32(leaves[3].at)),
  ],
  [
    'a wrong count of free bytes',
    /free bytes/,
    ['cdx'],
    ({ put, leaves }) => put(leaves[1].at + 12, [0xe0, 1]),
  ],
  ['a page that is too empty', /must have/, ['ntx'], ({ put, leaves }) => put(leaves[1].at, [1])],
  [
    'a slot that serves twice',
    /overlap/,
    ['ntx'],
    ({ put, bytes, leaves }) =>
      put(leaves[1].at + 4, bytes.subarray(leaves[1].at + 2, leaves[1].at + 4)),
  ],
  [
    'a slot outside its page',
    /do not fit/,
    ['ntx'],
    ({ put, leaves }) => put(leaves[1].at + 4, [0xff, 0xff]),
  ],
  [
    'a leaf at the wrong depth',
    /another depth/,
    ['ntx'],
    ({ link, root, leaves }) => link(root, 0, leaves[0].at),
  ],
  [
    'an end that lies before the last block',
    /ends before its last page/,
    ['mdx'],
    ({ put }) => put(32, u32(8)),
  ],
];

/** Tries each kind of call. Any may fail, but only in the proper way. */
function exercise(dir) {
  const db = database(dir);
  const table = db.open('t');
  const codes = [];
  const walk = (steps) => {
    const cursor = table.cursor({ tag: 'NAME' });
    let left = 20 * ROWS;
    for (steps > 0 ? cursor.top() : cursor.bottom(); cursor.skip(steps);)
      left = left > 0 ? left - 1 : expect('the walk').toBe('over');
  };
  for (const call of [
    () => recnosOf(table, 'NAME'),
    () => recnosOf(table, 'NAME', { reverse: true }),
    () => walk(3),
    () => walk(-3),
    () => table.find('NAME', nameOf(77)),
    () => table.check(),
    () => [5, 50, 150, 250].forEach((recno) => table.update(recno, { NAME: `${recno}` })),
    () => table.appendMany(Array.from({ length: 100 }, (_, i) => ({ NAME: `${i}` }))),
  ]) {
    try {
      call();
    } catch (error) {
      if (!(error instanceof XbaseError)) throw error;
      codes.push(error.code);
    }
  }
  db.close();
  return codes.filter(
    (code) => !['CORRUPT', 'STALE_INDEX', 'UNKNOWN_TAG', 'UNSUPPORTED'].includes(code),
  );
}

describe.each(FORMATS)('$format', (kind) => {
  test('check passes the table before it is damaged', () => {
    const { dir, bytes, places, leaves } = prepare(kind);
    expect(leaves[0].depth).toBeGreaterThanOrEqual(3);
    expect(bytes.readUInt32LE(places.free)).not.toBe(0);
    expect(database(dir).open('t').check()).toEqual({ ok: true, problems: [] });
  });

  test.each(
    DAMAGE.filter((row) => row[2].includes(kind.format)).map(([name, says, , plant]) => ({
      name,
      says,
      plant,
    })),
  )(
    'check reports $name, nothing crashes or hangs on it, and reindex mends it',
    ({ says, plant }) => {
      const set = prepare(kind);
      plant(set);
      const db = database(set.dir);
      const { ok, problems } = db.open('t').check();
      db.close();
      expect(ok).toBe(false);
      expect(problems.join('\n')).toMatch(says);
      expect(problems[0]).toContain(path.basename(set.file));
      expect(exercise(set.dir)).toEqual([]);
      const table = database(set.dir).open('t');
      table.reindex();
      expect(table.check().problems).toEqual([]);
    },
  );

  test('check reports a record that was changed behind the index', () => {
    const { dir } = prepare(kind);
    const blind = database(dir).open('t', { autoOpen: false, allowStaleIndexes: true });
    blind.update(1, { NAME: 'unseen' });
    blind.append({ NAME: 'unseen too' });
    blind.close();
    const problems = database(dir).open('t').check().problems.join('\n');
    expect(problems).toMatch(/tag NAME: it has a key for record 1 that/);
    expect(problems).toMatch(/tag NAME: it lacks the key of record 501/);
  });

  test.each([0, 100, 1023])(
    'a file of %i bytes leaves the table readable, and can be made again',
    (size) => {
      const { dir, file } = prepare(kind);
      fs.truncateSync(file, size);
      const table = database(dir).open('t');
      expect(table.warnings.join()).toContain(path.basename(file));
      expect(table.get(2).NAME).toBe(nameOf(1));
      expect(table.check().ok).toBe(false);
      expect(() => table.append({})).toFailWith('STALE_INDEX', 'createTags');
      table.createTags([{ name: 'NAME', expression: 'NAME' }], { overwrite: true });
      table.append({});
      expect(table.check().problems).toEqual([]);
    },
  );

  test('random damage gives errors at worst', () => {
    const { dir, file, bytes, pages } = prepare(kind);
    const records = fs.readFileSync(path.join(dir, 't.dbf'));
    const random = seeded(5);
    for (let round = 0; round < 10 * Number(process.env.XBASEDB_SOAK ?? 4); round++) {
      const damaged = Buffer.from(bytes);
      const anyPage = () => pages[random(random(2) === 0 ? 4 : pages.length)].at;
      for (let i = random(4); i >= 0; i--) {
        const at = random(4) === 0 ? random(2600) : anyPage() + random(random(2) === 0 ? 32 : 500);
        const from = anyPage();
        if (random(4) === 0) bytes.copy(damaged, anyPage(), from, from + 512);
        else damaged[at] = random(2) === 0 ? random(256) : damaged[at] ^ (1 << random(8));
      }
      fs.writeFileSync(file, damaged);
      fs.writeFileSync(path.join(dir, 't.dbf'), records);
      expect(exercise(dir)).toEqual([]);
    }
  }, 600_000);
});
