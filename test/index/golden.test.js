'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { SHARED, copyShared, describeShared } = require('../support/outside');
const { recnosOf, seeded } = require('../support/people');
const { database } = require('../support/scratch');

function openSet(folder, name, options) {
  const dir = copyShared(`golden/${folder}`);
  const expected = JSON.parse(fs.readFileSync(path.join(dir, `${name}.expected.json`)));
  return {
    expected,
    table: database(dir).open(name, { indexes: expected.indexFiles, ...options }),
  };
}

/** Copies values between records, so that they suit whatever fields the table has. */
function editAtRandom(table, steps) {
  const random = seeded(steps);
  const names = table.fields.map(({ name }) => name);
  const anyRecord = () => 1 + random(table.recordCount);
  for (let step = 0; step < steps; step++) {
    const source = table.recordCount === 0 ? {} : table.get(anyRecord());
    const name = names[random(names.length)];
    const choice = table.recordCount === 0 ? 0 : random(10);
    try {
      if (choice < 2) table.append(source);
      else if (choice < 8) table.update(anyRecord(), { [name]: source[name] });
      else if (choice < 9) table.delete(anyRecord());
      else table.recall(anyRecord());
    } catch (error) {
      if (error.code !== 'DUPLICATE_KEY') throw error;
    }
  }
}

describeShared('sets written by other engines', () => {
  const sets = ['cdx', 'mdx', 'ntx'].flatMap((folder) =>
    fs
      .readdirSync(path.join(SHARED, 'golden', folder))
      .filter((file) => file.endsWith('.dbf'))
      .map((file) => [folder, path.parse(file).name]),
  );

  test.each(sets)('%s/%s lists every tag in the recorded order', (folder, name) => {
    const { table, expected } = openSet(folder, name, { readOnly: true });
    expect(table.recordCount).toBe(expected.recordCount);
    expect(table.tags).toHaveLength(expected.tags.length);
    for (const tag of expected.tags) {
      expect(recnosOf(table, tag.name)).toEqual(tag.recnos);
      expect(recnosOf(table, tag.name, { reverse: true })).toEqual(tag.recnos.toReversed());
    }
    expect(table.check().problems).toEqual([]);
  });

  test.each(sets)('%s/%s stays sound through random edits', (folder, name) => {
    const { table } = openSet(folder, name);
    editAtRandom(table, 1500);
    expect(table.check().problems).toEqual([]);
    table.pack();
    expect(table.check().problems).toEqual([]);
  });
});
