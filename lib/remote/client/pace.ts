import { setImmediate } from 'node:timers/promises';

const LONGEST_RUN_MS = 5;
const SHORT_RUN_MS = 1;

/** Lets the event loop turn during work that would otherwise go from promise to promise. */
export class Pace {
  #since = performance.now();

  get due(): boolean {
    return performance.now() - this.#since > LONGEST_RUN_MS;
  }

  /** For work that has input on its way. */
  get dueSoon(): boolean {
    return performance.now() - this.#since > SHORT_RUN_MS;
  }

  async rest(): Promise<void> {
    await setImmediate();
    this.#since = performance.now();
  }
}
