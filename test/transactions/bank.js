// Accounts, and a ledger of the transfers between them.
'use strict';

const ACCOUNTS = 20;
const OPENING_BALANCE = 1000;

function createBank(db, dialect = 'foxpro', ledgerDialect = dialect) {
  const accounts = db.create('accounts', {
    dialect,
    fields: [
      { name: 'ID', type: 'N', length: 6 },
      { name: 'OWNER', type: 'C', length: 20 },
      { name: 'BALANCE', type: 'N', length: 10 },
      { name: 'NOTES', type: 'M' },
    ],
    tags: [
      { name: 'ID', expression: 'ID', unique: 'reject' },
      { name: 'BALANCE', expression: 'BALANCE', filter: '.NOT. DELETED()' },
    ],
    rows: Array.from({ length: ACCOUNTS }, (_, i) => ({
      ID: i + 1,
      OWNER: `Owner ${i + 1}`,
      BALANCE: OPENING_BALANCE,
      NOTES: `opened ${i + 1}`,
    })),
  });
  const ledger = db.create('ledger', {
    dialect: ledgerDialect,
    fields: [
      { name: 'REF', type: 'C', length: 16 },
      { name: 'SOURCE', type: 'N', length: 6 },
      { name: 'TARGET', type: 'N', length: 6 },
      { name: 'AMOUNT', type: 'N', length: 10 },
      { name: 'REASON', type: 'M' },
    ],
    tags: [{ name: 'REF', expression: 'REF' }],
  });
  return { db, accounts, ledger };
}

function openBank(db, options) {
  return { db, accounts: db.open('accounts', options), ledger: db.open('ledger', options) };
}

/** Call it inside a transaction. */
function transfer({ db, accounts, ledger }, ref, source, target, amount) {
  db.lock([source, target].map((recno) => ({ table: accounts, recno })));
  accounts.update(source, { BALANCE: accounts.get(source).BALANCE - amount, NOTES: `paid ${ref}` });
  ledger.append({ REF: ref, SOURCE: source, TARGET: target, AMOUNT: amount, REASON: `for ${ref}` });
  accounts.update(target, { BALANCE: accounts.get(target).BALANCE + amount });
}

/** A table's rows, and the order of each tag. */
function contentsOf(table) {
  const all = { meta: true, includeDeleted: true };
  const order = (tag) => Array.from(table.rows({ ...all, tag, fields: [] }), (row) => row.$recno);
  return {
    rows: [...table.rows(all)],
    tags: Object.fromEntries(table.tags.map(({ name }) => [name, order(name)])),
    problems: table.check().problems,
  };
}

function stateOf({ accounts, ledger }) {
  return { accounts: contentsOf(accounts), ledger: contentsOf(ledger) };
}

module.exports = { ACCOUNTS, OPENING_BALANCE, contentsOf, createBank, openBank, stateOf, transfer };
