// The main table with a Cyrillic letter in every four, in code pages of each kind.
'use strict';

const { suiteOf } = require('../variant');
const { makeRows } = require('../workload');

function makeCyrillicRows(count) {
  const codeOf = (letter, i) =>
    i % 4 === 0 ? 0x430 + (letter.charCodeAt() % 32) : letter.charCodeAt();
  const mixed = (text) => String.fromCharCode(...Array.from(text, codeOf));
  const rows = makeRows(count);
  const cities = new Map();
  for (const row of rows) {
    row.NAME = mixed(row.NAME);
    if (!cities.has(row.CITY)) cities.set(row.CITY, mixed(row.CITY));
    row.CITY = cities.get(row.CITY);
  }
  return rows;
}

module.exports = suiteOf('The main table with Cyrillic text', makeCyrillicRows, {
  cp1251: { encoding: 'cp1251' },
  'utf-8': { encoding: 'utf-8' },
  gbk: { encoding: 'gbk' },
});
