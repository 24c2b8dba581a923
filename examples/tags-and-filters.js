// A tag keeps the records in an order. It can run downward, leave records out, or refuse duplicates.
'use strict';

const { BOOKS, titles, withDatabase } = require('./support');

withDatabase((db) => {
  const books = db.create('books', BOOKS);
  books.createTags([
    { name: 'TITLE', expression: 'UPPER(TITLE)', unique: 'reject' },
    { name: 'NEWEST', expression: 'YEAR', descending: true },
    { name: 'SHELF', expression: 'AUTHOR + STR(YEAR, 4)', filter: 'IN_STOCK' },
  ]);
  for (const tag of ['TITLE', 'NEWEST', 'SHELF'])
    console.log(`${tag}: ${titles(books.rows({ tag }))}`);

  books.update(2, { IN_STOCK: true });
  console.log(`After a delivery: ${titles(books.rows({ tag: 'SHELF' }))}`);

  try {
    books.append({ TITLE: 'EMMA' });
  } catch (error) {
    console.log(`A second Emma: ${error.code}`);
  }
});
