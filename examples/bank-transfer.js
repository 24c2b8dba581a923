// A transfer changes two records. In a transaction both changes happen, or neither does.
'use strict';

const { withDatabase } = require('./support');

withDatabase((db) => {
  const accounts = db.create('accounts', {
    fields: [
      { name: 'NUMBER', type: 'N', length: 5 },
      { name: 'BALANCE', type: 'N', length: 10, decimals: 2 },
    ],
    tags: [{ name: 'NUMBER', expression: 'NUMBER' }],
    rows: [
      { NUMBER: 100, BALANCE: 500 },
      { NUMBER: 200, BALANCE: 20 },
    ],
  });

  function book(number, amount) {
    const account = accounts.find('NUMBER', number, { meta: true });
    if (account === undefined) throw new Error(`There is no account ${number}`);
    accounts.withLock(account.$recno, ({ BALANCE }) =>
      accounts.update(account.$recno, { BALANCE: BALANCE + amount }),
    );
  }

  function transfer(from, to, amount) {
    try {
      db.transaction(() => {
        book(from, -amount);
        book(to, amount);
      });
    } catch (error) {
      console.log(`Rolled back: ${error.message}`);
    }
    console.log(
      Array.from(accounts.rows(), (row) => `${row.NUMBER} has ${row.BALANCE}`).join(', '),
    );
  }

  transfer(100, 200, 75.5);
  transfer(100, 999, 10);
});
