// Edits that suit any table.
'use strict';

const { seeded } = require('../support/people');

/** Copies values between records, so that they fit whatever fields the table has. */
function editAtRandom(table, steps) {
  const random = seeded(steps);
  const names = table.fields.filter((field) => !field.autoIncrement).map(({ name }) => name);
  const anyRecord = () => 1 + random(table.recordCount);
  for (let step = 0; step < steps; step++) {
    const source = table.recordCount === 0 ? {} : table.get(anyRecord(), { fields: names });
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

module.exports = { editAtRandom };
