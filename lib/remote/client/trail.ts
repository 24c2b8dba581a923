// Follows one line of code from each `await` to the next, and on to whoever awaits its result.
//
// Promise hooks do not say which function a job belongs to, but the last thing that a job does
// shows it. If that is to wait for a promise, the line goes on there. If it is to settle one, the
// function has returned, and the line goes on in that promise's reactions. A promise that is settled
// part-way is a signal to other code, and is passed over.
//
// Hooks see neither an `await` that began before they were on, nor that a function returns a promise.
// So jobs are known by where they stand in the microtask queue, which markers divide into stretches.

type Job = Promise<unknown>;

/** The jobs that are queued between two things that a step does. */
interface Stretch {
  /** Known when the step ends. */
  onTrail: boolean;
  /** Whether it starts with a promise's reactions, which hooks may not see. */
  readonly wakes: boolean;
}

/** A job of the line, or a run of its jobs that hooks do not see. */
interface Step {
  readonly job: Job | undefined;
  /** Whether the job's own promise has settled. It has not if a `then` callback returned another. */
  settled: boolean;
  /** What follows the last thing that it did. */
  last: Stretch;
  /** The job that waits, if that last thing was to wait. */
  waiting?: Job;
}

const markers = new WeakSet<Job>();
const resolved = Promise.resolve();
let queueing = false;

/** Like `queueMicrotask`, which fake timers replace. */
export function queueMarker(run: () => void): void {
  queueing = true;
  markers.add(resolved.then(run));
  queueing = false;
}

/** Hooks must take no notice of such a promise. */
export function isMarker(promise: Job): boolean {
  return queueing || markers.has(promise);
}

export class Trail {
  readonly #next = new WeakSet<Job>();
  readonly #followed = new WeakSet<Job>();
  #stretch: Stretch = { onTrail: false, wakes: false };
  #step: Step | undefined;

  /** Whether the code that is running is the line's. */
  get running(): boolean {
    return this.#step !== undefined;
  }

  leadsTo(job: Job): boolean {
    return this.#stretch.onTrail || this.#next.has(job);
  }

  /** Takes the code that runs from now until `leave` as the line's. */
  enter(job: Job | undefined): void {
    this.#step = { job, settled: false, last: this.#startStretch(false) };
  }

  leave(): void {
    const step = this.#step;
    if (step === undefined) return;
    this.#step = undefined;
    this.#startStretch(false);
    const { job, settled, last, waiting } = step;
    // A `then` callback with more chained to it goes on there, whatever else it did.
    if (job !== undefined && settled && this.#followed.has(job)) return;
    if (waiting !== undefined) this.#next.add(waiting);
    if (job !== undefined && !settled) this.#next.add(job);
    else last.onTrail = true;
  }

  /** Call this between jobs, since hooks may not see the next one start. */
  between(): void {
    this.leave();
    if (this.#stretch.onTrail && this.#stretch.wakes) this.enter(undefined);
  }

  waits(job: Job, awaited: Job): void {
    this.#followed.add(awaited);
    const step = this.#step;
    if (step === undefined) return;
    step.last = this.#startStretch(false);
    step.waiting = job;
  }

  /** Call this before the promise's reactions are queued. */
  settles(promise: Job): void {
    const step = this.#step;
    if (step === undefined) return;
    const reactions = this.#startStretch(true);
    if (promise === step.job) reactions.onTrail = step.settled = true;
    else {
      step.last = reactions;
      step.waiting = undefined;
    }
  }

  #startStretch(wakes: boolean): Stretch {
    const stretch = { onTrail: false, wakes };
    queueMarker(() => {
      this.#stretch = stretch;
    });
    return stretch;
  }
}
