// Each Database is one user, in this process or another. Locks keep their changes apart.
'use strict';

const { Database } = require('xbasedb');

const { BOOKS, withDatabase } = require('./support');

withDatabase((db) => {
  const mine = db.create('books', BOOKS);
  const other = new Database(db.dir, { lockTimeout: 0 });
  const theirs = other.open('books');

  mine.lock(3);
  try {
    theirs.update(3, { IN_STOCK: false });
  } catch (error) {
    console.log(`Their update: ${error.code}`);
  }
  console.log(`They can still read ${theirs.get(3).TITLE}`);
  mine.update(3, { YEAR: 1816 });
  mine.unlock();

  // withLock reads the record afresh, so a change that builds on it loses no one else's.
  theirs.withLock(3, (book) => theirs.update(3, { YEAR: book.YEAR - 1 }));
  console.log(`After both changes the year is ${mine.get(3).YEAR}`);
  other.close();
});
