import { encodeText, type Encoding, getEncoding } from '../codec/encoding';
import type { Settings } from './settings';

const LATIN1 = getEncoding('latin1');

/** Turns the caller's strings into a table's bytes and back: as latin1, or by the table's code page. */
export class TextCodec {
  readonly #settings: Settings;
  readonly #table: Encoding;

  constructor(settings: Settings, table: Encoding) {
    this.#settings = settings;
    this.#table = table;
  }

  /** @param binary - No code page applies. */
  decode(bytes: Buffer, binary = false): string {
    return this.#encoding(binary).decode(bytes);
  }

  /** No more than `most` bytes, and only whole characters. */
  encode(text: string, binary = false, most = Infinity): Buffer {
    const encoding = this.#encoding(binary);
    for (let length = Math.min(text.length, most); ; length--) {
      const splitsPair = length > 0 && (text.codePointAt(length - 1) ?? 0) > 0xffff;
      const bytes = encodeText(text.slice(0, splitsPair ? length + 1 : length), encoding);
      if (bytes.length <= most) return bytes;
    }
  }

  /** A name or an expression, as the engine spells it. */
  toEngine(text: string): string {
    return this.#table.decode(this.encode(text));
  }

  fromEngine(text: string): string {
    const bytes = this.#table.tryEncode(text);
    return bytes === undefined ? text : this.decode(bytes);
  }

  #encoding(binary: boolean): Encoding {
    return binary || this.#settings.useCodePage === 0 ? LATIN1 : this.#table;
  }
}
