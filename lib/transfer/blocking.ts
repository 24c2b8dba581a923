// Reads and writes that wait, also on a pipe or terminal that another program made non-blocking.

import fs from 'node:fs';

const NAP = new Int32Array(new SharedArrayBuffer(4));

function patiently(call: () => number): number {
  for (;;) {
    try {
      return call();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(NAP, 0, 0, 1);
    }
  }
}

/** Returns how many bytes came, which is 0 only at the end. */
export function readSome(fd: number, out: Uint8Array): number {
  try {
    return patiently(() => fs.readSync(fd, out, 0, out.length, null));
  } catch (error) {
    // So Windows reports the end of a pipe.
    if ((error as NodeJS.ErrnoException).code === 'EOF') return 0;
    throw error;
  }
}

export function writeAll(fd: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) done += patiently(() => fs.writeSync(fd, bytes, done));
}
