// MDX and NTX against CDX in what the core suite leaves out: text keys, equal keys and shared tables.
'use strict';

const { Database } = require('../..');
const { seeded, word } = require('../workload');

const FIELDS = [
  { name: 'ID', type: 'N', length: 10 },
  { name: 'NAME', type: 'C', length: 30 },
  { name: 'KIND', type: 'C', length: 8 },
];
const TAGS = [
  { name: 'ID', expression: 'ID' },
  { name: 'NAME', expression: 'UPPER(NAME)' },
  { name: 'KIND', expression: 'KIND' },
];

const ACCESS = ['exclusive', 'shared'];
const kindOf = (random) => `kind ${random(3)}`;

/** Each returns a checksum. */
const WORK = {
  'seek a number': (table, rows, random) =>
    sum(rows.length / 10, () => table.find('ID', rows[random(rows.length)].ID).ID),
  'seek text': (table, rows, random) =>
    sum(
      rows.length / 10,
      () => table.find('NAME', rows[random(rows.length)].NAME.toUpperCase())?.NAME.length ?? 0,
    ),
  'scan a tag': (table) => {
    let total = 0;
    for (const row of table.rows({ tag: 'NAME' })) total += row.NAME.length;
    return total;
  },
  'update a key': (table, rows, random) =>
    sum(rows.length / 50, () =>
      table.update(1 + random(rows.length), { NAME: word(random, 4, 20) }),
    ),
  'update among equal keys': (table, rows, random) =>
    sum(rows.length / 50, () => table.update(1 + random(rows.length), { KIND: kindOf(random) })),
};

function sum(times, work) {
  let total = 0;
  for (let i = 0; i < times; i++) total += work() ?? 1;
  return total;
}

const engineFor =
  (dialect) =>
  async ({ count, dir, time }) => {
    const random = seeded(5);
    const rows = Array.from({ length: count }, () => ({
      ID: random(1e9),
      NAME: word(random, 4, 20),
      KIND: kindOf(random),
    }));
    const maker = new Database(dir, { dialect });
    maker.create('t', { fields: FIELDS, rows, tags: TAGS });
    maker.close();
    for (const access of ACCESS) {
      const db = new Database(dir, { access, dialect });
      const table = db.open('t');
      for (const [name, work] of Object.entries(WORK))
        await time(`${name}, ${access}`, () => work(table, rows, random));
      db.close();
    }
  };

const MEASURES = ACCESS.flatMap((access) => Object.keys(WORK).map((name) => `${name}, ${access}`));

module.exports = {
  title: 'The index formats, against CDX',
  engines: { CDX: engineFor('foxpro'), MDX: engineFor('dbase4'), NTX: engineFor('clipper') },
  phases: ['MDX', 'NTX'].flatMap((engine) =>
    MEASURES.map((measure) => ({
      name: `${engine}: ${measure}`,
      measure,
      engine,
      against: 'CDX',
      target: 0.5,
    })),
  ),
};
