// Appending and updating records.

import type { Progress } from '../../types/shapes';
import { located, XbaseError } from '../base/errors';
import { show } from '../base/wording';
import { BlockWriter, isPlainArray } from '../codec/block-writer';
import { isSure } from '../codec/guess';
import { Patch } from '../codec/row-writer';
import { native } from '../native';
import { appendAhead } from './append-ahead';
import type { TableCore } from './core';
import { reportDiscrepancy } from './locks';

const BLOCK_BYTES = 2 ** 20;

/** Leaves the last of the rows in `blocks`. */
function addArray(
  core: TableCore,
  rows: readonly unknown[],
  blocks: BlockWriter,
  send: (records: Buffer, memos: Uint8Array | undefined) => void,
): void {
  let sure = isSure(core.guess);
  let next = blocks.skip(appendAhead(core, rows, 0));
  while (next < rows.length) {
    next += blocks.addSome(rows, next);
    // The two threads stop at text that has a guessed encoding reported, and can then go on.
    const resume = !sure && isSure(core.guess);
    if (blocks.full || resume) blocks.take(send);
    if (resume) next += blocks.skip(appendAhead(core, rows, next));
    sure ||= resume;
  }
}

/** Writes to one table. */
export class Writes {
  readonly #core: TableCore;
  /** Lent out while in use, since a getter of the caller's row may itself write to the table. */
  #spare: Patch | undefined;

  constructor(core: TableCore) {
    this.#core = core;
  }

  append(row: unknown): number {
    const core = this.#core;
    core.beforeWrite();
    const patch = this.#borrow();
    patch.values.set(core.writer.blank);
    try {
      core.writer.write(row, patch.values, 0, patch.memos);
    } catch (error) {
      throw located(error, `${core.path}, new record ${native.recordCount(core.handle) + 1}`);
    }
    const recno = native.recordAppend(core.handle, patch.values, patch.memos.take());
    this.#spare = patch;
    reportDiscrepancy(core);
    return recno;
  }

  /** Stores what `describe` puts in the patch, and leaves the rest of the record as it is on disk. */
  update(recno: number, describe: (patch: Patch) => void): void {
    const core = this.#core;
    core.beforeWrite();
    const patch = this.#borrow();
    try {
      describe(patch);
    } catch (error) {
      throw located(error, `${core.path}, record ${recno}`);
    }
    native.recordUpdate(core.handle, recno, patch.values, patch.mask, patch.memos.take());
    this.#spare = patch;
  }

  /** Appends all the rows or none, and returns how many there were. */
  appendMany(rows: Iterable<unknown>, onProgress: Progress): number {
    const core = this.#core;
    if (typeof rows !== 'object' || !(Symbol.iterator in Object(rows))) {
      throw new XbaseError(
        'INVALID_ARGUMENT',
        `${core.path}: appendMany takes an array or another synchronous iterable of rows, not ${show(rows)}.`,
      );
    }
    return this.appendBlocks((add) => {
      const blocks = new BlockWriter(core.writer, core.path, BLOCK_BYTES);
      const send = (records: Buffer, memos: Uint8Array | undefined): void => {
        if (records.length > 0) add(records, records.length / core.schema.recordLength, memos);
      };
      if (isPlainArray(rows)) addArray(core, rows, blocks, send);
      else for (const row of rows) if (blocks.add(row)) blocks.take(send);
      blocks.take(send);
    }, onProgress);
  }

  /** As {@link appendMany}, for a `source` that has its records as bytes already. */
  appendBlocks(
    source: (
      add: (records: Uint8Array, count: number, memos: Uint8Array | undefined) => void,
    ) => void,
    onProgress: Progress,
  ): number {
    const core = this.#core;
    core.beforeWrite();
    native.bulkBegin(core.handle);
    let total;
    try {
      source((records, count, memos) => {
        native.bulkAdd(core.handle, records, count, memos);
      });
      total = native.bulkCommit(core.handle, onProgress);
    } finally {
      native.bulkAbort(core.handle);
      core.version++;
    }
    reportDiscrepancy(core);
    return total;
  }

  #borrow(): Patch {
    const patch = this.#spare ?? new Patch(this.#core.schema.recordLength);
    this.#spare = undefined;
    patch.clear();
    return patch;
  }
}
