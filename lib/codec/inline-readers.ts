// Source text that reads the usual values of a field inside a generated row reader. It has no branch
// that depends on a text's length, and leaves unusual values to the field's own reader.
//
// The text can use `bytes`, `at`, `recno`, and `words`, a DataView of the same bytes.

import type { FieldReader } from './reading';
import type { Field } from './schema';
import type { TextReader } from './text-reader';

/** Statements that set the variable `out`. They can call the field's reader as `read`, and use `aid`. */
export interface Inline {
  readonly aid: unknown;
  readonly source: (out: string, read: string, aid: string) => string;
}

const inlines = new WeakMap<FieldReader, Inline>();

export function inlineOf(read: FieldReader): Inline | undefined {
  return inlines.get(read);
}

const LONGEST_TEXT = 64;
/** Clears the one bit by which a blank differs from a NUL, in four bytes. */
const NOT_BLANK = ~0x20202020;

/** The last word that holds text is found first, and then the last such byte in it. */
export function withInlineText(
  read: FieldReader,
  { offset, length }: Field,
  decode: TextReader,
): FieldReader {
  if (length < 4 || length > LONGEST_TEXT) return read;
  const tests = Array.from({ length: Math.ceil(length / 4) - 1 }, (_, i) => {
    const word = `words.getInt32(at + ${offset + Math.min(4 * i + 4, length - 4)}, true) & ${NOT_BLANK}`;
    return `(Math.clz32(${word}) >> 5 ^ 1) << ${i + 1}`;
  });
  const source: Inline['source'] = (out, _read, aid) => `
    const last = at + ${offset} + Math.min(4 * (31 - Math.clz32(${['1', ...tests].join(' | ')})), ${length - 4});
    ${out} = ${aid}(bytes, at + ${offset}, last + 4 - (Math.clz32(words.getInt32(last, true) & ${NOT_BLANK}) >> 3));`;
  inlines.set(read, { aid: decode, source });
  return read;
}

/** A double holds every number of this many digits. */
export const EXACT_DIGITS = 15;
const NEITHER_DIGIT_NOR_BLANK = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(!/[\d ]/.test(String.fromCharCode(byte))),
);

/** Takes a number that is not negative, is padded with blanks, and has its point in the usual place. */
export function withInlineNumber(
  read: FieldReader,
  { offset, length, decimals }: Field,
): FieldReader {
  const whole = decimals > 0 ? length - decimals - 1 : length;
  if (length > EXACT_DIGITS || whole < 1) return read;
  const places = Array.from({ length }, (_, i) => i).filter((i) => i !== whole);
  const loads = places.map((i) => `const b${i} = bytes[at + ${offset + i}];`);
  // A digit is 0x30 to 0x39 and a blank 0x20. Each of these is 0 for a byte that is as it should be.
  const faults = (odd: string): string[] => [
    ...places.map((i) =>
      i >= whole - 1
        ? `(b${i} - 0x30 | 0x39 - b${i}) >> 8`
        : `${odd}[b${i}] | b${i} & ~b${i + 1} & 0x10`,
    ),
    ...(decimals > 0 ? [`bytes[at + ${offset + whole}] ^ 0x2e`] : []),
  ];
  const sum = (part: number[]): string =>
    part.map((i, k) => `(b${i} & 15) * ${10 ** (part.length - 1 - k)}`).join(' + ') || '0';
  const units = `(${sum(places.slice(0, -8))}) * 1e8 + (${sum(places.slice(-8))})`;
  const source: Inline['source'] = (out, fallback, aid) => `
    ${loads.join(' ')}
    ${out} = (${faults(aid).join(' | ')}) === 0 ? (${units})${decimals > 0 ? ` / 1e${decimals}` : ''} : ${fallback}(bytes, at, recno);`;
  inlines.set(read, { aid: NEITHER_DIGIT_NOR_BLANK, source });
  return read;
}
