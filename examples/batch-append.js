// appendMany takes any iterable, and stores all of its rows or none.
'use strict';

const { withDatabase } = require('./support');

function* readings(count) {
  for (let id = 1; id <= count; id++) yield { ID: id, LEVEL: id % 100 };
}

withDatabase((db) => {
  const fields = [
    { name: 'ID', type: 'N', length: 6 },
    { name: 'LEVEL', type: 'N', length: 2 },
  ];
  const all = db.create('readings', { fields, access: 'exclusive' });
  console.log(`Appended ${all.appendMany(readings(50_000))}`);

  const peaks = db.create('peaks', { fields, tags: [{ name: 'ID', expression: 'ID' }] });
  console.log(`Copied ${peaks.appendMany(all.query().where('LEVEL = 99').rows())}`);

  try {
    peaks.appendMany([
      { ID: 1, LEVEL: 99 },
      { ID: 2, LEVEL: 100 },
    ]);
  } catch (error) {
    console.log(`${error.code}, and there are still ${peaks.recordCount}`);
  }
});
