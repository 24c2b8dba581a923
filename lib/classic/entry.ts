// Every call that takes a handle passes through here. It checks the handle and the sticky error,
// turns failures into codes, and diverts the calls of a connected engine instance.

import { generate, literal } from '../codec/codegen';
import { e4parm, e4parmNull, e4struct } from './error-codes';
import { Handle, LocalHandle } from './handle';
import { toRefusal } from './refusal';
import type { Opaque } from './types';

type Callable = (...args: unknown[]) => unknown;
type Kind<H> = abstract new (...args: never[]) => H;

/** What a function returns when it fails. With -1 it returns the error's own code where it has one. */
type Failed = -1 | '' | null | undefined;

/** What a function does while `errorCode` is negative: nothing, its work, or return that code. */
type AfterError = 'stop' | 'run' | 'repeat';

type Entry<H extends LocalHandle, Args extends unknown[], Result> = (
  handle: Opaque<H['kind']> | null,
  ...args: Args
) => Result;

const functions = new Map<string, Callable>();

/** The functions that a server can run for a client, by name. */
export const FUNCTIONS: ReadonlyMap<string, Callable> = functions;

/** All functions share this code, so `instanceof` alone would look the class up on every call. */
function isOpenHere<H extends LocalHandle>(given: unknown, kind: Kind<H>): given is H {
  const handle = given as H | null | undefined;
  return (
    (handle?.constructor === kind || handle instanceof kind) &&
    !handle.closed &&
    handle.link === undefined
  );
}

/** A call whose first argument is not an open handle of the right kind in this process. */
function divert(name: string, args: unknown[], failed: Failed): unknown {
  const [handle] = args;
  if (handle instanceof Handle && handle.link !== undefined) {
    const given = args.slice(0, args.findLastIndex((value) => value !== undefined) + 1);
    return handle.link.call(name, given, failed);
  }
  let code = handle === null || handle === undefined ? e4parmNull : e4parm;
  if (handle instanceof LocalHandle) {
    if (handle.closed) code = e4struct;
    const fault = `its ${handle.kind} is ${handle.closed ? 'closed' : 'the wrong kind of handle'}.`;
    if (handle.code.settings.errorCode >= 0) handle.code.fail(code, `${name}: ${fault}`);
  }
  return failed === -1 ? code : failed;
}

/** A positive code is stored only if the function has no other way to tell it. */
function report(
  name: string,
  { code: state }: LocalHandle,
  error: unknown,
  failed: Failed,
): unknown {
  const { code, message } = toRefusal(error);
  if (code < 0) state.fail(code, `${name}: ${message}`);
  else if (code > 0 && failed !== -1) state.settings.errorCode = code;
  return failed === -1 ? code : failed;
}

/** The functions that a loop calls for every record. */
const HOT = /^(f4|d4skip$)/;

/** Puts the usual case of `call` in code of its own, into which V8 can inline `run`. */
function hasten(
  name: string,
  kind: unknown,
  failed: Failed,
  run: Callable,
  call: Callable,
): Callable {
  const source = `(handle, a, b, c, d, e) => {
    if (handle?.constructor !== kind || handle.closed || handle.link !== undefined || handle.code.settings.errorCode < 0)
      return call(handle, a, b, c, d, e);
    try {
      return run(handle, a, b, c, d, e);
    } catch (error) {
      return report(${literal(name)}, handle, error, failed);
    }
  }`;
  return (generate({ kind, failed, run, call, report }, source) as Callable | undefined) ?? call;
}

/** Makes the public function `name` out of `body`. */
export function entry<H extends LocalHandle, Args extends unknown[], Result, F extends Failed>(
  name: string,
  kind: Kind<H>,
  failed: F,
  body: (handle: H, ...args: Args) => Result,
  afterError: AfterError = 'stop',
): Entry<
  H,
  Args,
  Result | (F extends -1 ? number : F extends '' ? string : F extends null ? null : never)
> {
  const run = body as Callable;
  // Spelling the arguments out spares an array for each call.
  const call: Callable = (handle, a, b, c, d, e) => {
    if (!isOpenHere(handle, kind)) return divert(name, [handle, a, b, c, d, e], failed);
    const { errorCode } = handle.code.settings;
    if (errorCode < 0 && afterError !== 'run') return afterError === 'repeat' ? errorCode : failed;
    try {
      return run(handle, a, b, c, d, e);
    } catch (error) {
      return report(name, handle, error, failed);
    }
  };
  functions.set(name, call);
  return (HOT.test(name) ? hasten(name, kind, failed, run, call) : call) as never;
}
