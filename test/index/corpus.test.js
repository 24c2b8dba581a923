'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { SHARED, copyShared, describeShared } = require('../support/outside');
const { recnosOf } = require('../support/people');
const { database, snapshot } = require('../support/scratch');
const { editAtRandom } = require('./edits');
const { readEntries } = require('./stored-entries');

function indexedTables() {
  const root = path.join(SHARED, 'corpus');
  return fs
    .readdirSync(root, { recursive: true })
    .filter((file) => file.endsWith('.expected.json'))
    .map((file) => ({
      folder: path.dirname(file),
      name: path.basename(file, '.expected.json'),
      expected: JSON.parse(fs.readFileSync(path.join(root, file))),
    }))
    .filter(({ expected }) => expected.tags?.length > 0);
}

function open({ folder, name, expected }, options) {
  const dir = copyShared(`corpus/${folder}`);
  const table = database(dir).open(name, {
    indexes: expected.indexFiles,
    encoding: expected.encoding ?? undefined,
    ...options,
  });
  return { dir, table };
}

/** Tables with an index that cannot be written: an NDX, or a bitmap of Visual FoxPro 9. */
function isReadOnly({ expected }) {
  return expected.uncheckedTags?.length > 0 || /\.ndx$/i.test(expected.indexFiles[0]);
}

const isStale = ({ expected }) => expected.tags.some(({ stale }) => stale);

describeShared('the indexes of real tables', () => {
  const tables = indexedTables();

  test.each(tables)('$folder/$name lists every tag in the recorded order', (set) => {
    const { table } = open(set, { readOnly: true });
    for (const tag of set.expected.tags) {
      expect(table.tags.find(({ name }) => name === tag.name)).toMatchObject({
        expression: tag.expression,
        filter: tag.filter ?? '',
        descending: tag.descending ?? false,
        unique: tag.candidate ? 'reject' : tag.unique ? 'first' : false,
      });
      const recnos = recnosOf(table, tag.name);
      expect(recnos).toHaveLength(tag.count);
      expect(recnos.slice(0, 200)).toEqual(tag.recnos);
      expect(recnosOf(table, tag.name, { reverse: true })).toEqual(recnos.toReversed());
    }
  });

  test.each(tables)('$folder/$name: check reports the stale tags and no others', (set) => {
    const { problems } = open(set, { readOnly: true }).table.check();
    const stale = set.expected.tags.filter((tag) => tag.stale).map(({ name }) => name);
    const subjects = problems.map((problem) => /, tag ([^:,]+)/.exec(problem)?.[1] ?? problem);
    expect([...new Set(subjects)]).toEqual(stale);
  });

  // Check compares every key that can be computed, so no key may have escaped it.
  test.each(tables)('$folder/$name: the keys of every tag can be computed', (set) => {
    const { table } = open(set, { readOnly: true });
    for (const { name } of set.expected.tags) expect(() => table.find(name, null)).not.toThrow();
  });

  test.each(tables.filter((set) => !isReadOnly(set)))(
    '$folder/$name: a rebuild gives the stored keys',
    (set) => {
      const { dir, table } = open(set);
      const sound = set.expected.tags.filter(({ stale }) => !stale);
      const read = () =>
        sound.map(({ file, name }) => readEntries(path.join(dir, file), name).sort());
      const before = read();
      expect(before.map(({ length }) => length)).toEqual(sound.map(({ count }) => count));
      table.reindex();
      expect(read()).toEqual(before);
      expect(table.check().problems).toEqual([]);
    },
  );

  test.each(tables.filter((set) => !isReadOnly(set) && !isStale(set)))(
    '$folder/$name stays sound through random edits',
    (set) => {
      const { table } = open(set);
      editAtRandom(table, 300);
      expect(table.check().problems).toEqual([]);
    },
  );

  test.each(tables.filter((set) => isReadOnly(set) || isStale(set)))(
    '$folder/$name refuses a write that its index could not follow',
    (set) => {
      const { dir, table } = open(set);
      const before = snapshot(dir);
      expect(() => table.append({})).toFailWith('STALE_INDEX', 'tag ');
      expect(snapshot(dir)).toEqual(before);
    },
  );

  test.each(tables.filter(({ name }) => name.startsWith('ndx-')))(
    '$folder/$name finds every record by its key',
    (set) => {
      const { table } = open(set, { readOnly: true });
      const [{ name, expression }] = set.expected.tags;
      const field = expression.toUpperCase();
      for (const row of table.rows()) expect(table.find(name, row[field])[field]).toBe(row[field]);
    },
  );
});
