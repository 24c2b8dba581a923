// Creates a table with a memo and a tag, adds a record, and shows what the files then say.
'use strict';

const { withDatabase } = require('./support');

withDatabase((db) => {
  const created = db.create('parts', {
    dialect: 'foxpro',
    fields: [
      { name: 'CODE', type: 'C', length: 6 },
      { name: 'PRICE', type: 'N', length: 8, decimals: 2 },
      { name: 'ADDED', type: 'D' },
      { name: 'NOTES', type: 'M' },
    ],
    tags: [{ name: 'CODE', expression: 'CODE' }],
  });
  created.append({ CODE: 'M4-20', PRICE: 0.35, ADDED: '2024-02-29', NOTES: 'Sold by the box.' });
  created.close();

  const parts = db.open('parts');
  console.log(`${parts.alias}: ${parts.dialect}, ${parts.recordCount} record`);
  for (const { name, type, length, decimals } of parts.fields)
    console.log(name, type, length, decimals);
  console.log(JSON.stringify(parts.get(1)));
});
