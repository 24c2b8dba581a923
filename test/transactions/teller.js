// node teller.js DIR NAME OPTIONS: makes transfers until its input closes, and prints the reference
// of each that has been committed.
'use strict';

const fs = require('node:fs');

const { Database } = require('../..');
const { seeded } = require('../support/people');
const { ACCOUNTS, openBank, transfer } = require('./bank');

const [dir, name, options] = process.argv.slice(2);
const bank = openBank(new Database(dir, JSON.parse(options)));
const random = seeded(Number(name));
let count = 0;
let stopped = false;

function next() {
  if (stopped) return;
  const ref = `${name}-${count++}`;
  const source = random(ACCOUNTS);
  const target = (source + 1 + random(ACCOUNTS - 1)) % ACCOUNTS;
  bank.db.transaction(() => {
    // In one group, so that two tellers cannot wait for each other. A dBASE III memo needs the
    // append lock of its table.
    const { accounts, ledger } = bank;
    bank.db.lock([
      { table: accounts, append: true },
      { table: ledger, append: true },
      { table: accounts, recno: source + 1 },
      { table: accounts, recno: target + 1 },
    ]);
    transfer(bank, ref, source + 1, target + 1, 1 + random(50));
  });
  fs.writeSync(1, `${ref}\n`);
  setTimeout(next, name === '0' ? 3 : 0);
}

process.stdin.on('end', () => (stopped = true)).resume();
next();
