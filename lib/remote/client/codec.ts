import { located } from '../../base/errors';
import { getEncoding } from '../../codec/encoding';
import { MemoPack } from '../../codec/memo-pack';
import { Readers, type Row } from '../../codec/row-reader';
import { RowWriter } from '../../codec/row-writer';
import { Schema } from '../../codec/schema';
import type { Warnings } from '../../table/warnings';
import type { OpenedTable, RecordBlock, RecordPart } from '../wire/shapes';
import type { Part } from './rows';
import type { BlockMaker } from './upload';

const FIRST_BLOCK_ROWS = 64;

/** Turns a table's records into rows and back on the client, so that they travel as stored. */
export class TableCodec {
  readonly schema: Schema;
  readonly #path: string;
  readonly #readers: Readers;
  readonly #makeWriter: () => RowWriter;
  #writer: RowWriter | undefined;

  constructor({ path, layout }: OpenedTable, warnings: Warnings) {
    const { dates, numbers, terminatedMemos } = layout;
    const encoding = getEncoding(layout.encoding);
    const schema = new Schema(layout.header, encoding);
    for (const [index, name] of layout.longNames)
      schema.addLongName(
        schema.fields.find((field) => field.index === index)!,
        name,
      );
    const onNonAscii = layout.guessed
      ? () => {
          warnings.guessedEncoding(encoding.name);
        }
      : undefined;
    this.schema = schema;
    this.#path = path;
    this.#readers = new Readers(schema, {
      encoding,
      dates,
      numbers,
      onNonAscii,
      onUnreadable: (field, recno, why) => {
        warnings.unreadable(field, recno, why);
      },
      // Their values come with the records.
      readMemo: () => null,
    });
    this.#makeWriter = () => new RowWriter(schema, { encoding, onNonAscii, terminatedMemos });
  }

  decode({ fields, meta, records, recnos, memos, memoKeys }: RecordPart): Part<Row> {
    const { schema } = this;
    const read = this.#readers.row(
      fields?.map((key) => schema.get(key)),
      meta,
    );
    const length = schema.recordLength;
    const numbers = new Uint32Array(new Uint8Array(recnos).buffer);
    const count = numbers.length;
    if (memos.length === 0) return { count, at: (i) => read(records, i * length, numbers[i]!) };
    return {
      count,
      at(i) {
        const row = read(records, i * length, numbers[i]!);
        for (let k = 0; k < memoKeys.length; k++)
          row[memoKeys[k]!] = memos[i * memoKeys.length + k]!;
        return row;
      },
    };
  }

  blockMaker(blockBytes: number): BlockMaker {
    const writer = (this.#writer ??= this.#makeWriter());
    const length = this.schema.recordLength;
    const path = this.#path;
    const memos = new MemoPack();
    let block = Buffer.alloc(FIRST_BLOCK_ROWS * length, writer.blank);
    let at = 0;
    let before = 0;
    return {
      add(row) {
        if (at === block.length) block = Buffer.concat([block, Buffer.alloc(at, writer.blank)]);
        try {
          writer.write(row, block, at, memos);
        } catch (error) {
          throw located(error, `${path}, row ${before + memos.row + 1} of those to append`);
        }
        memos.row++;
        at += length;
        return at + memos.size >= blockBytes;
      },
      take(send) {
        const sent = send([block.subarray(0, at), memos.take()] satisfies RecordBlock);
        block.fill(writer.blank, 0, at);
        before += memos.row;
        at = memos.row = 0;
        return sent;
      },
    };
  }
}
