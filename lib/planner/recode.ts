// Carries text from one code page to another. `native/expr/recode_ops.cc` lays the table out.

import type { Encoding } from '../codec/encoding';
import type { Node } from '../expression/term';

const SIZES = 256;
const ENTRY = 4;
const THREE_BYTES_AT = 0x10000;

function sizeByLead(encoding: Encoding, lead: number): number {
  if (lead < 0x80 || encoding.characters !== undefined) return 1;
  if (encoding.name === 'utf-8') return lead < 0xc2 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  return encoding.decode(Buffer.of(lead)) === '\uFFFD' ? 2 : 1;
}

function makeTable(from: Encoding, to: Encoding): Uint8Array {
  const utf8 = from.name === 'utf-8';
  const entries = from.characters ? SIZES : utf8 ? 2 * THREE_BYTES_AT : THREE_BYTES_AT;
  const table = new Uint8Array(SIZES + entries * ENTRY);
  const add = (index: number, character: string): void => {
    const bytes = to.tryEncode(character);
    if (bytes !== undefined && bytes.length < ENTRY)
      table.set([bytes.length, ...bytes], SIZES + index * ENTRY);
  };
  for (let lead = 0; lead < SIZES; lead++) {
    table[lead] = sizeByLead(from, lead);
    add(lead, from.decode(Buffer.of(lead)));
    for (let trail = 0; table[lead] === 2 && trail < SIZES; trail++)
      add(lead * SIZES + trail, from.decode(Buffer.of(lead, trail)));
  }
  for (let point = 0x800; utf8 && point <= 0xffff; point++) {
    if (to.bytes?.[point] !== 0) add(THREE_BYTES_AT + point, String.fromCharCode(point));
  }
  return table;
}

const tables = new Map<string, Uint8Array>();

/** Text with a character that `to` lacks becomes NULL. */
export function recode(text: Node, from: Encoding, to: Encoding): Node {
  if (from === to) return text;
  const key = `${from.name} ${to.name}`;
  if (!tables.has(key)) tables.set(key, makeTable(from, to));
  return { op: 'recode', args: [text], constant: tables.get(key) };
}
