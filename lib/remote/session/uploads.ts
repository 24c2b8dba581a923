// Rows that a client has sent. An upload is a spool, if it needed one, and a last block.

import { DELETED_MARK } from '../../codec/row-reader';
import { isMemo } from '../../codec/schema';
import type { TableCore } from '../../table/core';
import type { TableView } from '../../table/view';
import { expectWellFormed } from '../wire/values';
import type { Caller } from './service';
import { Spool } from './spool';

const SPACE = 0x20;
/** The share of the work that storing the records is, when there are tags to build too. */
const STORING_SHARE = 0.25;

/** Each block, with the share of all blocks that it completes. */
function* blocksOf(upload: unknown): Generator<[block: unknown[], done: number]> {
  expectWellFormed(Array.isArray(upload), 'it is not an upload');
  const [spool, last] = upload as unknown[];
  expectWellFormed(spool === undefined || spool instanceof Spool, 'it is not an upload');
  let count = 0;
  for (const blocks of [spool?.blocks() ?? [], [last]]) {
    for (const block of blocks) {
      expectWellFormed(Array.isArray(block), 'it is not a block of rows');
      yield [block, ++count / ((spool?.length ?? 0) + 1)];
    }
  }
}

export function* uploadedRows(upload: unknown, caller: Caller): Generator<object> {
  for (const [rows] of blocksOf(upload)) {
    caller.checkInterrupt();
    yield* rows as object[];
  }
}

/** A record may point at no memo but its own, and the engine alone says where that is. */
function makeSafe({ schema, writer }: TableCore, records: Buffer): void {
  const { recordLength } = schema;
  const memoFields = schema.fields.filter(isMemo);
  expectWellFormed(records.length % recordLength === 0, 'it holds part of a record');
  for (let at = 0; at < records.length; at += recordLength) {
    expectWellFormed(
      records[at] === SPACE || records[at] === DELETED_MARK,
      'a record has no deletion mark',
    );
    for (const { offset, length } of memoFields)
      for (let i = offset; i < offset + length; i++) records[at + i] = writer.blank[i]!;
  }
}

/** Appends all the records or none, and returns how many there were. */
export function appendUpload(
  { core, writes }: TableView,
  upload: unknown,
  onProgress: (done: number) => void,
): number {
  const share = core.tags.all.length === 0 ? 1 : STORING_SHARE;
  return writes.appendBlocks(
    (add) => {
      for (const [[records, memos], done] of blocksOf(upload)) {
        expectWellFormed(
          Buffer.isBuffer(records) && (memos === undefined || Buffer.isBuffer(memos)),
          'it is not a block of records',
        );
        makeSafe(core, records);
        if (records.length > 0) add(records, records.length / core.schema.recordLength, memos);
        onProgress(done * share);
      }
    },
    (done) => {
      onProgress(share + done * (1 - share));
    },
  );
}
