// What it costs to leave a table open to other users.
'use strict';

const { Database } = require('../..');
const { FIELDS, TAGS, checksum, makeRows } = require('../workload');

const [APPEND, LIVE, SCAN, ORDERED, SEEK, UPDATE] = [
  'Append, no tags',
  'Append, 3 tags live',
  'Scan, every field',
  'Scan in NAME order',
  'Seeks on ID',
  'Updates of NAME',
];
/** Shared may take one and a half times as long as exclusive. */
const TARGET = 1 / 1.5;

const engine =
  (access) =>
  async ({ count, dir, time }) => {
    const rows = makeRows(count);
    const db = new Database(dir, { access });
    const plain = db.create('plain', { fields: FIELDS });
    const tagged = db.create('tagged', { fields: FIELDS, tags: TAGS });
    for (const [phase, table] of [
      [APPEND, plain],
      [LIVE, tagged],
    ]) {
      await time(phase, () => {
        table.appendMany(rows);
        table.flush();
      });
    }
    await time(SCAN, () => checksum(plain.rows()));
    await time(ORDERED, () => checksum(tagged.rows({ tag: 'NAME' })));
    await time(SEEK, () =>
      checksum(rows.slice(0, count / 5).map(({ ID }) => tagged.find('ID', ID))),
    );
    await time(UPDATE, () => {
      for (let recno = 10; recno <= count; recno += 10)
        tagged.update(recno, { NAME: rows[recno - 2].NAME });
      tagged.flush();
    });
    db.close();
  };

const phase = (name, target) => ({ name, engine: 'shared', against: 'exclusive', target });

module.exports = {
  title: 'One table, shared against exclusive',
  engines: { shared: engine('shared'), exclusive: engine('exclusive') },
  phases: [
    ...[APPEND, LIVE, SCAN].map((name) => phase(name, TARGET)),
    ...[ORDERED, SEEK, UPDATE].map((name) => phase(name)),
  ],
};
