'use strict';

const fc = require('fast-check');

const { recnosOf, seeded } = require('../support/people');
const { cleanUp } = require('../support/scratch');
const { FORMATS, createTable, fileOf } = require('./formats');
const { FIELDS, Model, randomRow } = require('./model');
const { depthOf } = require('./stored-entries');

const RUNS = Number(process.env.XBASEDB_SOAK ?? 5);
const FIRST_ROWS = 400;

const times = (count, make) => Array.from({ length: count }, make);

function update({ table, model }, recno, values) {
  table.update(recno, values);
  model.update(recno, values);
}

/** Each makes about `size` changes to both the table and the model. */
const STEPS = {
  append({ table, model }, random, size) {
    for (const row of times(size, () => randomRow(random))) {
      table.append(row);
      model.append(row);
    }
  },
  // A few rows are inserted into the trees, and many are merged with them.
  appendMany({ table, model }, random, size) {
    const rows = times(random(2) === 0 ? size : 1 + (size % 12), () => randomRow(random));
    table.appendMany(rows);
    for (const row of rows) model.append(row);
  },
  update(world, random, size) {
    for (let i = 0; i < size; i++) {
      const { name } = FIELDS[random(FIELDS.length)];
      update(world, 1 + random(world.model.rows.length), { [name]: randomRow(random)[name] });
    }
  },
  // Taking away neighbouring keys empties pages, and giving them all one key makes a long run.
  gather(world, random, size) {
    const tag = world.model.tags[random(world.model.tags.length)];
    const entries = world.model.entries(tag);
    const values = { [tag.expression]: randomRow(random)[tag.expression] };
    for (const { recno } of entries.splice(random(entries.length + 1), size * 2))
      update(world, recno, values);
  },
  mark({ table, model }, random, size) {
    const deleted = random(3) > 0;
    for (const recno of times(size, () => 1 + random(model.rows.length))) {
      table[deleted ? 'delete' : 'recall'](recno);
      model.update(recno, { deleted });
    }
  },
  rebuild({ table, model }, random) {
    const live = model.rows.filter((row) => !row.deleted).length;
    const how = live >= FIRST_ROWS && random(2) === 0 ? 'pack' : 'reindex';
    table[how]();
    model[how]();
  },
  reopen(world, random) {
    world.table = world.reopen({ access: ['shared', 'exclusive'][random(2)] });
  },
};

function expectSeek({ table, model }, tag, entries, random) {
  const probe = random(2) === 0 ? randomRow(random) : model.rows[random(model.rows.length)];
  const value = probe[tag.expression];
  const whole = tag.keyOf(probe);
  const live = entries.find(({ key, row }) => key === whole && !row.deleted);
  expect(table.find(tag.name, value, { meta: true })?.$recno).toBe(live?.recno);

  const isText = typeof value === 'string' && tag.expression !== 'BORN';
  const sought = isText ? whole.slice(0, 1 + random(8)) : whole;
  const side = ({ key }) => model.order(tag, isText ? key.slice(0, sought.length) : key, sought);
  const given = isText ? sought : value;
  const matches = entries.filter((entry) => side(entry) === 0).map(({ recno }) => recno);
  expect(recnosOf(table, tag.name, { from: given, to: given })).toEqual(matches);
  expect(recnosOf(table, tag.name, { from: given, to: given, reverse: true })).toEqual(
    matches.toReversed(),
  );

  const cursor = table.cursor({ tag: tag.name });
  const at = entries.findIndex((entry) => side(entry) >= 0);
  expect(cursor.seek(given)).toBe(matches.length > 0);
  expect(cursor.recno).toBe(entries[at]?.recno ?? model.rows.length + 1);
  for (const steps of at < 0 ? [] : [random(60) - 30, 1, -1]) {
    cursor.go(entries[at].recno);
    expect(cursor.skip(steps) && cursor.recno).toBe(entries[at + steps]?.recno ?? false);
  }
  cursor.close();
}

function expectAgreement(world, random) {
  for (const tag of world.model.tags) {
    const entries = world.model.entries(tag);
    const recnos = entries.map(({ recno }) => recno);
    expect(recnosOf(world.table, tag.name).join()).toBe(recnos.join());
    expect(recnosOf(world.table, tag.name, { reverse: true }).join()).toBe(recnos.reverse().join());
    for (let i = 0; i < 2; i++) expectSeek(world, tag, entries, random);
  }
  expect(world.table.check().problems).toEqual([]);
}

const SCRIPT = fc.array(
  fc.record({
    step: fc.constantFrom(...Object.keys(STEPS)),
    size: fc.integer({ min: 1, max: 150 }),
    seed: fc.nat(2 ** 20),
  }),
  { minLength: 8, maxLength: 14 },
);

test.each(FORMATS)(
  '$format agrees with a sorted model through random edits',
  async ({ format, dialect }) => {
    const property = fc.asyncProperty(
      SCRIPT,
      fc.constantFrom('append', 'appendMany'),
      async (script, start) => {
        const model = new Model(format);
        const world = {
          model,
          ...createTable({ dialect, fields: FIELDS, tags: model.definitions }),
        };
        const first = seeded(script[0].seed);
        while (model.rows.length < FIRST_ROWS) STEPS[start](world, first, 100);
        expect(depthOf(fileOf(world.table, 'NAME'), 'NAME')).toBeGreaterThanOrEqual(3);
        for (const { step, size, seed } of script) {
          const random = seeded(seed);
          STEPS[step](world, random, size);
          expectAgreement(world, random);
        }
      },
    );
    await fc.assert(property.afterEach(cleanUp), { numRuns: RUNS });
  },
  60_000 * RUNS,
);
