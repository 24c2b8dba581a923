// Joins each book to its sales, and then filters, sorts and totals the joined rows.
'use strict';

const { BOOKS, withDatabase } = require('./support');

withDatabase((db) => {
  const books = db.create('books', BOOKS);
  const sales = db.create('sales', {
    fields: [
      { name: 'BOOK', type: 'C', length: 20 },
      { name: 'COPIES', type: 'N', length: 3 },
    ],
    tags: [{ name: 'BOOK', expression: 'BOOK' }],
    rows: [
      { BOOK: 'Emma', COPIES: 2 },
      { BOOK: 'Dracula', COPIES: 7 },
      { BOOK: 'Emma', COPIES: 4 },
      { BOOK: 'Persuasion', COPIES: 1 },
    ],
  });

  const joined = books.query().join(sales, { on: 'TITLE', tag: 'BOOK', type: 'scan' });
  for (const row of joined.rows()) console.log(row.TITLE, row.SALES?.COPIES ?? 'unsold');

  const large = joined.where('SALES->COPIES > ?', 3).orderBy('SALES->COPIES', 'desc');
  for (const row of large.rows()) console.log(`Large sale: ${row.SALES.COPIES} of ${row.TITLE}`);

  const sold = joined.where('SALES->COPIES > 0');
  for (const row of sold.summarize({ by: 'AUTHOR', copies: 'SUM(SALES->COPIES)' }))
    console.log(`${row.AUTHOR}: ${row.copies}`);
});
