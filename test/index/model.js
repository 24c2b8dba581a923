// What a table's tags should hold, worked out with arrays and sorting.
'use strict';

const FIELDS = [
  { name: 'NAME', type: 'C', length: 90 },
  { name: 'KIND', type: 'C', length: 80 },
  { name: 'CODE', type: 'C', length: 70 },
  { name: 'AMOUNT', type: 'N', length: 9, decimals: 2 },
  { name: 'BORN', type: 'D' },
];

const text = (name) => (row) => row[name].padEnd(90);
const amount = (row) => row.AMOUNT ?? 0;

/** Each has a definition, the field that it orders, and the same order in JavaScript. */
function tagsFor(format) {
  const born = (row) => row.BORN ?? (format === 'mdx' ? 'last' : '');
  return [
    { name: 'NAME', expression: 'NAME', keyOf: text('NAME') },
    { name: 'NAMEDOWN', expression: 'NAME', descending: true, keyOf: text('NAME') },
    { name: 'KIND', expression: 'KIND', keyOf: text('KIND') },
    { name: 'KINDDOWN', expression: 'KIND', descending: true, keyOf: text('KIND') },
    { name: 'CODE', expression: 'CODE', unique: 'first', keyOf: text('CODE') },
    { name: 'AMOUNT', expression: 'AMOUNT', keyOf: amount },
    { name: 'AMOUNTDOWN', expression: 'AMOUNT', descending: true, keyOf: amount },
    { name: 'BORN', expression: 'BORN', keyOf: born },
    {
      name: 'RICH',
      expression: 'NAME',
      filter: 'AMOUNT > 0 .AND. .NOT. DELETED()',
      keyOf: text('NAME'),
      admits: (row) => amount(row) > 0 && !row.deleted,
    },
  ];
}

const compare = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

class Model {
  rows = [];
  /** The record that each CODE is indexed for. */
  #holders = new Map();

  constructor(format) {
    this.format = format;
    this.tags = tagsFor(format);
  }

  get definitions() {
    return this.tags.map(({ name, expression, filter, unique, descending }) => ({
      name,
      expression,
      filter,
      unique,
      descending,
    }));
  }

  append(row) {
    this.#claim(row.CODE, this.rows.push({ ...row }));
  }

  update(recno, values) {
    const row = this.rows[recno - 1];
    const before = row.CODE;
    Object.assign(row, values);
    if (row.CODE === before) return;
    if (this.#holders.get(before) === recno) this.#holders.delete(before);
    this.#claim(row.CODE, recno);
  }

  reindex() {
    this.#holders.clear();
    for (const [i, row] of this.rows.entries()) this.#claim(row.CODE, i + 1);
  }

  pack() {
    this.rows = this.rows.filter((row) => !row.deleted);
    this.reindex();
  }

  /** Negative if key `a` comes before key `b` in the tag. */
  order(tag, a, b) {
    return tag.descending ? compare(b, a) : compare(a, b);
  }

  /** Only a CDX, which is read backwards, turns equal keys round in a descending tag. */
  entries(tag) {
    const ties = tag.descending && this.format === 'cdx' ? -1 : 1;
    return this.rows
      .map((row, i) => ({ row, key: tag.keyOf(row), recno: i + 1 }))
      .filter(({ row, recno }) =>
        tag.unique ? this.#holders.get(row.CODE) === recno : (tag.admits?.(row) ?? true),
      )
      .sort((a, b) => this.order(tag, a.key, b.key) || ties * (a.recno - b.recno));
  }

  #claim(code, recno) {
    if (!this.#holders.has(code)) this.#holders.set(code, recno);
  }
}

/** Names share prefixes and vary in length, so that a CDX's leaves vary too. */
function randomRow(random) {
  const word = (longest) =>
    Array.from({ length: random(longest) }, () => 'abc'[random(3)]).join('');
  return {
    NAME: word(random(3) === 0 ? 6 : 90),
    KIND: ['', 'one', 'two'][random(3)],
    CODE: `code ${random(900)}`,
    AMOUNT: random(20) === 0 ? null : (random(4000) - 1500) / [1, 100][random(2)],
    BORN: random(10) === 0 ? null : new Date(random(400) * 864e5).toISOString().slice(0, 10),
  };
}

module.exports = { FIELDS, Model, randomRow };
