// Headers, sizes and values that are not as they should be.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { database, poke, snapshot } = require('../support/scratch');
const { bytes, column, dbf, folderOf, le32, openBuilt, pad, reopen } = require('./build');

const FIELDS = [
  ['NAME', 'C', 6],
  ['QTY', 'N', 3],
];
const RECORDS = [' fern    1', '*moss   22', ' sedge 333'];
const NAMES = ['fern', 'moss', 'sedge'];
const PLANTS = { fields: FIELDS, records: RECORDS };
const flagged = (flag) => RECORDS.map((record) => flag + record.slice(1));

describe('a count that disagrees with the size', () => {
  const EMPTY = '\0'.repeat(10);
  const cases = [
    ['too high', { count: 5 }, NAMES, true],
    ['as high as can be', { count: 2 ** 32 - 1 }, NAMES, true],
    ['too high, with no end mark', { count: 4, tail: '' }, NAMES, true],
    ['too high, in a file padded with end marks', { count: 5, tail: pad('', 99, 26) }, NAMES, true],
    ['too high, in a file padded with NULs', { count: 99, tail: pad('\x1A', 45) }, NAMES, true],
    ['too low', { count: 2 }, NAMES, true],
    ['zero', { count: 0 }, NAMES, true],
    ['zero, with no end mark', { count: 0, tail: '' }, NAMES, true],
    ['zero, with leftovers', { count: 0, tail: '\x1Aold    44 older  5' }, NAMES, true],
    ['zero, with NUL flags', { count: 0, records: flagged('\0'), tail: '' }, NAMES, true],
    ['zero, with odd flags', { count: 0, records: flagged('0') }, NAMES, true],
    [
      'too low, before a record of NULs',
      { count: 1, records: RECORDS.toSpliced(1, 0, EMPTY), tail: '' },
      NAMES.toSpliced(1, 0, ''),
      true,
    ],
    [
      'too low by a record of NULs',
      { count: 3, records: [...RECORDS, EMPTY] },
      [...NAMES, ''],
      true,
    ],
    ['right, with no end mark', { tail: '' }, NAMES, false],
    ['right, with a line end', { tail: '\r\n' }, NAMES, false],
    ['right, with leftovers', { tail: '\x1Aold    44 older  55\x1A' }, NAMES, false],
    ['right, in a file padded with NULs', { tail: pad('', 57) }, NAMES, false],
    ['right, in a file padded with blanks', { tail: pad('', 57, 32) }, NAMES, false],
  ];

  describe.each(['shared', 'exclusive'])('opened %s', (access) => {
    test.each(cases)('%s', (_, layout, names, warns) => {
      const added = { NAME: 'new', QTY: 4 };
      for (const write of [(table) => table.append(added), (table) => table.appendMany([added])]) {
        const table = openBuilt({ ...PLANTS, ...layout }, { access });
        expect(column(table)).toEqual(names);
        expect(table.warnings).toEqual(warns ? [expect.stringContaining('header counts')] : []);
        expect(table.check().ok).toBe(!warns);
        table.update(1, { QTY: 9 });
        write(table);
        const again = reopen(table);
        expect(column(again)).toEqual([...names, 'new']);
        expect(again.warnings).toEqual([]);
        expect(fs.statSync(again.path).size).toBe(97 + (names.length + 1) * 10 + 1);
      }
    });
  });

  test('a refused append leaves the records that the header does not count', () => {
    const table = openBuilt({ ...PLANTS, count: 1 });
    table.createTags([{ name: 'NAME', expression: 'NAME', unique: 'reject' }]);
    expect(() => table.appendMany([{ NAME: 'new' }, { NAME: 'sedge' }])).toFailWith(
      'DUPLICATE_KEY',
    );
    expect(column(reopen(table))).toEqual(NAMES);
  });

  test('many uncounted records are all found, and survive a pack', () => {
    const records = Array.from({ length: 60_000 }, (_, i) => ` ${String(i).padEnd(6)}  1`);
    const table = openBuilt({ fields: FIELDS, records, count: 0 });
    expect([table.recordCount, table.pack(), table.get(60_000).NAME]).toEqual([60_000, 0, '59999']);
    expect(table.check().problems).toEqual([]);
  });

  test.each([
    ['counted', { count: 4, tail: ' ru' }],
    ['uncounted', { tail: ' rush' }],
    ['followed by an end mark', { count: 4, tail: '*rush\x1A' }],
    ['behind padding', { tail: bytes(pad('', 20), 'rush') }],
    ['with a flag that no record has', { tail: 'rush and reed and more' }],
  ])('part of a record, %s, is kept until the table is packed', (_, layout) => {
    const table = openBuilt({ ...PLANTS, ...layout });
    const before = snapshot(path.dirname(table.path));
    expect(column(table)).toEqual(NAMES);
    expect(table.warnings).toHaveLength(1);
    expect(() => table.append({})).toFailWith('CORRUPT', 'part of a record', 'pack');
    expect(() => table.appendMany([{}])).toFailWith('CORRUPT', 'part of a record');
    expect(snapshot(path.dirname(table.path))).toEqual(before);
    table.recall(2);
    table.pack();
    expect(table.append({})).toBe(4);
  });

  test('a record that starts with an end mark is live if the header counts it', () => {
    expect(column(openBuilt({ ...PLANTS, records: flagged('\x1A'), count: 7 }))).toEqual(NAMES);
  });
});

describe('the field list', () => {
  const backlink = pad('..\\data\\northwind.dbc', 263);
  test.each([
    ['ends in a NUL', { terminator: '\0' }],
    ['ends in a line feed', { terminator: '\n' }],
    ['has no end', { terminator: '' }],
    ['has no end, and is padded with blanks', { terminator: pad('', 70, 32) }],
    ['is followed by junk', { terminator: '\r' + 'JUNK'.repeat(30) }],
    ['ends in a NUL before a backlink', { version: 0x30, terminator: bytes([0], backlink) }],
    ['is classic under version 4', { version: 4 }],
    [
      'has type letters in lower case',
      {
        fields: [
          ['NAME', 'c', 6],
          ['QTY', 'n', 3],
        ],
      },
    ],
  ])('%s', (_, layout) => {
    const table = openBuilt({ ...PLANTS, ...layout });
    const header = () => fs.readFileSync(table.path).subarray(8, 97);
    const before = header();
    table.append({ NAME: 'new', QTY: 4 });
    expect(table.fields).toHaveLength(2);
    expect(column(table, 'QTY')).toEqual([1, 22, 333, 4]);
    expect(header()).toEqual(before);
  });

  test.each([
    ['the record length leaves out the deletion mark', { recordLength: 9 }],
    ['the header length leaves out the terminator', { headerLength: 96 }],
  ])('where %s, the table reads and converts but is not changed', (_, layout) => {
    const table = openBuilt({ ...PLANTS, ...layout });
    const dir = path.dirname(table.path);
    const before = snapshot(dir);
    expect(column(table)).toEqual(NAMES);
    expect(table.warnings).toEqual([expect.stringContaining('leaves out')]);
    for (const write of [() => table.append({}), () => table.delete(1), () => table.pack()])
      expect(write).toFailWith('CORRUPT', 'convert');
    expect(snapshot(dir)).toEqual(before);
    expect(column(database(dir).copyTable(table, 'sound'))).toEqual(NAMES);
  });

  test('bytes of a record that belong to no field, and an odd flag, survive an update', () => {
    const table = openBuilt({ fields: FIELDS, records: ['\0fern    1xyz'], recordLength: 13 });
    table.update(1, { NAME: 'rush' });
    expect(table.warnings).toEqual([expect.stringContaining('last 3 bytes')]);
    expect(fs.readFileSync(table.path, 'latin1').slice(97)).toBe('\0rush    1xyz\x1A');
  });

  test.each([
    ['a long field', [[44, 1]], 0, [300]],
    ['a length whose low byte is zero', [[0, 2]], 0, [512]],
    [
      'two long fields',
      [
        [44, 1],
        [1, 3],
      ],
      0,
      [300, 769],
    ],
    ['a long field in a padded record', [[44, 1]], 3, [300]],
    ['junk decimals', [[8, 2]], 0, [8]],
    ['junk decimals in a padded record', [[8, 1]], 600, [8]],
    [
      'a long field beside junk decimals',
      [
        [8, 2],
        [44, 1],
      ],
      0,
      [8, 300],
    ],
  ])('the record length tells the width of %s', (_, stored, padding, lengths) => {
    const fields = [...stored.map((size, i) => [`T${i}`, 'C', ...size]), ['QTY', 'N', 1]];
    const record = ` ${lengths.map((length) => 'x'.repeat(length)).join('')}7${' '.repeat(padding)}`;
    const table = openBuilt({ fields, records: [record], recordLength: record.length });
    expect(Object.values(table.get(1))).toEqual([...lengths.map((n) => 'x'.repeat(n)), 7]);
  });

  test('every field stays reachable, whatever its name', () => {
    const names = ['A', 'a', 'A_2', 'A', '', ' B ', 'ELEVENBYTES', 'C\0junk'];
    const table = openBuilt({
      fields: names.map((name) => [name, 'N', 1]),
      records: [' 12345678'],
    });
    const keys = ['A', 'a_3', 'A_2', 'A_4', 'FIELD5', 'B', 'ELEVENBYTES', 'C'];
    expect(Object.entries(table.get(1))).toEqual(keys.map((key, i) => [key, i + 1]));
    expect(table.warnings).toHaveLength(3);
    table.update(1, { A_4: 0, a: 9 });
    expect(Object.values(table.get(1))).toEqual([9, 2, 3, 0, 5, 6, 7, 8]);
  });

  test('fields of no length read as blank', () => {
    const fields = [
      ['A', 'C', 0],
      ['B', 'N', 0],
      ['C', 'L', 2],
    ];
    expect(openBuilt({ fields, records: [' T '] }).get(1)).toEqual({ A: '', B: null, C: true });
  });

  test('an unfinished dBASE transaction is reported', () => {
    const dir = folderOf({ 't.dbf': dbf(PLANTS) });
    poke(path.join(dir, 't.dbf'), 14, [1]);
    expect(database(dir).open('t').warnings).toEqual([expect.stringContaining('transaction')]);
  });
});

describe('a file with no sensible reading', () => {
  const encrypted = dbf(PLANTS).fill(1, 15, 16);
  test.each([
    ['empty', '', 'CORRUPT', 'only 0 bytes'],
    ['text', '0,1,2,3,4,5,6,7,8,9\n'.repeat(9000), 'CORRUPT', 'header'],
    ['a zip file', pad('PK\x03\x04', 999), 'CORRUPT', 'version byte 80'],
    ['cut inside its header', dbf(PLANTS).subarray(0, 70), 'CORRUPT', 'ends inside its header'],
    ['of a huge header', dbf({ ...PLANTS, headerLength: 65_535 }), 'CORRUPT', 'header of 65535'],
    ['of a tiny header', dbf({ ...PLANTS, headerLength: 5 }), 'CORRUPT', 'header length is 5'],
    ['of no field list', dbf({ ...PLANTS, headerLength: 33 }), 'CORRUPT', 'no fields'],
    ['of empty records', dbf({ ...PLANTS, recordLength: 0 }), 'CORRUPT', 'record length is 0'],
    ['of short records', dbf({ ...PLANTS, recordLength: 7 }), 'CORRUPT', 'need 10 bytes'],
    ['dBASE II', dbf({ ...PLANTS, version: 2 }), 'UNSUPPORTED', 'dBASE II'],
    ['encrypted by dBASE', encrypted, 'UNSUPPORTED', 'encrypted'],
    ['encrypted by SIx', dbf({ ...PLANTS, version: 0x86 }), 'UNSUPPORTED', 'encrypted'],
    ['of a Harbour type', dbf({ fields: [['AT', '@', 8]] }), 'UNSUPPORTED', "field 'AT'"],
    ['of a damaged type', dbf({ fields: [['AT', '\x07', 8]] }), 'CORRUPT', "field 'AT'"],
  ])('%s', (_, contents, code, cause) => {
    const db = database(folderOf({ 't.dbf': contents }));
    expect(() => db.open('t')).toFailWith(code, 't.dbf', cause);
  });
});

describe('stored values', () => {
  const one = (field, stored, options) =>
    openBuilt({ fields: [['V', ...field]], records: [bytes(' ', stored)] }, options);

  test.each([
    ['12.50', 2, '12.50'],
    ['12.5       ', 2, '12.5'],
    ['\0\0 -7\0\0', 0, '-7'],
    ['007', 0, '7'],
    ['-0.00', 2, '0.00'],
    ['-.5', 2, '-0.5'],
    ['+5.', 2, '5'],
    ['1.5e+003', 2, '1500'],
    ['25E-2', 2, '0.25'],
    ['-0,75', 2, '-0.75'],
    ['6,5', 0, '6.5'],
    ['1,200', 3, '1.200'],
    ['1,200', 0, '1200'],
    ['0,200', 0, '0.200'],
    ['1,200.50', 2, '1200.50'],
    ['-1,200,300', 2, '-1200300'],
    ['1.200,50', 2, '1200.50'],
    ['12345678901234567890', 0, '12345678901234567890'],
  ])('the number %j with %i decimals is %s, to queries too', (stored, decimals, digits) => {
    const args = [['N', 20, decimals], stored.padStart(20)];
    const table = one(...args);
    expect(table.get(1).V).toBe(Number(digits));
    expect(table.query().where('V = ?', Number(digits)).count()).toBe(1);
    expect(one(...args, { numbers: 'string' }).get(1).V).toBe(digits);
    expect(table.warnings).toEqual([]);
  });

  const N = ['N', 8, 2];
  const D = ['D', 8];
  const T = ['T', 8];
  test.each([
    ...['********', '*****.**', '     .  ', '       -', '\0'.repeat(8)].map((v) => [N, v, false]),
    ...['   12abc', ' 1.#QNAN', '   1.2.3', '   1 2 3', '   1e999'].map((v) => [N, v, true]),
    ...['00000000', '    0000', '\0'.repeat(8), '   0 0 0'].map((v) => [D, v, false]),
    ...['20230229', '19000229', '20231301', '20230100', '00001231'].map((v) => [D, v, true]),
    ...['12/31/99', '2023    ', '-0010101'].map((v) => [D, v, true]),
    [T, '        ', false],
    [T, bytes(le32(0), le32(5)), false],
    [T, bytes(le32(2_440_588), le32(90_000_000)), true],
    [T, bytes(le32(2 ** 31), le32(0)), true],
    [['B', 8], Buffer.from(Float64Array.of(NaN).buffer), true],
    [['L', 1], '?', false],
  ])('%j holding %j is null', (field, stored, warns) => {
    const table = one(field, stored);
    expect(table.get(1).V).toBeNull();
    expect(table.warnings).toEqual(warns ? [expect.stringContaining('record 1, field V')] : []);
  });

  test('a blank can stand for the zero of a month or day', () => {
    expect(one(D, '2023 1 2').get(1).V).toBe('2023-01-02');
  });

  test('a value that has no reading survives an update of another field', () => {
    const fields = [
      ['DUE', ...D],
      ['QTY', ...N],
      ['OK', 'L', 1],
    ];
    const table = openBuilt({ fields, records: [' 20230231********?'] });
    table.update(1, { OK: true });
    expect(fs.readFileSync(table.path, 'latin1')).toContain(' 20230231********T');
  });

  test('a field with more decimals than room can be written', () => {
    const table = one(['N', 5, 9], '0.125');
    table.update(1, { V: 0.25 });
    expect(table.get(1).V).toBe(0.25);
  });
});
