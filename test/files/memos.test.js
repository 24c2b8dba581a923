'use strict';

const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const { describeWith } = require('../support/outside');
const { seeded } = require('../support/people');
const { database, poke, snapshot } = require('../support/scratch');
const { be32, bytes, column, fileOf, fpt, le32, openBuilt, pad, reopen } = require('./build');

const FIELDS = [{ name: 'NOTE', type: 'M' }];
const FORMATS = [
  ['foxpro', 'fpt', undefined],
  ['vfp', 'fpt', 1],
  ['vfp', 'fpt', 1000],
  ['clipper', 'dbt', undefined],
  ['dbase4', 'dbt', undefined],
  ['dbase4', 'dbt', 64],
];

function editAtRandom(table, steps) {
  const random = seeded(steps);
  const model = [];
  for (let step = 0; step < steps; step++) {
    const size = [random(20), 50 + random(20), 500 + random(20), random(3000)][random(4)];
    const NOTE = `${step} é`.repeat(size).slice(0, size) || null;
    const recno = random(3) === 0 ? model.length + 1 : 1 + random(model.length + 1);
    if (recno > model.length) table.append({ NOTE });
    else table.update(recno, { NOTE });
    model[recno - 1] = NOTE;
  }
  return model;
}

describe.each(FORMATS)(
  '%s memos in a .%s of block size %s',
  (dialect, extension, memoBlockSize) => {
    const setUp = (notes = [], access) => {
      const rows = notes.map((NOTE) => ({ NOTE }));
      const table = database().create('t', {
        dialect,
        fields: FIELDS,
        memoBlockSize,
        rows,
        access,
      });
      return { table, size: () => fs.statSync(fileOf(table, extension)).size };
    };

    test.each(['shared', 'exclusive'])('follow random edits, opened %s', (access) => {
      const { table, size } = setUp([], access);
      const model = editAtRandom(table, 300);
      expect([column(table), table.check().problems]).toEqual([model, []]);
      table.compressMemo();
      expect(size()).toBe(setUp(model).size());
      const again = reopen(table);
      expect([column(again), again.check().problems]).toEqual([model, []]);
    });

    test('are rewritten in place while they fit', () => {
      const { table, size } = setUp(['a'.repeat(900), 'next']);
      const before = size();
      table.update(1, { NOTE: 'b'.repeat(900) });
      table.update(1, { NOTE: 'c'.repeat(700) });
      expect(size()).toBe(before);
      table.update(1, { NOTE: 'd'.repeat(3_000_000) });
      expect(column(table).map((note) => note.length)).toEqual([3_000_000, 4]);
    });

    test('go with zap, and stay with their records through pack', () => {
      const { table, size } = setUp(['a', 'b', 'c']);
      table.delete(1);
      table.pack();
      expect(column(table)).toEqual(['b', 'c']);
      table.zap();
      expect(size()).toBe(setUp().size());
      expect(table.get(table.append({ NOTE: 'd' }))).toEqual({ NOTE: 'd' });
    });

    test('are not overwritten when the header lags behind the file', () => {
      const { table } = setUp();
      const header = fs.readFileSync(fileOf(table, extension)).subarray(0, 4);
      table.appendMany([{ NOTE: 'first' }, { NOTE: 'second' }]);
      poke(fileOf(table, extension), 0, header);
      expect(table.check().problems).toEqual([expect.stringContaining('unused')]);
      table.append({ NOTE: 'third' });
      expect([column(table), table.check().ok]).toEqual([['first', 'second', 'third'], true]);
    });

    test('are refused while the header points far past the end, until compressMemo', () => {
      const { table } = setUp(['first']);
      poke(fileOf(table, extension), 0, [0x7f, 0, 0, 0x7f]);
      expect(() => table.append({ NOTE: 'second' })).toFailWith('CORRUPT', 'Compress');
      table.compressMemo();
      table.append({ NOTE: 'second' });
      expect(column(table)).toEqual(['first', 'second']);
    });

    test.each([
      ['an append', (table) => table.append({ NOTE: 'new' })],
      ['an update', (table) => table.update(table.append({}), { NOTE: 'new' })],
    ])('that an older memo file lacks never become the memo of %s', (_, write) => {
      const { table } = setUp(['kept']);
      const older = fs.readFileSync(fileOf(table, extension));
      table.appendMany([{ NOTE: 'lost' }, { NOTE: 'lost too' }]);
      table.close();
      fs.writeFileSync(fileOf(table, extension), older);
      const restored = reopen(table);
      write(restored);
      expect(column(restored).map((note) => note || null)).toEqual(['kept', null, null, 'new']);
      restored.update(2, { NOTE: 'x' });
      restored.update(3, { NOTE: 'y' });
      expect([column(restored), restored.check().problems]).toEqual([
        ['kept', 'x', 'y', 'new'],
        [],
      ]);
    });

    test('that were cut off never take a newer memo with them', () => {
      const { table, size } = setUp(['kept', 'a'.repeat(2000), 'lost', 'lost too']);
      fs.truncateSync(fileOf(table, extension), setUp(['kept']).size() + 100);
      expect(table.get(3).NOTE).toBeNull();
      expect(table.warnings).toEqual([expect.stringContaining('record 3, field NOTE')]);
      const cut = size();
      table.append({ NOTE: 'new' });
      expect(size()).toBeGreaterThan(cut);
      for (const recno of [2, 3, 4]) expect(String(table.get(recno).NOTE)).not.toContain('new');
      const notes = ['x', 'y', 'z'].map((letter) => letter.repeat(1500));
      for (const recno of [4, 3, 2]) table.update(recno, { NOTE: notes[recno - 2] });
      expect(column(table)).toEqual(['kept', ...notes, 'new']);
    });
  },
);

test('a Clipper memo that was cut off stays lost when newer ones follow its gap', () => {
  const NULS = '\0'.repeat(512);
  const rows = [NULS, 'lost', 'lost too'].map((NOTE) => ({ NOTE }));
  const table = database(undefined, { dialect: 'clipper' }).create('t', { fields: FIELDS, rows });
  table.flush();
  fs.truncateSync(fileOf(table, 'dbt'), 3 * 512);
  table.append({ NOTE: 'new' });
  expect(column(table)).toEqual([NULS, null, null, 'new']);
  expect(table.warnings).toEqual([expect.stringContaining('record 2, field NOTE')]);
});

const withMemos = (version, blocks, companions, options) => {
  const records = blocks.map((block) => ` ${String(block).padStart(10)}`);
  return openBuilt({ version, fields: [['NOTE', 'M', 10]], records }, options, companions);
};

describe('dBASE IV', () => {
  const header = (first, size = 512) =>
    pad(bytes(le32(first), pad('', 14), [2, 1], le32(size)), size);
  const used = (data, size = 512) =>
    pad(bytes([255, 255, 8, 0], le32(data.length + 8), data), size);
  const free = (next, blocks) => pad(bytes(le32(next), le32(blocks)), blocks * 512);

  test('a new memo goes to the end of the free chain, which stays whole', () => {
    const file = bytes(header(2), used('one'), free(5, 2), used('two'), free(7, 1), used('three'));
    const table = withMemos(0x8b, [1, 4, 6], { 't.dbt': file });
    table.appendMany([{ NOTE: 'x'.repeat(600) }]);
    table.append({ NOTE: 'last' });
    expect(column(table)).toEqual(['one', 'two', 'three', 'x'.repeat(600), 'last']);
    const after = fs.readFileSync(fileOf(table, 'dbt'));
    expect([0, 2, 5].map((block) => after.readUInt32LE(block * 512))).toEqual([2, 5, 10]);
    expect([after.length, table.check().problems]).toEqual([10 * 512, []]);
  });

  test.each([
    ['loops', bytes(header(2), used('one'), free(2, 1))],
    ['leads into the text of a memo', bytes(header(2), used('one'.padEnd(700, 'e'), 1024))],
  ])('a free chain that %s costs no memo', (_, file) => {
    const table = withMemos(0x8b, [1], { 't.dbt': file });
    const { NOTE } = table.get(1);
    table.append({ NOTE: 'two' });
    expect(column(table)).toEqual([NOTE, 'two']);
  });

  test('a file of only 24 bytes takes memos', () => {
    const table = withMemos(0x8b, [], { 't.dbt': header(1).subarray(0, 24) });
    expect(table.get(table.append({ NOTE: 'one' })).NOTE).toBe('one');
  });

  test.each([
    [0x83, bytes(header(2, 1024), used('one', 1024))],
    [0x8b, bytes(pad(le32(2), 512), 'one\x1A\x1A')],
  ])('version %i is read by what its memo file holds', (version, file) => {
    const table = withMemos(version, [1], { 't.dbt': file });
    table.append({ NOTE: 'two' });
    expect(column(reopen(table))).toEqual(['one', 'two']);
  });

  test('a huge claimed length is null', () => {
    const file = bytes(header(2), [255, 255, 8, 0], le32(2 ** 32 - 1), 'one');
    const table = withMemos(0x8b, [1], { 't.dbt': file });
    expect([column(table), table.warnings]).toEqual([[null], [expect.stringContaining('claims')]]);
  });
});

describe('dBASE III', () => {
  test('a memo cannot hold the byte that ends it', () => {
    const table = database().create('t', { dialect: 'dbase3', fields: FIELDS });
    expect(() => table.append({ NOTE: 'a\x1Ab' })).toFailWith('INVALID_VALUE', 'NOTE', '0x1A');
  });

  test('a last memo with no terminator does not run on into a new one', () => {
    const table = withMemos(0x83, [1], { 't.dbt': bytes(pad(le32(2), 512), 'a'.repeat(512)) });
    table.append({ NOTE: 'two' });
    expect(column(table)).toEqual(['a'.repeat(512), 'two']);
  });
});

describe('FoxPro', () => {
  test.each([
    ['past the end', 9999, fpt([1, 'one'])],
    ['inside the header', 2, fpt([1, 'one'])],
    ['that is no number', '12x', fpt([1, 'one'])],
    ['past 32 bits', 9_999_999_999, fpt([1, 'one'])],
    ['at a huge length', 9, bytes(fpt([1, 'one']), be32(1), be32(2 ** 31))],
    ['at a Clipper array', 9, fpt([1, 'one'], [1002, 'array'])],
  ])('a pointer %s is null, is reported, and can be replaced', (_, block, file) => {
    const table = withMemos(0xf5, ['0000000008', block], { 't.fpt': file });
    const before = snapshot(path.dirname(table.path));
    expect(column(table)).toEqual(['one', null]);
    expect(table.warnings).toEqual([expect.stringContaining('record 2, field NOTE')]);
    expect(table.check().ok).toBe(false);
    expect(() => table.compressMemo()).toFailWith('CORRUPT');
    expect(snapshot(path.dirname(table.path))).toEqual(before);
    table.update(2, { NOTE: 'two' });
    expect([column(table), table.check().problems]).toEqual([['one', 'two'], []]);
  });

  test("another program's part of the header is kept", () => {
    const file = fpt([1, 'one']).fill('Harbour', 8, 512);
    const table = withMemos(0xf5, [8], { 't.fpt': file });
    table.update(1, { NOTE: 'x'.repeat(100) });
    expect(fs.readFileSync(fileOf(table, 'fpt')).subarray(4, 576)).toEqual(file.subarray(4));
  });

  test('no memo gets the block whose binary pointer looks blank', () => {
    const table = database().create('t', { dialect: 'vfp', fields: FIELDS, memoBlockSize: 1 });
    fs.truncateSync(fileOf(table, 'fpt'), 0x20202020);
    expect(table.get(table.append({ NOTE: 'one' })).NOTE).toBe('one');
  });

  test.each([
    ['missing', {}],
    ['damaged', { 't.fpt': 'x' }],
  ])('with the memo file %s, pointers are kept and new memos refused', (word, companions) => {
    const table = withMemos(0xf5, [8], companions);
    expect([column(table), table.warnings]).toEqual([[null], [expect.stringContaining(word)]]);
    expect(() => table.update(1, { NOTE: 'x' })).toFailWith('FILE_NOT_FOUND', 'memo file');
    table.append({});
    table.pack();
    fs.writeFileSync(fileOf(table, 'fpt'), fpt([1, 'one']));
    expect(column(reopen(table))).toEqual(['one', null]);
  });
});

describeWith(['/usr/bin/python3', '-c', 'import dbfread'], 'dbfread', () => {
  const script = `import dbfread, json, sys
print(json.dumps([row['NOTE'] for row in dbfread.DBF(sys.argv[1])]))`;
  test.each(['foxpro', 'vfp', 'dbase3', 'dbase4'])('reads %s memos', (dialect) => {
    const rows = ['rewritten shorter', null, 'é'.repeat(2000)].map((NOTE) => ({ NOTE }));
    const table = database().create('t', { dialect, fields: FIELDS, rows });
    table.update(1, { NOTE: 'short' });
    expect(JSON.parse(execFileSync('/usr/bin/python3', ['-c', script, table.path]))).toEqual(
      column(table),
    );
  });
});

describeWith(['perl', '-MXBase', '-MJSON::PP', '-e', '1'], "Perl's XBase", () => {
  const script = `my $t = XBase->new($ARGV[0]) or die XBase->errstr;
    print JSON::PP->new->ascii->encode([map { ($t->get_record($_))[1] } 0 .. $t->last_record])`;
  test.each(FORMATS.filter(([, , size]) => size === undefined))('reads %s memos', (dialect) => {
    const table = database().create('t', { dialect, fields: FIELDS });
    const model = editAtRandom(table, 150);
    expect(
      JSON.parse(execFileSync('perl', ['-MXBase', '-MJSON::PP', '-e', script, table.path])),
    ).toEqual(model);
  });
});
