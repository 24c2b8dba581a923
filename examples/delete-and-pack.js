// Deleting only marks a record. Packing removes the marked ones, and renumbers the rest.
'use strict';

const { BOOKS, titles, withDatabase } = require('./support');

withDatabase((db) => {
  const books = db.create('books', BOOKS);
  books.delete(1);
  books.delete(2);
  books.recall(1);
  console.log(`${books.recordCount} records: ${titles(books.rows())}`);
  console.log(`With the marked one: ${titles(books.rows({ includeDeleted: true }))}`);

  console.log(`Packing removed ${books.pack()}`);
  console.log(`${books.recordCount} records, and number 2 is ${books.get(2).TITLE}`);
});
