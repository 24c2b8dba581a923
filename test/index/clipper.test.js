'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { recnosOf } = require('../support/people');
const { database, poke, scratchDir, snapshot } = require('../support/scratch');
const { createTable, fileOf } = require('./formats');
const { readTree } = require('./stored-entries');

const FIELDS = [
  { name: 'NAME', type: 'C', length: 10 },
  { name: 'AMOUNT', type: 'N', length: 8, decimals: 2 },
  { name: 'BORN', type: 'D' },
  { name: 'ACTIVE', type: 'L' },
];
const ROWS = [
  { NAME: 'Cy', AMOUNT: 3, BORN: '2024-02-29', ACTIVE: true },
  { NAME: 'Ada', AMOUNT: -12.5 },
  { NAME: 'Bo', AMOUNT: 2.51, BORN: '1815-12-10', ACTIVE: false },
];
const tag = (name, more) => ({ name, expression: name, ...more });
const create = (tags, options) =>
  createTable({ dialect: 'clipper', fields: FIELDS, tags, rows: ROWS }, options);
const keysOf = (table, name) =>
  readTree(fileOf(table, name)).pages[0].entries.map(({ key }) => key.toString());
const namesOf = (table) => table.tags.map(({ name }) => name);

describe('NTX files', () => {
  test('hold keys as Clipper writes them', () => {
    const { table } = create(FIELDS.map(({ name }) => tag(name)));
    expect(keysOf(table, 'NAME')).toEqual(['Ada       ', 'Bo        ', 'Cy        ']);
    expect(keysOf(table, 'AMOUNT')).toEqual([",,,+*.',", '00002.51', '00003.00']);
    expect(keysOf(table, 'BORN')).toEqual(['        ', '18151210', '20240229']);
    expect(keysOf(table, 'ACTIVE')).toEqual(['F', 'F', 'T']);
  });

  test('have the header that Clipper expects', () => {
    const { table } = create([
      tag('AMOUNT', { filter: 'ACTIVE', unique: 'first', descending: true }),
    ]);
    const bytes = fs.readFileSync(table.indexFiles[0]);
    expect([0, 12, 14, 16, 18, 20].map((at) => bytes.readUInt16LE(at))).toEqual([
      7, 16, 8, 2, 54, 27,
    ]);
    expect(bytes.toString('latin1', 22, 29)).toBe('AMOUNT\0');
    expect(bytes.toString('latin1', 278, 289)).toBe('\x01\0\x01\0ACTIVE\0');
  });

  test('keep every digit of a number that a double cannot hold', () => {
    const digits = ['-123456789012345678', '123456789012345677', '123456789012345678'];
    const { table } = createTable({
      dialect: 'clipper',
      fields: [{ name: 'ID', type: 'N', length: 19 }],
      tags: [tag('ID')],
      rows: digits.map((ID) => ({ ID })),
    });
    expect(keysOf(table, 'ID').slice(1)).toEqual([`0${digits[1]}`, `0${digits[2]}`]);
    expect(digits.map((ID) => table.find('ID', ID, { meta: true }).$recno)).toEqual([1, 2, 3]);
  });

  test('match no key with a number that lies between keys or beyond them', () => {
    const { table } = create([tag('AMOUNT'), { name: 'THIRD', expression: 'AMOUNT/3' }]);
    expect(table.find('AMOUNT', 2.505)).toBeUndefined();
    expect(recnosOf(table, 'AMOUNT', { from: 2.514 })).toEqual([1]);
    expect(recnosOf(table, 'AMOUNT', { to: 2.505 })).toEqual([2]);
    expect(recnosOf(table, 'AMOUNT', { from: -1e12, to: 1e12 })).toEqual([2, 3, 1]);
    // A computed key was rounded, and what is sought is rounded alike.
    expect(table.find('THIRD', 2.51 / 3).NAME).toBe('Bo');
  });

  test('store a descending tag largest first, and keep the other way where they find it', () => {
    expect(keysOf(create([tag('NAME', { descending: true })]).table, 'NAME')[0]).toMatch('Cy');
    const { table, reopen } = create([tag('NAME')]);
    poke(table.indexFiles[0], 280, [1]);
    const foreign = reopen();
    foreign.append({ NAME: 'Al' });
    expect(recnosOf(foreign, 'NAME')).toEqual([1, 3, 4, 2]);
    foreign.reindex();
    expect(recnosOf(foreign, 'NAME', { from: 'B' })).toEqual([3, 4, 2]);
    expect(keysOf(foreign, 'NAME')[0]).toMatch('Ada');
  });

  test('carry the mark of the high lock bytes, also through a rebuild', () => {
    const { table, reopen } = create([], { lockProtocol: 'clipper-ntxlock2' });
    table.createTags([tag('NAME')]);
    const [file] = table.indexFiles;
    expect(fs.readFileSync(file)[0]).toBe(0x16);
    reopen({ lockProtocol: 'clipper' }).reindex();
    expect(fs.readFileSync(file)[0]).toBe(0x16);
  });

  test.each([
    [0, 0x0e, 'partial or custom'],
    [0, 0x26, 'partial or custom'],
    [550, 1, 'chooses its keys'],
  ])('with byte %i at %i are read but not written', (at, byte, reason) => {
    const { table, reopen } = create([tag('NAME')]);
    poke(table.indexFiles[0], at, [byte]);
    const foreign = reopen();
    expect(foreign.find('NAME', 'Bo').AMOUNT).toBe(2.51);
    expect(() => foreign.append({})).toFailWith('STALE_INDEX', reason);
  });

  test('refuse what they cannot hold, and leave no file', () => {
    const { dir, table } = create([]);
    const before = snapshot(dir);
    const make = (expression) => () => table.createTags([tag('NAME'), { name: 'X', expression }]);
    expect(make('PADR(NAME, 251)')).toFailWith('LIMIT', 'tag X', '250');
    expect(make(`NAME${'+""'.repeat(90)}`)).toFailWith('LIMIT', 'tag X', '255');
    expect(() => table.createTags([tag('NAME'), tag('BORN')], { file: 'two.ntx' })).toFailWith(
      'INVALID_ARGUMENT',
      'only one tag',
    );
    expect(snapshot(dir)).toEqual(before);
  });

  test('that are not open are replaced only on request, and only by a tag that could be built', () => {
    const { dir, table, reopen } = create([]);
    table.createTags([tag('NAME')], { file: 'x.ntx' });
    const again = reopen();
    const before = snapshot(dir);
    const make = (definition, overwrite) => () =>
      again.createTags([definition], { file: 'x.ntx', overwrite });
    expect(make(tag('BORN'), false)).toFailWith('FILE_EXISTS', 'x.ntx');
    expect(make(tag('ACTIVE', { unique: 'reject' }), true)).toFailWith('DUPLICATE_KEY');
    expect(snapshot(dir)).toEqual(before);
    make(tag('BORN'), true)();
    expect(fs.readdirSync(dir)).toEqual(['t.dbf', 'x.ntx']);
    const built = snapshot(dir);
    expect(make(tag('ACTIVE', { unique: 'reject' }), true)).toFailWith('DUPLICATE_KEY');
    expect(snapshot(dir)).toEqual(built);
    expect(recnosOf(again, 'X')).toEqual([2, 3, 1]);
  });

  test('open without a group file, by name or when named after the table', () => {
    const { dir, table, reopen } = create([]);
    table.createTags([tag('NAME')], { file: 'byname.ntx' });
    table.createTags([tag('BORN')], { file: 't.ntx' });
    expect(fs.readdirSync(dir)).toEqual(['byname.ntx', 't.dbf', 't.ntx']);
    const again = reopen();
    expect(namesOf(again)).toEqual(['T']);
    again.openIndex('BYNAME');
    again.append({ NAME: 'Al' });
    expect(recnosOf(again, 'byname')).toEqual([2, 4, 3, 1]);
    expect(again.check().problems).toEqual([]);
  });
});

describe('group files', () => {
  const groupOf = (dir) => fs.readFileSync(path.join(dir, 't.cgp'), 'utf8');

  test('follow the tags that are made and dropped', () => {
    const { dir, table, reopen } = create([tag('NAME'), tag('BORN')]);
    expect(groupOf(dir)).toBe('name\r\nborn\r\n');
    expect(fs.readFileSync(table.path)[28]).toBe(0);
    table.createTags([tag('AMOUNT'), tag('NAME', { descending: true })], { overwrite: true });
    table.dropTag('BORN');
    expect(groupOf(dir)).toBe('name\r\namount\r\n');
    const again = reopen();
    expect(again.tags).toMatchObject([{ name: 'NAME', descending: true }, { name: 'AMOUNT' }]);
    again.dropTag('NAME');
    again.dropTag('AMOUNT');
    expect(fs.readdirSync(dir)).toEqual(['t.dbf']);
  });

  test.each([
    'NAME\r\nBORN\r\n\x1A\0\0',
    'name.NTX\n\n  Born  ',
    'C:\\APP\\DATA\\NAME\r\n.\\BORN\r\n',
    'name\r\nborn\r\nNAME\r\n',
  ])('are read when written as %j', (text) => {
    const { dir, reopen } = create([tag('NAME'), tag('BORN')]);
    fs.rmSync(path.join(dir, 't.cgp'));
    fs.writeFileSync(path.join(dir, 'T.CGP'), text);
    const table = reopen();
    expect([namesOf(table), table.warnings]).toEqual([['NAME', 'BORN'], []]);
  });

  test('keep a name that is not ASCII', () => {
    const { reopen } = create([{ name: 'ÉTÉ', expression: 'NAME' }], { encoding: 'cp850' });
    expect(reopen().find('ÉTÉ', 'Bo').AMOUNT).toBe(2.51);
  });

  test('never take over the file of another table', () => {
    const dir = scratchDir();
    const db = database(dir);
    const definition = { dialect: 'clipper', fields: FIELDS, tags: [tag('NAME')] };
    db.create('first', { ...definition, rows: ROWS });
    db.create('t', definition).append({ NAME: 'Di' });
    db.close();
    expect(groupOf(dir)).toBe('t_name\r\n');
    const again = database(dir);
    expect(again.open('t').find('NAME', 'Di')).toBeDefined();
    expect(again.open('first').check().problems).toEqual([]);
  });

  test('that name a missing file stop writes until its tag is made again', () => {
    const { dir, reopen } = create([tag('NAME'), tag('BORN')]);
    fs.rmSync(path.join(dir, 'born.ntx'));
    const table = reopen();
    expect(table.warnings.join()).toContain('born.ntx, which is missing');
    expect(table.find('NAME', 'Bo')).toBeDefined();
    expect(() => table.append({})).toFailWith('STALE_INDEX', 'born.ntx');
    table.createTags([tag('BORN')]);
    table.append({});
    expect(groupOf(dir)).toBe('name\r\nborn\r\n');
  });

  test('in the old binary form stop writes', () => {
    const { dir, reopen } = create([tag('NAME')]);
    fs.writeFileSync(path.join(dir, 't.cgp'), '\x01\0NAME\0\0\0\0');
    expect(() => reopen().append({})).toFailWith('STALE_INDEX', 't.cgp', 'text form');
  });
});
