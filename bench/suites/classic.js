// The loop of a ported program, d4skip and f4str on every field, beside rows() on the same table.
'use strict';

const path = require('node:path');

const { Database } = require('../..');
const { FIELDS, generateRows } = require('../workload');

const MODES = { exclusive: 1, shared: 0 };

function withTable(dir, count, scan) {
  const db = new Database(dir);
  db.create('people', { fields: FIELDS, rows: generateRows(count) }).close();
  return scan(db).finally(() => db.close());
}

/** Uses every field, in a way that is the same for padded text and for values. */
function scanRows(table) {
  let sum = 0;
  for (const { ID, NAME, CITY, AMOUNT, BORN, ACTIVE } of table.rows()) {
    const amount = ((AMOUNT * 100 + 0.5) | 0) % 10;
    const letters = NAME.charCodeAt(0) + CITY.charCodeAt(0) + BORN.charCodeAt(9);
    sum = (sum + (ID % 10) + amount + letters + (ACTIVE ? 84 : 70)) | 0;
  }
  return sum;
}

function scanClassic({ d4field, d4skip, d4top, f4str }, data) {
  const [id, name, city, amount, born, active] = FIELDS.map((field) => d4field(data, field.name));
  let sum = 0;
  for (let rc = d4top(data); rc === 0; rc = d4skip(data, 1)) {
    const digits = f4str(id).charCodeAt(9) + f4str(amount).charCodeAt(11) - 2 * 48;
    const letters =
      f4str(name).charCodeAt(0) + f4str(city).charCodeAt(0) + f4str(born).charCodeAt(7);
    sum = (sum + digits + letters + f4str(active).charCodeAt(0)) | 0;
  }
  return sum;
}

function rows({ count, dir, time }) {
  return withTable(dir, count, async (db) => {
    for (const access of Object.keys(MODES)) {
      const table = db.open('people', { access });
      await time(`scan, ${access}`, () => scanRows(table));
      table.close();
    }
  });
}

function xbasedb({ count, dir, time }) {
  const classic = require('../../dist/classic');
  return withTable(dir, count, async () => {
    for (const [access, mode] of Object.entries(MODES)) {
      const cb = classic.code4init('fox');
      classic.code4accessMode(cb, mode);
      const data = classic.d4open(cb, path.join(dir, 'people'));
      await time(`scan, ${access}`, () => scanClassic(classic, data));
      classic.code4initUndo(cb);
    }
  });
}

module.exports = {
  title: 'The classic API beside rows()',
  engines: { xbasedb, rows },
  phases: Object.keys(MODES).map((access) => ({
    name: `scan, ${access}`,
    against: 'rows',
    target: 0.5,
  })),
};
