// Every path stays inside the served folder, wherever it comes from.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { FIELDS, createPeople } = require('../support/people');
const { atEnd, database, poke, scratchDir, snapshot } = require('../support/scratch');
const { expectFailure, sharedServer } = require('./support/forms');

const shared = sharedServer();
const TAG = [{ name: 'EXTRA', expression: 'ID' }];
let outside, before, db;

const inside = (name) => path.join(shared.dir, name);
const beyond = (name) => path.join(outside, name);
const upward = (name) => path.relative(shared.dir, beyond(name));
const link = (name, target) => fs.symlinkSync(beyond(target), inside(name));
const expectDenied = (call) => expectFailure(call, 'ACCESS_DENIED', 'outside');

async function createClosed(definition) {
  await (await createPeople(db, 1, definition)).close();
}

beforeEach(async () => {
  outside = scratchDir();
  const owner = database(outside);
  createPeople(owner, 1).createTags(TAG, { file: 'extra.ntx' });
  owner.close();
  before = snapshot(outside);
  atEnd(() => expect(snapshot(outside)).toEqual(before));
  db = await shared.client();
});

test('in a call', async () => {
  const table = await createPeople(db, 1);
  for (const to of [beyond, upward, (name) => `sub/../${upward(name)}`]) {
    await expectDenied(db.open(to('people')));
    await expectDenied(db.open(to('missing')));
    await expectDenied(db.open('people', { indexes: [to('extra.ntx')] }));
    await expectDenied(db.create(to('new'), { fields: FIELDS }));
    await expectDenied(db.create(to('people'), { fields: FIELDS, overwrite: true }));
    await expectDenied(table.openIndex(to('people.cdx')));
    await expectDenied(table.createTags(TAG, { file: to('new.cdx') }));
    await expectDenied(table.createTags(TAG, { file: to('people.cdx'), overwrite: true }));
  }
  // These would name a file beside the folder, by its own name and an extension.
  for (const name of ['.', `../${path.basename(shared.dir)}`, `${shared.dir}-sibling/t`])
    await expectDenied(db.create(name, { fields: FIELDS }));
  fs.mkdirSync(inside('sub'));
  await db.create('sub/inner', { fields: FIELDS });
  expect((await db.open(inside('sub/../sub/inner'))).path).toBe(inside('sub/inner.dbf'));
});

test('in a link to a table or a folder', async () => {
  link('linked.dbf', 'people.dbf');
  link('door', '.');
  for (const name of ['linked', 'LINKED', 'door/people']) await expectDenied(db.open(name));
  for (const name of ['linked', 'door/new'])
    await expectDenied(db.create(name, { fields: FIELDS, overwrite: true }));
  await createClosed();
  fs.symlinkSync('people.dbf', inside('near.dbf'));
  expect(await (await db.open('near', { autoOpen: false })).recordCount).toBe(1);
});

test.each(['fpt', 'cdx', 'cpg', 'cgp'])("in a link that is a table's .%s", async (extension) => {
  await createClosed();
  fs.rmSync(inside(`people.${extension}`), { force: true });
  link(`people.${extension}`, 'people.cdx');
  await expectDenied(db.open('people'));
});

test.each(['new.dbf', 'new.fpt', 'new.cdx'])('in a link to nothing called %s', async (name) => {
  link(name, 'not-yet');
  const definition = { fields: FIELDS, tags: TAG, overwrite: true };
  await expectDenied(db.create('new', definition));
});

test('in a link to nothing that stands for a folder or an index', async () => {
  link('door', 'no-folder');
  link('extra.cdx', 'not-yet');
  await expectDenied(db.create('door/new', { fields: FIELDS }));
  await expectDenied(db.open('door/new'));
  await expectDenied((await createPeople(db, 1)).createTags(TAG, { file: 'extra.cdx' }));
});

test("in a link that has the name of one of the engine's own files", async () => {
  await createClosed();
  for (const extension of ['dbf', 'fpt', 'cdx']) link(`people.${extension}.xbnew`, 'people.dbf');
  const table = await db.open('people');
  await table.delete(1);
  expect(await table.pack()).toBe(1);
  await table.close();

  for (const name of ['people.dbf.xbm', 'history.xblog']) {
    for (const target of ['people.dbf', 'not-yet']) {
      link(name, target);
      const write = async () => {
        const other = await shared.client();
        const people = await other.open('people');
        await other.transaction(() => people.append({ ID: 1 })).finally(() => other.close());
      };
      await write().catch((error) => error);
      expect(snapshot(outside)).toEqual(before);
      fs.rmSync(inside(name), { force: true });
    }
  }
});

test('in a group file', async () => {
  await createClosed({ dialect: 'clipper', tags: [] });
  for (const line of [
    beyond('extra'),
    upward('extra.ntx'),
    upward('extra').replaceAll('/', '\\'),
  ]) {
    fs.writeFileSync(inside('people.cgp'), `${line}\r\n`);
    await expectDenied(db.open('people'));
  }
});

test('in the link to a database container', async () => {
  await createClosed({ dialect: 'vfp' });
  poke(inside('people.dbf'), 32 + 32 * FIELDS.length + 1, Buffer.from(upward('people.dbf')));
  expect((await db.open('people')).warnings).toEqual([
    expect.stringMatching(/container cannot be read.*outside/),
  ]);
});

test('in the name of an NTX tag', async () => {
  const table = await createPeople(db, 1, { dialect: 'clipper' });
  link('door', '.');
  for (const name of ['../x', 'door/x']) {
    const tags = [{ name, expression: 'ID' }];
    await expect(table.createTags(tags)).rejects.toThrow(/outside|tag's name/);
    await expect(db.create('new', { fields: FIELDS, dialect: 'clipper', tags })).rejects.toThrow(
      /outside|tag's name/,
    );
    expect(fs.readdirSync(shared.dir).filter((file) => /^(x|new)\b/i.test(file))).toEqual([]);
  }
  link('extra.ntx', 'extra.ntx');
  await expectDenied(table.createTags(TAG, { overwrite: true }));
});
