// Copies every record, with its number, its deletion mark and its memos.

import type { Progress } from '../../types/shapes';
import { MemoPack } from '../codec/memo-pack';
import { DELETED_MARK } from '../codec/row-reader';
import type { Field } from '../codec/schema';
import { native } from '../native';
import type { TableCore } from '../table/core';
import { Writes } from '../table/writes';
import { type Destination, fieldCopier } from './field-copier';
import type { FieldPlan } from './field-plan';
import type { Source } from './source';

const BLOCK_BYTES = 2 ** 20;

/** Appending takes a 0 in an autoincrement field as a request for a number. This puts the 0 back. */
function restoreZeros(writes: Writes, zeros: readonly [recno: number, field: Field][]): void {
  for (const [recno, { offset, length }] of zeros) {
    writes.update(recno, ({ values, mask }) => {
      values.fill(0);
      mask.fill(0xff, offset, offset + length);
    });
  }
}

/** @param plans - One for each field of `target`, which has no records yet. */
export function copyRecords(
  source: Source,
  plans: readonly FieldPlan[],
  target: TableCore,
  onProgress: Progress,
): void {
  const { schema, encoding, facts, writer } = target;
  const settings = {
    encoding,
    guess: undefined,
    terminatedMemos: facts.memo?.format === 'dbt3',
  };
  const copiers = plans.map((plan, i) => fieldCopier(source, plan, schema.fields[i]!, settings));
  const counters = schema.fields.filter(({ autoIncrement }) => autoIncrement !== undefined);
  const zeros: [number, Field][] = [];
  const { recordLength } = schema;
  const bytes = Buffer.alloc(Math.ceil(BLOCK_BYTES / recordLength) * recordLength, writer.blank);
  const memos = new MemoPack();
  const to: Destination = { bytes, memos, at: 0 };

  const copyRecord = (from: Buffer, at: number, recno: number): void => {
    if (from[at] === DELETED_MARK) bytes[to.at] = DELETED_MARK;
    let i = 0;
    try {
      for (; i < copiers.length; i++) copiers[i]!(from, at, recno, to);
    } catch (error) {
      throw source.locate(error, plans[i]!.from, recno);
    }
    for (const field of counters)
      if (bytes.readInt32LE(to.at + field.offset) === 0) zeros.push([recno, field]);
    to.at += recordLength;
    memos.row++;
  };

  const total = native.recordCount(source.core.handle);
  const share = target.tags.all.length === 0 ? 1 : 0.5;
  const writes = new Writes(target);
  writes.appendBlocks(
    (add) => {
      const flush = (recno: number): void => {
        add(bytes, memos.row, memos.take());
        bytes.fill(writer.blank, 0, to.at);
        to.at = memos.row = 0;
        onProgress?.(share * Math.min(recno / total, 1));
      };
      source.forEachRecord((from, at, recno) => {
        copyRecord(from, at, recno);
        if (to.at === bytes.length || memos.size >= BLOCK_BYTES) flush(recno);
      });
      if (to.at > 0) flush(total + 1);
    },
    onProgress &&
      ((done) => {
        onProgress(share + done * (1 - share));
      }),
  );
  restoreZeros(writes, zeros);
}
