import iconv from 'iconv-lite';

import { XbaseError } from '../base/errors';
import { show } from '../base/wording';
import { canonicalEncoding, CP437_VARIANTS } from './code-pages';

const ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
const ASCII = ALL_BYTES.subarray(0, 128);
const REPLACEMENT = '\uFFFD';
const NOT_ASCII = /[\u0080-\uFFFF]/;
const LONE_SURROGATE = /\p{Surrogate}/u;
export const LONGEST_CODE = 3;

/** Turns text into the bytes of one code page and back. Bytes below 128 are always ASCII. */
export interface Encoding {
  readonly name: string;
  /** The character of each byte, in a code page of one byte a character. */
  readonly characters: Uint16Array | undefined;
  /** The byte of each character, or 0 for none, in such a code page. */
  readonly bytes: Uint8Array | undefined;
  decode(bytes: Buffer, start?: number, end?: number): string;
  /** Undefined if the code page lacks one of the characters. */
  tryEncode(text: string): Buffer | undefined;
  /** The bytes of one UTF-16 unit as a number, the first highest. 0 unless it has one to three. */
  codeOf(unit: number): number;
}

function singleByte(name: string, decoded: string): Encoding {
  // A byte without a character reads as the control of that number, so that it survives a rewrite.
  const unused = (byte: number): number => (byte < 0xa0 ? byte : 0xf700 + byte);
  const characters = Uint16Array.from(ALL_BYTES, (byte) =>
    decoded[byte] === REPLACEMENT ? unused(byte) : decoded.charCodeAt(byte),
  );
  const bytes = new Uint8Array(0x10000);
  for (let byte = 255; byte > 0; byte--) bytes[characters[byte]!] = byte;
  const unlike = ALL_BYTES.filter((byte) => characters[byte] !== byte || bytes[byte] !== byte);
  // Finds a character that is not the byte of its own number.
  const unlikeLatin1 = new RegExp(
    `[${Buffer.from(unlike).toString('hex').replace(/../g, '\\x$&')}\\u0100-\\uFFFF]`,
  );
  return {
    name,
    characters,
    bytes,
    codeOf: (unit) => bytes[unit]!,
    decode(source, start = 0, end = source.length) {
      const text = source.toString('latin1', start, end);
      if (!unlikeLatin1.test(text)) return text;
      const wide = Buffer.allocUnsafe(text.length * 2);
      for (let i = 0; i < text.length; i++) {
        const character = characters[source[start + i]!]!;
        wide[2 * i] = character;
        wide[2 * i + 1] = character >> 8;
      }
      return wide.toString('utf16le');
    },
    tryEncode(text) {
      const out = Buffer.from(text, 'latin1');
      if (!unlikeLatin1.test(text)) return out;
      for (let i = 0; i < text.length; i++) {
        const code = text.charCodeAt(i);
        out[i] = bytes[code]!;
        if (out[i] === 0 && code !== 0) return undefined;
      }
      return out;
    },
  };
}

function multiByte(name: string): Encoding {
  const utf8 = name === 'utf-8';
  const decode = (source: Buffer, start = 0, end = source.length): string =>
    utf8 ? source.toString('utf8', start, end) : iconv.decode(source.subarray(start, end), name);
  const tryEncode = (text: string): Buffer | undefined => {
    if (utf8 || !NOT_ASCII.test(text))
      return LONE_SURROGATE.test(text) ? undefined : Buffer.from(text);
    const encoded = iconv.encode(text, name);
    return decode(encoded) === text ? encoded : undefined;
  };
  // They are learnt as they are asked for, and each is kept with 1 added.
  const codes = new Int32Array(0x10000);
  const learn = (unit: number): number => {
    const bytes = tryEncode(String.fromCharCode(unit));
    const short = bytes !== undefined && bytes.length > 0 && bytes.length <= LONGEST_CODE;
    return (codes[unit] = 1 + (short ? bytes.readUIntBE(0, bytes.length) : 0));
  };
  const codeOf = (unit: number): number => (codes[unit] === 0 ? learn(unit) : codes[unit]!) - 1;
  return { name, characters: undefined, bytes: undefined, decode, tryEncode, codeOf };
}

function build(name: string): Encoding | undefined {
  const variant = CP437_VARIANTS.get(name);
  if (variant !== undefined) {
    const base = iconv.decode(ALL_BYTES, 'cp437');
    return singleByte(name, base.slice(0, 128) + variant + base.slice(128 + variant.length));
  }
  if (
    name in Object.prototype ||
    !iconv.encodingExists(name) ||
    iconv.decode(ASCII, name) !== ASCII.toString('latin1')
  )
    return undefined;
  if (/^(utf7|cesu8)/.test(name)) return undefined;
  const decoded = iconv.decode(ALL_BYTES, name);
  return name !== 'utf-8' && decoded.length === 256 ? singleByte(name, decoded) : multiByte(name);
}

const known = new Map<string, Encoding>();

/** The encoding of that name, in any usual spelling, if a table can use it. */
export function findEncoding(name: string): Encoding | undefined {
  const canonical = canonicalEncoding(name);
  const encoding = known.get(canonical) ?? build(canonical);
  if (encoding !== undefined) known.set(canonical, encoding);
  return encoding;
}

/** @throws {@link XbaseError} `INVALID_ARGUMENT` */
export function getEncoding(name: string): Encoding {
  const encoding = findEncoding(name);
  if (encoding !== undefined) return encoding;
  throw new XbaseError(
    'INVALID_ARGUMENT',
    `${show(name)} is not an encoding that a table can have. Use a name such as cp1252, cp866, gbk or utf-8.`,
  );
}

/** Writes a code at `p`. Returns where it ends, or -1 if it is 0 or would pass `end`. */
export function putCode(code: number, out: Uint8Array, p: number, end: number): number {
  const next = p + 1 + +(code > 0xff) + +(code > 0xffff);
  if (code === 0 || next > end) return -1;
  for (let at = next; at > p; code >>= 8) out[--at] = code;
  return next;
}

/**
 * As {@link encodeText}, and sooner for a short text. Returns where it ends in `out`, or -1, with
 * some of it written, if it would pass `end` or has an unusual character.
 *
 * @param encoding - Undefined for ASCII alone.
 */
export function putText(
  text: string,
  encoding: Encoding | undefined,
  out: Uint8Array,
  p: number,
  end: number,
): number {
  for (let i = 0; i < text.length && p >= 0; i++) {
    const unit = text.charCodeAt(i);
    if (unit < 128 && p < end) out[p++] = unit;
    else p = putCode(encoding?.codeOf(unit) ?? 0, out, p, end);
  }
  return p;
}

/** @throws {@link XbaseError} `ENCODING`, naming the first character that the code page lacks. */
export function encodeText(text: string, encoding: Encoding): Buffer {
  const bytes = encoding.tryEncode(text);
  if (bytes !== undefined) return bytes;
  let culprit = text;
  for (culprit of text) if (encoding.tryEncode(culprit) === undefined) break;
  const point = culprit.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0');
  throw new XbaseError(
    'ENCODING',
    `${encoding.name} has no character ${show(culprit)} (U+${point}). Remove it, or use a table in an encoding that has it.`,
  );
}
