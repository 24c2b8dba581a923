// The main job, given the package's three entries however they were loaded.
'use strict';

const assert = require('node:assert/strict');

module.exports = async function job({ Database, XbaseError }, classic, remote) {
  const db = new Database('.');
  const people = db.create('people', {
    fields: [
      { name: 'ID', type: 'N', length: 10 },
      { name: 'NAME', type: 'C', length: 30 },
      { name: 'NOTES', type: 'M' },
    ],
    tags: [
      { name: 'ID', expression: 'ID' },
      { name: 'NAME', expression: 'UPPER(NAME)' },
    ],
    overwrite: true,
  });
  people.appendMany(Array.from({ length: 100_000 }, (_, i) => ({ ID: i, NAME: `Né ${i}` })));
  db.transaction(() => people.update(8, { NOTES: 'seventh' }));
  assert.deepEqual(people.find('NAME', 'NÉ 7'), { ID: 7, NAME: 'Né 7', NOTES: 'seventh' });
  assert.equal(people.query().where('ID >= ?', 99_000).count(), 1000);
  assert.deepEqual(people.check().problems, []);
  assert.throws(() => people.append({ ID: 'x' }), XbaseError);
  db.close();

  assert.equal(typeof classic.d4open, 'function');
  const far = await remote.openAsync('.');
  assert.equal((await (await far.open('people')).find('ID', 7)).NOTES, 'seventh');
  await far.close();
};
