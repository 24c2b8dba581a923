// Source text that writes the usual values of a field inside a generated row writer, where its offset
// and length are constants. It gives any other value to the field's own writer.

import { isCalendarDate } from '../date/calendar';
import { NUDGE } from './number-writers';
import type { Field, Storage } from './schema';

/** What the text needs beside `value`, `bytes` and `at`. */
export const INLINE_BINDINGS = { isCalendarDate };

/** @param otherwise - A statement that writes any value, over whatever has been tried. */
type Inline = (field: Field, otherwise: string) => string | undefined;

const text: Inline = ({ offset, length }, otherwise) => `
  let bits = 128;
  if (typeof value === 'string' && value.length <= ${length}) {
    bits = 0;
    for (let i = 0, start = at + ${offset}; i < value.length; i++) {
      const code = value.charCodeAt(i);
      bits |= code;
      bytes[start + i] = code;
    }
  }
  if (bits > 127) ${otherwise}`;

/** It takes those that are not negative and have up to nine digits. */
const number: Inline = ({ offset, length, decimals }, otherwise) => {
  const digits = Math.min(decimals > 0 ? length - 1 : length, 9);
  if (digits <= decimals) return undefined;
  const digit = 'tens = (rest / 10) | 0; bytes[--p] = 48 + rest - tens * 10; rest = tens;';
  return `
    const units = typeof value === 'number' && value >= 0 ? value * 1e${decimals} * ${NUDGE} + 0.5 : Infinity;
    if (units < 1e${digits}) {
      let rest = units | 0, p = at + ${offset + length}, tens;
      ${decimals > 0 ? `${digit.repeat(decimals)} bytes[--p] = 46;` : ''}
      do { ${digit} } while (rest !== 0);
    } else ${otherwise}`;
};

const date: Inline = ({ offset }, otherwise) => {
  const copies = [0, 1, 2, 3, 5, 6, 8, 9].map(
    (from, i) =>
      `const d${i} = value.charCodeAt(${from}) - 48; bytes[at + ${offset + i}] = 48 + d${i};`,
  );
  return `
    let done = false;
    if (typeof value === 'string' && value.length === 10) {
      ${copies.join('\n')}
      done =
        (${copies.map((_, i) => `d${i} | 9 - d${i}`).join(' | ')}) >= 0 &&
        value.charCodeAt(4) === 45 && value.charCodeAt(7) === 45 &&
        isCalendarDate(d0 * 1000 + d1 * 100 + d2 * 10 + d3, d4 * 10 + d5, d6 * 10 + d7);
    }
    if (!done) ${otherwise}`;
};

/** The processor cannot predict a branch on the value, so T and F are computed. */
const logical: Inline = ({ offset }, otherwise) => `
  if (typeof value === 'boolean') bytes[at + ${offset}] = 70 + 14 * (value === true);
  else ${otherwise}`;

const INLINES: Partial<Record<Storage, Inline>> = { text, number, date, logical };

/** Statements that write `value`, which is neither null nor undefined. */
export function inlineWriter(field: Field, otherwise: string): string {
  if (field.nullBit !== undefined) return otherwise;
  return INLINES[field.storage]?.(field, otherwise) ?? otherwise;
}
