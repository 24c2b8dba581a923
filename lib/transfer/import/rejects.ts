import type { Fault, Rows } from '../input/rows';
import type { Source } from '../input/source';
import { Output } from '../output';

const MOST_REPORTED = 100;

/** Bad rows, written as the file has them so that they can be mended and appended. */
export class Rejects {
  count = 0;
  readonly #source: Source;
  readonly #output: Output | undefined;
  readonly #note: (message: string) => void;

  /** @param file - Without one, a bad row ends the import. */
  constructor(source: Source, file: string | undefined, note: (message: string) => void) {
    this.#source = source;
    this.#note = note;
    if (file === undefined) return;
    this.#output = new Output(file);
    if (source.heading !== undefined) this.#output.write(`${source.heading}\n`);
  }

  add(row: Rows, fault: Fault): void {
    if (this.#output === undefined) throw this.#source.refuse(row.line, fault);
    const { raw } = row;
    // An object that was spread over several lines gets one.
    this.#output.write(
      `${this.#source.delimiter === undefined ? raw.replace(/[\r\n]+/g, ' ') : raw}\n`,
    );
    if (++this.count <= MOST_REPORTED) this.#note(this.#source.explain(row.line, fault));
    if (this.count === MOST_REPORTED + 1)
      this.#note('further bad rows are set aside without a word.');
  }

  commit(): void {
    this.#output?.commit();
  }

  discard(): void {
    this.#output?.discard();
  }
}
