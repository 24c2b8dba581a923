import { checkArgument, checkOptions, OBJECT, type Rule } from '../../base/arguments';
import { XbaseError } from '../../base/errors';

export interface Abortable {
  /** Gives the call up, and undoes its work. It then rejects with `ABORTED`, unless it had finished. */
  signal?: AbortSignal;
}

const SIGNAL: Rule = {
  expected: 'an AbortSignal',
  accepts: (value) => OBJECT.accepts(value) && 'throwIfAborted' in (value as object),
};

export function aborted(signal: AbortSignal): XbaseError {
  return new XbaseError('ABORTED', 'The call was aborted.', { cause: signal.reason });
}

function nothing(): void {
  // There is no signal to stop listening to.
}

/** Listens until the result is called. */
export function whenAborted(
  signal: AbortSignal | undefined,
  listener: (error: XbaseError) => void,
): () => void {
  if (signal === undefined) return nothing;
  const heard = (): void => {
    listener(aborted(signal));
  };
  signal.addEventListener('abort', heard, { once: true });
  return () => {
    signal.removeEventListener('abort', heard);
  };
}

/** Checks options of which `signal` is the only one. */
export function signalOf(owner: string, options: Abortable | undefined): Abortable {
  return checkOptions(owner, options, { signal: SIGNAL });
}

/** The options that cannot travel, and the rest. */
export interface SplitOptions extends Abortable {
  onProgress?: (done: number) => void;
  onWarning?: (message: string) => void;
  sent: unknown;
}

/** Whatever is wrong with the rest is sent as it is, for the session to refuse. */
export function splitOptions(
  owner: string,
  options: unknown,
  ...callbacks: ('onProgress' | 'onWarning')[]
): SplitOptions {
  if (!OBJECT.accepts(options)) return { sent: options };
  const { signal, ...rest } = options as Abortable;
  if (signal !== undefined) checkArgument(`Option signal of ${owner}`, signal, SIGNAL);
  const entries = Object.entries(rest as Record<string, unknown>);
  const stays = ([name, value]: [string, unknown]): boolean =>
    (callbacks as string[]).includes(name) && typeof value === 'function';
  return {
    ...Object.fromEntries(entries.filter(stays)),
    signal,
    sent: Object.fromEntries(entries.filter((entry) => !stays(entry))),
  };
}
