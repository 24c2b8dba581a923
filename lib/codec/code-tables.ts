// The tables with which the engine decodes and encodes text, as `native/table/code_page.h` describes.

import iconv from 'iconv-lite';

import type { Encoding } from './encoding';

export interface CodeTables {
  readonly characters: Uint16Array;
  readonly codes: Uint16Array;
}

const UNITS = 2 ** 16;
const REPLACEMENT = '\uFFFD';
/** It is part of no longer code, so it can stand between them. */
const NEWLINE = 0x0a;
const EMPTY = new Uint16Array(0);

function asciiTable(): Uint16Array {
  const table = new Uint16Array(UNITS);
  for (let code = 0; code < 128; code++) table[code] = code;
  return table;
}

function decodingTable(name: string): Uint16Array {
  const codes = [];
  const bytes = [];
  for (let lead = 128; lead < 256; lead++) {
    codes.push(lead);
    bytes.push(lead, NEWLINE);
    for (let trail = 32; trail < 256; trail++) {
      codes.push(256 * lead + trail);
      bytes.push(lead, trail, NEWLINE);
    }
  }
  const texts = iconv.decode(Buffer.from(bytes), name).split('\n');
  const characters = asciiTable();
  if (texts.length !== codes.length + 1) return characters;
  codes.forEach((code, i) => {
    const text = texts[i]!;
    if (text.length === 1 && text !== REPLACEMENT) characters[code] = text.charCodeAt(0);
  });
  return characters;
}

/** Where several codes read as one character, iconv chooses. */
function encodingTable(name: string, characters: Uint16Array): Uint16Array {
  const wanted = Array.from(characters.filter((character) => character >= 128));
  const text = wanted.map((character) => String.fromCharCode(character)).join('\n');
  const stored = iconv.encode(text, name).toString('latin1').split('\n');
  const codes = asciiTable();
  wanted.forEach((character, i) => {
    const bytes = stored[i] ?? '';
    const code =
      bytes.length === 2 ? 256 * bytes.charCodeAt(0) + bytes.charCodeAt(1) : bytes.charCodeAt(0);
    if (bytes.length <= 2 && characters[code] === character) codes[character] = code;
  });
  return codes;
}

/** The `codes` are made when they are first asked for. */
function makeTables({ name, characters: single, bytes }: Encoding): CodeTables {
  if (name === 'utf-8') return { characters: EMPTY, codes: EMPTY };
  const characters = single ?? decodingTable(name);
  let codes: Uint16Array | undefined;
  return {
    characters,
    get codes() {
      return (codes ??= bytes ? new Uint16Array(bytes) : encodingTable(name, characters));
    },
  };
}

const known = new WeakMap<Encoding, CodeTables>();
let ascii: CodeTables | undefined;

/** @param encoding - Undefined for ASCII alone. */
export function tablesOf(encoding: Encoding | undefined): CodeTables {
  if (encoding === undefined) return (ascii ??= { characters: asciiTable(), codes: asciiTable() });
  const tables = known.get(encoding) ?? makeTables(encoding);
  known.set(encoding, tables);
  return tables;
}
