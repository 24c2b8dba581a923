// Tables and memo files put together byte by byte, so that they can be as odd as real ones.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

const { database, scratchDir } = require('../support/scratch');

const DIALECTS = ['foxpro', 'vfp', 'dbase3', 'dbase4', 'clipper'];

/** Joins Latin-1 text, arrays of bytes and buffers. */
function bytes(...parts) {
  return Buffer.concat(
    parts.map((part) =>
      typeof part === 'string' ? Buffer.from(part, 'latin1') : Buffer.from(part),
    ),
  );
}

function pad(part, size, filler = 0) {
  const out = Buffer.alloc(size, filler);
  bytes(part).copy(out);
  return out;
}

function le32(value) {
  return Buffer.from(Uint32Array.of(value).buffer);
}

function be32(value) {
  return le32(value).reverse();
}

function descriptor([name, type, length, decimals = 0, flags = 0]) {
  return pad(bytes(pad(name, 11), type, le32(0), [length, decimals, flags]), 32);
}

function descriptor7([name, type, length, next = 0]) {
  return pad(bytes(pad(name, 32), type, pad([length], 9), le32(next)), 48);
}

/**
 * A table file. Each field is `[name, type, length, decimals, flags]`, and each record is its bytes.
 * With `driver` the field list is dBASE 7's, where the fourth item is the next autoincrement value.
 */
function dbf({ fields, records = [], version = 3, language = 3, terminator = '\r', ...rest }) {
  const list =
    rest.driver === undefined
      ? fields.map(descriptor)
      : [pad(rest.driver, 36), ...fields.map(descriptor7)];
  const header = bytes(Buffer.alloc(32), ...list, terminator);
  header.set([version, 99, 12, 31]);
  header.writeUInt32LE(rest.count ?? records.length, 4);
  header.writeUInt16LE(rest.headerLength ?? header.length, 8);
  header.writeUInt16LE(rest.recordLength ?? fields.reduce((sum, field) => sum + field[2], 1), 10);
  header.set([rest.flags ?? 0, language], 28);
  return bytes(header, ...records, rest.tail ?? '\x1A');
}

/** An FPT file of 64-byte blocks whose memos, each `[kind, data]`, start at block 8. */
function fpt(...memos) {
  const blocks = memos.map(([kind, data]) => {
    const memo = bytes(be32(kind), be32(data.length), data);
    return pad(memo, Math.ceil(memo.length / 64) * 64);
  });
  const body = bytes(...blocks);
  return bytes(pad(bytes(be32(8 + body.length / 64), be32(64)), 512), body);
}

/** A new folder with these files. */
function folderOf(files) {
  const dir = scratchDir();
  for (const [name, contents] of Object.entries(files))
    fs.writeFileSync(path.join(dir, name), contents);
  return dir;
}

/** Opens `t.dbf`, made from `layout`, in a new folder. */
function openBuilt(layout, options, companions = {}) {
  return database(folderOf({ 't.dbf': dbf(layout), ...companions })).open('t', options);
}

/** A file beside the table, by its extension. */
function fileOf(table, extension) {
  return table.path.replace(/[^.]*$/, extension);
}

/** One field's values in all records. */
function column(table, name = table.fields[0].name) {
  return Array.from(table.rows({ includeDeleted: true }), (row) => row[name]);
}

/** Closes the table, and opens it in another database. */
function reopen(table, options) {
  table.close();
  return database(path.dirname(table.path)).open(table.path, options);
}

module.exports = {
  DIALECTS,
  be32,
  bytes,
  column,
  dbf,
  fileOf,
  folderOf,
  fpt,
  le32,
  openBuilt,
  pad,
  reopen,
};
