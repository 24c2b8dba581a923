// Sends a batch of rows in parts. Large memos cut a batch short.

import type { FieldReader, Value } from '../../codec/field-readers';
import type { Row } from '../../codec/row-reader';
import { type Field, isMemo } from '../../codec/schema';
import type { TableView } from '../../table/view';
import type { RecordPart } from '../wire/shapes';
import { weigh } from '../wire/weight';
import type { Caller } from './service';

export const BATCH_BYTES = 2 ** 21;
const PART_BYTES = 2 ** 18;
/** A row counts as no smaller than this, since each costs the client some time. */
const LEAST_ROW_BYTES = 64;

/** Sends records as they are stored, for the client to make rows of. */
export class RecordSender {
  /** What a record counts as, without its memos. */
  readonly weight: number;
  readonly #length: number;
  readonly #shape: Pick<RecordPart, 'fields' | 'meta' | 'memoKeys'>;
  readonly #memos: FieldReader[];

  constructor({ core, readers }: TableView, fields: Field[] | undefined, meta = false) {
    const memoFields = (fields ?? core.schema.fields).filter(isMemo);
    this.#length = core.schema.recordLength;
    this.weight = Math.max(this.#length, LEAST_ROW_BYTES);
    this.#memos = memoFields.map((field) => readers.field(field));
    this.#shape = {
      fields: fields?.map(({ key }) => key),
      meta,
      memoKeys: memoFields.map(({ key }) => key),
    };
  }

  /**
   * Returns whether all were sent.
   *
   * @param awaited - Whether the client has nothing to do until the first part comes.
   */
  send(recnos: Uint32Array, bytes: Buffer, caller: Caller, awaited = true): boolean {
    const partBytes = awaited ? PART_BYTES : BATCH_BYTES / 2;
    let row = 0;
    const length = this.#length;
    for (let sent = 0; row < recnos.length && sent < BATCH_BYTES;) {
      const first = row;
      const memos: Value[] = [];
      let size = 0;
      if (this.#memos.length === 0) {
        row = Math.min(first + Math.ceil(partBytes / this.weight), recnos.length);
        size = (row - first) * this.weight;
      }
      for (; row < recnos.length && size < partBytes; row++) {
        size += this.weight;
        for (let i = 0; i < this.#memos.length; i++) {
          const memo = this.#memos[i]!(bytes, row * length, recnos[row]!);
          memos.push(memo);
          size += weigh(memo);
        }
      }
      caller.sendPart({
        ...this.#shape,
        records: bytes.subarray(first * length, row * length),
        recnos: Buffer.from(recnos.buffer, recnos.byteOffset + 4 * first, 4 * (row - first)),
        memos,
      } satisfies RecordPart);
      sent += size;
    }
    return row === recnos.length;
  }
}

export function sendValues(rows: Iterable<Row>, caller: Caller): void {
  let part = [];
  let size = 0;
  let sent = 0;
  for (const row of rows) {
    part.push(row);
    size += Math.max(weigh(row), LEAST_ROW_BYTES);
    if (size - sent < PART_BYTES) continue;
    caller.sendPart(part);
    if (size >= BATCH_BYTES) return;
    part = [];
    sent = size;
  }
  if (part.length > 0) caller.sendPart(part);
}
