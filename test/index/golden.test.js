'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { SHARED, copyShared, describeShared } = require('../support/outside');
const { recnosOf } = require('../support/people');
const { database } = require('../support/scratch');
const { editAtRandom } = require('./edits');
const { readEntries } = require('./stored-entries');

function openSet(folder, name, options) {
  const dir = copyShared(`golden/${folder}`);
  const expected = JSON.parse(fs.readFileSync(path.join(dir, `${name}.expected.json`)));
  return {
    dir,
    expected,
    table: database(dir).open(name, { indexes: expected.indexFiles, ...options }),
  };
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

  test.each(sets)('%s/%s: a rebuild gives the stored keys', (folder, name) => {
    const { dir, table, expected } = openSet(folder, name);
    // A unique tag that was edited may lack keys, or give them to later records.
    const tags = expected.tags
      .map((tag, i) => ({ ...tag, file: expected.indexFiles[folder === 'ntx' ? i : 0] }))
      .filter(({ unique }) => !unique || name !== 'churn');
    const read = () => tags.map((tag) => readEntries(path.join(dir, tag.file), tag.name).sort());
    const before = read();
    table.reindex();
    expect(read()).toEqual(before);
    for (const tag of folder === 'cdx' || name === 'mixed' ? tags : [])
      expect(recnosOf(table, tag.name)).toEqual(tag.recnos);
  });

  test.each(sets)('%s/%s stays sound through random edits', (folder, name) => {
    const { table } = openSet(folder, name);
    editAtRandom(table, 1500);
    expect(table.check().problems).toEqual([]);
    table.pack();
    expect(table.check().problems).toEqual([]);
  });
});
