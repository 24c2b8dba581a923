// Bytes that can be read more than once. What comes through a pipe is kept in a nameless file.

import fs from 'node:fs';
import path from 'node:path';

import { withFile, XbaseError } from '../../base/errors';
import { readSome, writeAll } from '../blocking';

export const CHUNK_SIZE = 2 ** 20;

/** A part of an open file. */
export interface Input {
  /** For messages. */
  readonly name: string;
  readonly fd: number;
  readonly start: number;
  readonly end: number;
}

/** Fills as much of `out` as the input has from `position` on, and returns how much that is. */
export function readAt({ name, fd, end }: Input, position: number, out: Uint8Array): number {
  const wanted = Math.min(out.length, end - position);
  for (let done = 0; done < wanted;) {
    const size = withFile(name, 'read', () =>
      fs.readSync(fd, out, done, wanted - done, position + done),
    );
    if (size === 0)
      throw new XbaseError('IO', `${name}: the file shrank while it was read. Try again.`);
    done += size;
  }
  return wanted;
}

export function headOf(input: Input, size: number): Buffer {
  const head = Buffer.alloc(size);
  return head.subarray(0, readAt(input, input.start, head));
}

/** The whole input, cut between words where it has any. A chunk lasts until the next is taken. */
export function* chunksOf(input: Input): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(CHUNK_SIZE);
  for (let position = input.start; position < input.end;) {
    let chunk = buffer.subarray(0, readAt(input, position, buffer));
    if (position + chunk.length < input.end) {
      const gap = chunk.findLastIndex((byte) => byte < 0x30 && byte !== 0x0d) + 1;
      const cut = gap > 0 ? gap : chunk.findLastIndex((byte) => (byte & 0xc0) !== 0x80);
      if (cut > 0) chunk = chunk.subarray(0, cut);
    }
    position += chunk.length;
    yield chunk;
  }
}

function* drain(name: string, fd: number): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(CHUNK_SIZE);
  for (let size; (size = withFile(name, 'read', () => readSome(fd, buffer))) > 0;)
    yield buffer.subarray(0, size);
}

/** Opens inputs, and closes them all at once. */
export class Inputs {
  readonly #scratchDir: string;
  readonly #fds: number[] = [];

  /** @param scratchDir - Where copies go. The system's temporary folder may be kept in memory. */
  constructor(scratchDir: string) {
    this.#scratchDir = scratchDir;
  }

  /** @param file - `-` for standard input. */
  open(file: string): Input {
    if (file === '-') return this.keep('standard input', drain('standard input', 0));
    const fd = withFile(file, 'open the file', () => fs.openSync(file, 'r'));
    this.#fds.push(fd);
    const found = fs.fstatSync(fd);
    if (found.isDirectory())
      throw new XbaseError('INVALID_ARGUMENT', `${file}: this is a folder. Name a file in it.`);
    return found.isFile()
      ? { name: file, fd, start: 0, end: found.size }
      : this.keep(file, drain(file, fd));
  }

  keep(name: string, chunks: Iterable<Uint8Array>): Input {
    const dir = this.#scratchDir;
    const file = path.join(dir, `.xbasedb-input-${process.pid}-${Date.now()}`);
    return withFile(dir, `keep a copy of ${name} here`, () => {
      const fd = fs.openSync(file, 'wx+', 0o600);
      this.#fds.push(fd);
      fs.unlinkSync(file);
      for (const chunk of chunks) writeAll(fd, chunk);
      return { name, fd, start: 0, end: fs.fstatSync(fd).size };
    });
  }

  close(): void {
    for (const fd of this.#fds.splice(0)) fs.closeSync(fd);
  }
}
