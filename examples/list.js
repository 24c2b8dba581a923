// Lists a table's records: first with rows(), then backwards with a cursor.
'use strict';

const { BOOKS, withDatabase } = require('./support');

withDatabase((db) => {
  const books = db.create('books', BOOKS);
  for (const book of books.rows({ meta: true }))
    console.log(book.$recno, book.TITLE.padEnd(12), book.YEAR);

  const cursor = books.cursor();
  for (let found = cursor.bottom(); found; found = cursor.skip(-1))
    console.log(cursor.recno, cursor.get('AUTHOR'));
});
