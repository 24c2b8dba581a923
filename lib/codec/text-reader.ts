// Makes strings from record bytes. For short text one call to String.fromCharCode with an argument
// for each byte is the fastest way, and unlike a slice of a larger string it keeps nothing alive.

import { generate } from './codegen';
import { type Encoding, getEncoding } from './encoding';
import { type Guess, isSure } from './guess';

/** Decodes the bytes from `start` up to `end`. */
export type TextReader = (bytes: Buffer, start: number, end: number) => string;

const LONGEST_UNROLLED = 48;

function unrolled(encoding: Encoding, characters: Uint16Array): TextReader {
  const decode: TextReader = (bytes, start, end) => encoding.decode(bytes, start, end);
  const makerOf = (length: number): TextReader => {
    const codes = Array.from({ length }, (_, i) => `characters[bytes[start + ${i}]]`);
    const made = generate(
      { characters },
      `(bytes, start) => String.fromCharCode(${codes.join(', ')})`,
    );
    return (made as TextReader | undefined) ?? decode;
  };
  const makers = new Array<TextReader | undefined>(LONGEST_UNROLLED + 1).fill(undefined);
  return (bytes, start, end) =>
    end - start <= LONGEST_UNROLLED
      ? (makers[end - start] ??= makerOf(end - start))(bytes, start, end)
      : decode(bytes, start, end);
}

function isAscii(bytes: Buffer, start: number, end: number): boolean {
  let bits = 0;
  for (let i = start; i < end; i++) bits |= bytes[i]!;
  return bits < 128;
}

const readers = new WeakMap<Encoding, TextReader>();

function sureReader(encoding: Encoding): TextReader {
  if (encoding.characters !== undefined) {
    const reader = readers.get(encoding) ?? unrolled(encoding, encoding.characters);
    readers.set(encoding, reader);
    return reader;
  }
  const ascii = sureReader(getEncoding('latin1'));
  return (bytes, start, end) =>
    isAscii(bytes, start, end) ? ascii(bytes, start, end) : encoding.decode(bytes, start, end);
}

export function textReader(encoding: Encoding, guess?: Guess): TextReader {
  const read = sureReader(encoding);
  if (isSure(guess)) return read;
  return (bytes, start, end) => {
    if (!isSure(guess) && !isAscii(bytes, start, end)) guess?.report();
    return read(bytes, start, end);
  };
}
