// Tags that other engines wrote never change an answer.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { SHARED, copyShared, describeShared } = require('../support/outside');
const { database } = require('../support/scratch');

describeShared('queries on sets written by other engines', () => {
  test.each(['cdx', 'mdx', 'ntx'])('%s', (folder) => {
    const dir = copyShared(`golden/${folder}`);
    let served = 0;
    for (const file of fs.readdirSync(path.join(SHARED, 'golden', folder))) {
      if (!file.endsWith('.expected.json')) continue;
      const { indexFiles: indexes } = JSON.parse(fs.readFileSync(path.join(dir, file)));
      const table = database(dir).open(file.split('.')[0], { indexes, readOnly: true });
      const expectSame = (build) => {
        const [on, off] = [true, false].map((optimize) =>
          build(table.query({ optimize, meta: true }).select()),
        );
        const plan = on.explain();
        const numbers = (query) => `${plan.text}\n${Array.from(query, (row) => row.$recno)}`;
        expect(numbers(on)).toBe(numbers(off));
        served += plan.tags.length;
      };
      for (const { expression, filter } of table.tags) {
        const within = (query) => query.where(filter || '.T.');
        for (const direction of ['asc', 'desc'])
          expectSame((query) => within(query).orderBy(expression, direction));
        for (const { key } of table.query().select({ key: expression }).offset(11).limit(2)) {
          for (const operator of typeof key === 'boolean' ? ['='] : ['=', '==', '<', '>='])
            expectSame((query) => within(query).where(`(${expression}) ${operator} ?`, key));
        }
      }
    }
    expect(served).toBeGreaterThan(50);
  });
});
