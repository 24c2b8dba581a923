import xbasedb = require('xbasedb');

const table = new xbasedb.Database().create('untyped', {
  fields: [{ name: 'ID', type: 'N', length: 5 }],
});
export const recno: number = table.append({ ID: 1 });
export const count: number = table.query().where('ID > ?', 0).count();
