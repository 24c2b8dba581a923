// The bytes that CSV and JSON are made of, and values that can be told without making a string.

export const BYTES = {
  TAB: 0x09,
  LF: 0x0a,
  CR: 0x0d,
  SPACE: 0x20,
  QUOTE: 0x22,
  COMMA: 0x2c,
  DASH: 0x2d,
  POINT: 0x2e,
  SLASH: 0x2f,
  ZERO: 0x30,
  COLON: 0x3a,
  LETTER_F: 0x46,
  LETTER_T: 0x54,
  LETTER_Z: 0x5a,
  OPEN_ARRAY: 0x5b,
  BACKSLASH: 0x5c,
  CLOSE_ARRAY: 0x5d,
  OPEN_OBJECT: 0x7b,
  CLOSE_OBJECT: 0x7d,
} as const;

const { DASH, POINT, ZERO } = BYTES;

/** A table that has 1 for the byte of each of `characters`. */
export function byteSet(characters: string): Uint8Array {
  const set = new Uint8Array(256);
  for (const byte of Buffer.from(characters, 'latin1')) set[byte] = 1;
  return set;
}

/**
 * Where the whole part of a plainly written number ends: at its point, or at `end`. Plain means
 * that there is no other way to write it: no plus, no zero in front, no minus if it is zero.
 *
 * @returns -1 for any other text.
 */
export function plainNumberPoint(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === DASH ? start + 1 : start;
  let p = first;
  while (p < end && (bytes[p]! - ZERO) >>> 0 <= 9) p++;
  if (p === first || (bytes[first] === ZERO && p > first + 1)) return -1;
  const point = p;
  if (p < end) {
    if (bytes[p++] !== POINT || p === end) return -1;
    while (p < end && (bytes[p]! - ZERO) >>> 0 <= 9) p++;
    if (p < end) return -1;
  }
  const zero =
    first > start && bytes[first] === ZERO && withoutZeros(bytes, point, end) <= point + 1;
  return zero ? -1 : point;
}

/** Where a number ends without the zeros that end its fraction. */
export function withoutZeros(bytes: Uint8Array, point: number, end: number): number {
  while (end > point && bytes[end - 1] === ZERO) end--;
  return end;
}

/** Returns where the copy ends. */
export function copy(
  bytes: Uint8Array,
  start: number,
  end: number,
  out: Uint8Array,
  p: number,
): number {
  while (start < end) out[p++] = bytes[start++]!;
  return p;
}

export const TRUE = Buffer.from('true');
export const FALSE = Buffer.from('false');

/** Whether the bytes from `start` up to `end` are those of `word`. */
export function spells(bytes: Uint8Array, start: number, end: number, word: Uint8Array): boolean {
  if (end - start !== word.length) return false;
  for (let i = 0; i < word.length; i++) if (bytes[start + i] !== word[i]) return false;
  return true;
}
