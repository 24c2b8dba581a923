// Where a command's data goes.

import fs from 'node:fs';
import path from 'node:path';
import tty from 'node:tty';

import { hasCode, withFile, XbaseError } from '../base/errors';
import { writeAll } from './blocking';

const STANDARD_OUTPUT = 1;
const STANDARD_NAME = 'standard output';
const BLOCK_SIZE = 2 ** 18;

/** Whether `error` only means that the reader of standard output has seen enough. */
export function isClosedPipe(error: unknown): boolean {
  if (!hasCode(error) || !error.message.startsWith(`${STANDARD_NAME}:`)) return false;
  const { code = '' } = (error.cause ?? {}) as NodeJS.ErrnoException;
  return ['EPIPE', 'EOF', 'ECONNRESET'].includes(code);
}

/** @throws {@link XbaseError} `INVALID_ARGUMENT` if writing `file` would destroy one of `others`. */
export function assertApart(file: string, others: readonly string[]): void {
  const identity = (name: string): string => {
    const found = withFile(name, 'look at the file', () =>
      fs.statSync(name, { bigint: true, throwIfNoEntry: false }),
    );
    return found?.isFile() === true
      ? `${String(found.dev)} ${String(found.ino)}`
      : path.resolve(name);
  };
  if (others.map(identity).includes(identity(file))) {
    throw new XbaseError(
      'INVALID_ARGUMENT',
      `${file}: the command needs this file for something else. Write to another one.`,
    );
  }
}

/** Gathers small writes into blocks. A file appears whole at {@link commit}, or stays as it was. */
export class Output {
  readonly #name: string;
  #fd: number | undefined = STANDARD_OUTPUT;
  readonly #move: { from: string; to: string } | undefined;
  #text = '';

  /** @param file - Standard output if undefined. */
  constructor(file?: string) {
    this.#name = file ?? STANDARD_NAME;
    if (file === undefined) return;
    const old = this.#guard(() => fs.statSync(file, { throwIfNoEntry: false }));
    if (old?.isFile() === false) {
      this.#fd = this.#guard(() => fs.openSync(file, 'w'));
      return;
    }
    const to = old === undefined ? file : fs.realpathSync(file);
    const from = path.join(path.dirname(to), `.${path.basename(to)}.${process.pid}.part`);
    this.#fd = this.#guard(() => fs.openSync(from, 'wx', old?.mode));
    this.#move = { from, to };
  }

  write(data: string | Uint8Array): void {
    if (typeof data === 'string') {
      this.#text += data;
      if (this.#text.length >= BLOCK_SIZE) this.#flush();
      return;
    }
    this.#flush();
    this.#guard(() => {
      // A Windows console shows UTF-8 only by way of Node's own stream.
      if (this.#fd === STANDARD_OUTPUT && tty.isatty(this.#fd))
        process.stdout.write(Buffer.from(data));
      else writeAll(this.#fd!, data);
    });
  }

  commit(): void {
    this.#flush();
    this.#guard(() => {
      this.#close();
      if (this.#move !== undefined) fs.renameSync(this.#move.from, this.#move.to);
    });
  }

  /** Drops what has not been committed. */
  discard(): void {
    this.#close();
    if (this.#move !== undefined) fs.rmSync(this.#move.from, { force: true });
  }

  #flush(): void {
    if (this.#text === '') return;
    const bytes = Buffer.from(this.#text);
    this.#text = '';
    this.write(bytes);
  }

  #close(): void {
    const fd = this.#fd;
    this.#fd = undefined;
    if (fd !== undefined && fd !== STANDARD_OUTPUT) fs.closeSync(fd);
  }

  #guard<T>(call: () => T): T {
    return withFile(this.#name, 'write', call);
  }
}
