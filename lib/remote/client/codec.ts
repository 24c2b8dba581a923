import { BlockWriter } from '../../codec/block-writer';
import { getEncoding } from '../../codec/encoding';
import { RowBatch } from '../../codec/row-batch';
import { Readers, type Row } from '../../codec/row-reader';
import { RowWriter } from '../../codec/row-writer';
import { Schema } from '../../codec/schema';
import type { Warnings } from '../../table/warnings';
import type { OpenedTable, RecordBlock, RecordPart } from '../wire/shapes';
import type { CutAhead } from './cut-ahead';
import type { Part } from './rows';
import type { BlockMaker } from './upload';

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
    const guess = layout.guessed ? warnings.guess(encoding.name) : undefined;
    this.schema = schema;
    this.#path = path;
    this.#readers = new Readers(schema, {
      encoding,
      dates,
      numbers,
      guess,
      onUnreadable: (field, recno, why) => {
        warnings.unreadable(field, recno, why);
      },
      // Their values come with the records.
      readMemo: () => null,
    });
    this.#makeWriter = () => new RowWriter(schema, { encoding, guess, terminatedMemos });
  }

  decode(
    { fields, meta, records, recnos, memos, memoKeys }: RecordPart,
    ahead: CutAhead,
  ): Part<Row> {
    const { schema } = this;
    const read = this.#readers.row(
      fields?.map((key) => schema.get(key)),
      meta,
    );
    const numbers = new Uint32Array(new Uint8Array(recnos).buffer);
    const count = numbers.length;
    const batch = new RowBatch(read, schema.recordLength);
    batch.load(records, count, ahead.take(records, count));
    const prepare = (next: RecordPart): void => {
      ahead.start(batch, next.records);
    };
    if (memos.length === 0)
      return { count, recnos: numbers, prepare, at: (i) => batch.read(i, numbers[i]!) };
    return {
      count,
      recnos: numbers,
      prepare,
      at(i) {
        const row = batch.read(i, numbers[i]!);
        for (let k = 0; k < memoKeys.length; k++)
          row[memoKeys[k]!] = memos[i * memoKeys.length + k]!;
        return row;
      },
    };
  }

  blockMaker(blockBytes: number): BlockMaker {
    const blocks = new BlockWriter((this.#writer ??= this.#makeWriter()), this.#path, blockBytes);
    return {
      add: (row) => blocks.add(row),
      addSome: (rows, first) => ({ count: blocks.addSome(rows, first), full: blocks.full }),
      take: (send) => blocks.take((records, memos) => send([records, memos] satisfies RecordBlock)),
    };
  }
}
