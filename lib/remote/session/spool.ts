import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { withFile } from '../../base/errors';
import { decodeCall } from '../wire/frames';

/**
 * Keeps the blocks of an upload in a nameless temporary file until all have come, so that a slow
 * client holds no lock, and its connection is free for other calls meanwhile.
 */
export class Spool {
  readonly #path = path.join(os.tmpdir(), `xbasedb-${randomUUID()}`);
  readonly #file: number;
  readonly #sizes: number[] = [];

  constructor() {
    this.#file = withFile(this.#path, 'create a temporary file', () => {
      const file = fs.openSync(this.#path, 'wx+', 0o600);
      fs.unlinkSync(this.#path);
      return file;
    });
  }

  get length(): number {
    return this.#sizes.length;
  }

  /** @param frame - A call whose first argument is the block. */
  add(frame: Uint8Array): void {
    withFile(this.#path, 'write a temporary file', () => {
      fs.writeFileSync(this.#file, frame);
    });
    this.#sizes.push(frame.length);
  }

  /** The bytes of each block last until the next is asked for. */
  *blocks(): Generator {
    const room = Buffer.alloc(this.#sizes.reduce((most, size) => Math.max(most, size), 0));
    let at = 0;
    for (const size of this.#sizes) {
      const read = withFile(this.#path, 'read a temporary file', () =>
        fs.readSync(this.#file, room, 0, size, at),
      );
      yield decodeCall(room.subarray(0, read))[3][0];
      at += size;
    }
  }

  close(): void {
    fs.closeSync(this.#file);
  }
}
