// Checks on the arguments that follow a call's handle.

import { checkArgument, STRING } from '../base/arguments';
import { LAST_RECNO } from '../base/limits';
import { show } from '../base/wording';
import { e4parm, e4parmNull, e4struct } from './error-codes';
import type { LocalHandle } from './handle';
import { refuse } from './refusal';

export function text(what: string, value: unknown): string {
  checkArgument(what, value, STRING);
  return value as string;
}

/** For text where a null pointer means the same as none. */
export function optionalText(what: string, value: unknown): string {
  return text(what, value ?? '');
}

export function number(what: string, value: unknown): number {
  if (typeof value === 'number' && !Number.isNaN(value)) return value;
  refuse(e4parm, `${what} must be a number, not ${show(value)}.`);
}

export function whole(what: string, value: unknown, least = -Infinity, most = Infinity): number {
  if (!Number.isInteger(value))
    refuse(e4parm, `${what} must be a whole number, not ${show(value)}.`);
  const given = value as number;
  if (given < least) refuse(e4parm, `${what} must be at least ${least}, not ${given}.`);
  if (given > most) refuse(e4parm, `${what} must be at most ${most}, not ${given}.`);
  return given;
}

/** Booleans pass for 1 and 0. */
export function flag(what: string, value: unknown): number {
  return typeof value === 'boolean' ? Number(value) : whole(what, value);
}

export function recordNumber(value: unknown): number {
  return whole('The record number', value, 1, LAST_RECNO);
}

/** An open handle of that kind, which belongs to the same engine instance as `beside`. */
export function handleOf<H extends LocalHandle>(
  what: string,
  value: unknown,
  kind: abstract new (...args: never[]) => H,
  beside: LocalHandle,
): H {
  if (value === null || value === undefined) refuse(e4parmNull, `${what} is missing.`);
  if (!(value instanceof kind)) refuse(e4parm, `${what} is not a handle of the right kind.`);
  if (value.closed) refuse(e4struct, `${what} is closed.`);
  if (value.code !== beside.code) refuse(e4parm, `${what} belongs to another CODE4.`);
  return value;
}
