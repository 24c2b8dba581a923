// Reads index files from their bytes, with no help from the engine.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

/**
 * @typedef {object} StoredPage
 * @property {number} at - Its offset in the file.
 * @property {number} depth - 1 for the root.
 * @property {boolean} leaf
 * @property {{ key: Buffer, recno: number, at: number }[]} entries - `at` is where the record number is.
 */

/** A CDX leaves its padding out, and here it comes back as zeros. */
function cdxLeaf(bytes, at, count, length) {
  const [recnoBits, duplicateBits, , width] = bytes.subarray(at + 20, at + 24);
  let end = at + 512;
  let previous = Buffer.alloc(length);
  return Array.from({ length: count }, (_, i) => {
    const slot = at + 24 + i * width;
    const word = bytes.readUIntLE(slot, width);
    const counts = Math.floor(word / 2 ** recnoBits);
    const duplicate = counts % 2 ** duplicateBits;
    const stored = length - duplicate - (counts >> duplicateBits);
    const key = Buffer.alloc(length);
    previous.copy(key, 0, 0, duplicate);
    bytes.copy(key, duplicate, end - stored, end);
    end -= stored;
    previous = key;
    return { key, recno: word % 2 ** recnoBits, at: slot };
  });
}

function cdxTree(bytes, header) {
  const length = bytes.readUInt16LE(header + 12);
  const read = (at) => {
    const count = bytes.readUInt16LE(at + 2);
    if (bytes[at] & 2) return { entries: cdxLeaf(bytes, at, count, length), children: [] };
    const child = (_, i) => bytes.readUInt32BE(at + 12 + (i + 1) * (length + 8) - 4);
    return { entries: [], children: Array.from({ length: count }, child) };
  };
  return { header, root: bytes.readUInt32LE(header), read };
}

function cdx(bytes, name) {
  const listed = pagesOf(cdxTree(bytes, 0)).flatMap(({ entries }) => entries);
  return cdxTree(bytes, listed.find(({ key }) => textOf(key) === name).recno);
}

/** `item(i)` gives the offset of an item whose first four bytes are its child. */
function itemPage(bytes, count, item, { leaf, recnoAt, keyAt, length, unit, hasEntries }) {
  const entry = (_, i) => ({
    key: bytes.subarray(item(i) + keyAt, item(i) + keyAt + length),
    recno: bytes.readUInt32LE(item(i) + recnoAt),
    at: item(i) + recnoAt,
  });
  const child = (_, i) => bytes.readUInt32LE(item(i)) * unit;
  return {
    entries: Array.from({ length: hasEntries ? count : 0 }, entry),
    children: Array.from({ length: leaf ? 0 : count + 1 }, child),
  };
}

function ntx(bytes) {
  const shape = { recnoAt: 4, keyAt: 8, length: bytes.readUInt16LE(14), unit: 1, hasEntries: true };
  const read = (at) => {
    const item = (i) => at + bytes.readUInt16LE(at + 2 + 2 * i);
    const leaf = bytes.readUInt32LE(item(0)) === 0;
    return itemPage(bytes, bytes.readUInt16LE(at), item, { ...shape, leaf });
  };
  return { header: 0, root: bytes.readUInt32LE(4), read };
}

function mdx(bytes, name) {
  let slot = 544;
  while (textOf(bytes.subarray(slot + 4, slot + 15)) !== name && slot < 2048) slot += 32;
  const header = bytes.readUInt32LE(slot) * 512;
  const shape = { recnoAt: 0, keyAt: 4, length: bytes.readUInt16LE(header + 12), unit: 512 };
  const read = (at) => {
    const item = (i) => at + 8 + i * bytes.readUInt16LE(header + 18);
    const count = bytes.readUInt16LE(at);
    const leaf = bytes.readUInt32LE(item(count)) === 0;
    return itemPage(bytes, count, item, { ...shape, leaf, hasEntries: leaf });
  };
  return { header, root: bytes.readUInt32LE(header) * 512, read };
}

function textOf(bytes) {
  return bytes.toString('latin1').replace(/[ \0]+$/, '');
}

function pagesOf({ root, read }, at = root, depth = 1) {
  const { entries, children } = read(at);
  const below = children.flatMap((child) => pagesOf({ read }, child, depth + 1));
  return [{ at, depth, leaf: children.length === 0, entries }, ...below];
}

/** @returns {{ header: number, pages: StoredPage[] }} The root comes first, and leaves go left to right. */
function readTree(file, name) {
  const reader = { '.cdx': cdx, '.ntx': ntx, '.mdx': mdx }[path.extname(file).toLowerCase()];
  const tree = reader(fs.readFileSync(file), name);
  return { header: tree.header, pages: pagesOf(tree) };
}

function depthOf(file, name) {
  return readTree(file, name).pages.reduce((most, { depth }) => Math.max(most, depth), 0);
}

/** Each entry as "key in hex, record", in no order. A CDX's blanks are zeros, like its padding. */
function readEntries(file, name) {
  const plain = (key) =>
    /\.cdx$/i.test(file)
      ? key.map((byte) => (byte === 0x20 ? 0 : byte)).toString('hex')
      : key.toString('hex').replace(/^..010{20}$/, 'zero');
  return readTree(file, name).pages.flatMap(({ entries }) =>
    entries.map(({ key, recno }) => `${plain(key)} ${recno}`),
  );
}

module.exports = { depthOf, readEntries, readTree };
