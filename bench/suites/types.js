// The main table's rows in fields of other types, and in another form.
'use strict';

const { suiteOf } = require('../variant');
const { FIELDS, makeRows } = require('../workload');

const withTypes = (types) =>
  FIELDS.map((field) => (field.name in types ? { name: field.name, ...types[field.name] } : field));

module.exports = suiteOf('The main table with other field types', makeRows, {
  'I, V, Y and T fields': {
    fields: withTypes({
      ID: { type: 'I' },
      NAME: { type: 'V', length: 30 },
      CITY: { type: 'V', length: 20, nullable: true },
      AMOUNT: { type: 'Y' },
      BORN: { type: 'T' },
    }),
    change: (row) => ({ ...row, BORN: Buffer.from(`${row.BORN}T12:34:56`).toString() }),
  },
  'F(19,11)': { fields: withTypes({ AMOUNT: { type: 'F', length: 19, decimals: 11 } }) },
  'Lower case and Dates': {
    change: ({ ID, NAME, CITY, AMOUNT, BORN, ACTIVE }) => ({
      id: ID,
      name: NAME,
      city: CITY,
      amount: AMOUNT,
      born: new Date(BORN),
      active: ACTIVE,
    }),
  },
});
