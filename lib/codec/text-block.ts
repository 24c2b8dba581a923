const NOT_LATIN1 = /[\u0100-\uFFFF]/;

/** Texts one after another, with one byte for each character until one needs two. */
export class TextBlock {
  readonly #room: Buffer;
  #length = 0;
  #wide = false;

  /** @param most - How many characters it can hold. */
  constructor(most: number) {
    this.#room = Buffer.allocUnsafeSlow(2 * most);
  }

  get length(): number {
    return this.#length;
  }

  /** Whether the bytes are UTF-16, and not Latin-1. */
  get wide(): boolean {
    return this.#wide;
  }

  get bytes(): Buffer {
    return this.#room.subarray(0, this.#wide ? 2 * this.#length : this.#length);
  }

  add(text: string): void {
    if (text === '') return;
    if (!this.#wide && NOT_LATIN1.test(text)) {
      this.#room.write(this.toString(), 'utf16le');
      this.#wide = true;
    }
    if (this.#wide) this.#room.write(text, 2 * this.#length, 'utf16le');
    else this.#room.write(text, this.#length, 'latin1');
    this.#length += text.length;
  }

  clear(): void {
    this.#length = 0;
  }

  toString(): string {
    return this.bytes.toString(this.#wide ? 'utf16le' : 'latin1');
  }
}
