// Clipper keeps each tag in an NTX file. A group file lists those that open with the table.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { BOOKS, titles, withDatabase } = require('./support');

withDatabase((db) => {
  const created = db.create('books', {
    ...BOOKS,
    dialect: 'clipper',
    tags: [
      { name: 'TITLE', expression: 'TITLE' },
      { name: 'AUTHOR', expression: 'AUTHOR' },
    ],
  });
  created.createTags([{ name: 'BY_YEAR', expression: 'YEAR' }], { file: 'by_year.ntx' });
  created.close();
  const group = fs.readFileSync(path.join(db.dir, 'books.cgp'), 'latin1');
  console.log(`The group file lists: ${group.trim().split(/\s+/).join(', ')}`);

  // An index outside the group is kept current only while it is open.
  const books = db.open('books', { indexes: ['by_year.ntx'] });
  console.log(`Open tags: ${books.tags.map((tag) => tag.name).join(', ')}`);
  books.append({ TITLE: 'Ivanhoe', AUTHOR: 'Scott', YEAR: 1819 });
  console.log(titles(books.rows({ tag: 'BY_YEAR' })));
});
