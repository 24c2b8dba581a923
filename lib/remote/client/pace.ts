import { setImmediate } from 'node:timers/promises';

const LONGEST_RUN_MS = 5;

/** Lets the event loop turn during work that would otherwise go from promise to promise. */
export class Pace {
  #since = performance.now();

  get due(): boolean {
    return performance.now() - this.#since > LONGEST_RUN_MS;
  }

  async rest(): Promise<void> {
    await setImmediate();
    this.#since = performance.now();
  }
}
