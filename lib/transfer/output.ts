// Where a command's data goes.

import fs from 'node:fs';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import tty from 'node:tty';

import { hasCode, withFile, XbaseError } from '../base/errors';
import { writeAll } from './blocking';

const STANDARD_OUTPUT = 1;
const STANDARD_NAME = 'standard output';
const BLOCK_SIZE = 2 ** 18;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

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
  readonly #move: { from: string; to: string; mode: number | undefined } | undefined;
  #text = '';
  readonly #pauses: boolean;
  readonly #onSignal = (signal: NodeJS.Signals): void => {
    this.discard();
    process.kill(process.pid, signal);
  };

  /**
   * @param file - Standard output if undefined.
   * @param pauses - The writer will call {@link pause}.
   */
  constructor(file?: string, { pauses = false } = {}) {
    this.#pauses = pauses;
    this.#name = file ?? STANDARD_NAME;
    if (file === undefined) return;
    const old = this.#guard(() => fs.statSync(file, { throwIfNoEntry: false }));
    if (old?.isFile() === false) {
      this.#fd = this.#guard(() => fs.openSync(file, 'w'));
      return;
    }
    const to = old === undefined ? file : fs.realpathSync(file);
    const from = path.join(path.dirname(to), `.${path.basename(to)}.${process.pid}.part`);
    this.#guard(() => {
      fs.accessSync(path.dirname(to), fs.constants.W_OK);
    });
    this.#fd = undefined;
    this.#move = { from, to, mode: old?.mode };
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
      else writeAll(this.#descriptor(), data);
    });
  }

  /**
   * Call this between blocks of work. Ctrl-C can be heard only here, so once there is an unfinished
   * file it waits for the next call, and then removes that file.
   */
  async pause(): Promise<void> {
    if (this.#move !== undefined) await setImmediate();
  }

  commit(): void {
    this.#flush();
    this.#guard(() => {
      this.#descriptor();
      this.#close();
      if (this.#move !== undefined) fs.renameSync(this.#move.from, this.#move.to);
    });
  }

  /** Drops what has not been committed. */
  discard(): void {
    this.#close();
    if (this.#move !== undefined) fs.rmSync(this.#move.from, { force: true });
    for (const signal of SIGNALS) process.off(signal, this.#onSignal);
  }

  /** The unfinished file is made only when there is something to put in it. */
  #descriptor(): number {
    if (this.#fd !== undefined) return this.#fd;
    if (this.#pauses) for (const signal of SIGNALS) process.on(signal, this.#onSignal);
    return (this.#fd = fs.openSync(this.#move!.from, 'wx', this.#move!.mode));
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
