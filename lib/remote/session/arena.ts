import type { Allocate } from '../wire/frames';
import { BATCH_BYTES } from './parts';

/** Smaller frames are cheap to allocate, and a session that sends no others needs no arena. */
const LEAST_BYTES = 2 ** 16;

/**
 * Memory for the parts that a served session sends during one call, shared with the thread that
 * writes them to the socket. Fresh memory for each part would cost more than reading its records.
 * A client has received every part by the time that it makes its next call.
 */
export class Arena {
  #memory: SharedArrayBuffer | undefined;
  #used = 0;

  readonly allocate: Allocate = (size) => {
    if (size < LEAST_BYTES) return undefined;
    const memory = (this.#memory ??= new SharedArrayBuffer(1.5 * BATCH_BYTES));
    if (this.#used + size > memory.byteLength) return undefined;
    this.#used += size;
    return Buffer.from(memory, this.#used - size, size);
  };

  reset(): void {
    this.#used = 0;
  }
}
