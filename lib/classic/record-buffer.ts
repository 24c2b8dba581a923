import { type Field, isMemo, type Schema } from '../codec/schema';

const NO_MEMO = Buffer.alloc(0);
/** Up to this width, one string for the record is cheaper than one for each field that is read. */
const WIDEST_WHOLE = 256;
/** That string goes on with the records that follow in the batch, up to this many bytes. */
const LONGEST_TEXT = 1024;

/** A table's current record, with the changes that are not yet written. */
export class RecordBuffer {
  /** Whether it has to be written. */
  changed = false;
  /** Memos that were assigned, and stand in for the stored ones. */
  readonly newMemos = new Map<Field, Buffer>();
  /** Stored memos that were read since the record was. */
  readonly oldMemos = new Map<Field, Buffer>();
  /** Room to read a record into, before it is sure to become the current one. */
  readonly incoming: Buffer;
  readonly #schema: Schema;
  readonly #length: number;
  readonly #blank: Buffer;
  readonly #own: Buffer;
  /** The record lies at `#at` in here: in `#own`, or in a batch that was read ahead. */
  #source: Buffer;
  #at = 0;
  /** `#source` from `#textAt` on, one character to a byte. */
  #text = '';
  #textAt = 0;

  /** @param blank - A record with every field blank or NULL. */
  constructor(schema: Schema, blank: Buffer) {
    this.#schema = schema;
    this.#length = schema.recordLength;
    this.#blank = Buffer.from(blank);
    for (const { nullBit } of schema.fields) {
      if (nullBit !== undefined) this.#blank[nullBit.offset]! &= ~nullBit.mask;
    }
    this.incoming = Buffer.from(this.#blank);
    this.#source = this.#own = Buffer.from(this.#blank);
  }

  /** The record, to read. */
  get bytes(): Buffer {
    if (this.#source !== this.#own) {
      this.#source.copy(this.#own, 0, this.#at, this.#at + this.#length);
      this.#source = this.#own;
      this.#at = 0;
      this.#text = '';
    }
    return this.#own;
  }

  byte(offset: number): number {
    return this.#source[this.#at + offset]!;
  }

  /** Part of the record, one character to a byte. */
  latin1(offset: number, length: number): string {
    const at = this.#at;
    if (this.#length > WIDEST_WHOLE)
      return this.#source.toString('latin1', at + offset, at + offset + length);
    if (at < this.#textAt || at + this.#length > this.#textAt + this.#text.length) {
      this.#text = this.#source.toString('latin1', at, at + LONGEST_TEXT);
      this.#textAt = at;
    }
    const start = at - this.#textAt + offset;
    return this.#text.substring(start, start + length);
  }

  /** The record, to change. */
  edit(): Buffer {
    this.changed = true;
    this.#text = '';
    return this.bytes;
  }

  /** Becomes the record at `at` in `source`, which must stay as it is until {@link bytes} is read. */
  borrow(source: Buffer, at: number): void {
    if (source !== this.#source || source === this.#own) this.#text = '';
    this.#source = source;
    this.#at = at;
    this.changed = false;
    if (this.newMemos.size > 0) this.newMemos.clear();
    if (this.oldMemos.size > 0) this.oldMemos.clear();
  }

  /** Becomes a copy of `record`, unchanged. */
  load(record = this.#blank): void {
    this.#own.set(record);
    this.borrow(this.#own, 0);
  }

  /** Blanks every field and clears the deletion mark. */
  blank(): void {
    this.edit().set(this.#blank);
    for (const field of this.#schema.fields) if (isMemo(field)) this.newMemos.set(field, NO_MEMO);
  }

  /** Blanks the stored bytes of one field. */
  blankField({ offset, length, shortBit }: Field): void {
    const bytes = this.edit();
    this.#blank.copy(bytes, offset, offset, offset + length);
    if (shortBit !== undefined) bytes[shortBit.offset]! |= shortBit.mask;
  }
}
