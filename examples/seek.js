// Finds records through a tag: by a whole key, by its start, one after another, and by range.
'use strict';

const { BOOKS, titles, withDatabase } = require('./support');

withDatabase((db) => {
  const books = db.create('books', {
    ...BOOKS,
    tags: [
      { name: 'AUTHOR', expression: 'UPPER(AUTHOR)' },
      { name: 'YEAR', expression: 'YEAR' },
    ],
  });
  console.log(`1871: ${books.find('YEAR', 1871).TITLE}`);

  const cursor = books.cursor({ tag: 'AUTHOR' });
  for (let found = cursor.seek('AUS'); found; found = cursor.seekNext('AUS'))
    console.log(`AUS: ${cursor.get('TITLE')}`);
  if (!cursor.seek('HARDY')) console.log(`No HARDY, and next comes ${cursor.get('AUTHOR')}`);

  console.log(`1800 to 1850: ${titles(books.rows({ tag: 'YEAR', from: 1800, to: 1850 }))}`);
});
