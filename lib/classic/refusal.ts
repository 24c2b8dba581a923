// How failures inside the layer and the engine become CodeBase's codes.

import { type ErrorCode, hasCode } from '../base/errors';
import { ExpressionError, type FaultKind } from '../expression/fault';
import { r4locked } from './constants';
import * as codes from './error-codes';

/** Ends a call with `code`. A negative one is an error, and sticks. */
export class Refusal extends Error {
  readonly code: number;

  constructor(code: number, message = '') {
    super(message);
    this.code = code;
  }
}

export function refuse(code: number, message?: string): never {
  throw new Refusal(code, message);
}

const BY_FAULT: Readonly<Record<FaultKind, number>> = {
  argumentCount: codes.e4numParms,
  encoding: codes.e4unrecValue,
  expectedOperator: codes.e4unrecOperator,
  expectedValue: codes.e4unrecValue,
  limit: codes.e4overflow,
  notConstant: codes.e4notConstant,
  parameter: codes.e4unrecValue,
  type: codes.e4typeSub,
  unclosedBracket: codes.e4rightMissing,
  unclosedString: codes.e4unterminated,
  unknownAlias: codes.e4fieldName,
  unknownField: codes.e4fieldName,
  unknownFunction: codes.e4unrecFunction,
};

export type Translation = Readonly<Partial<Record<ErrorCode, number>>>;

const BY_CODE: Translation = {
  ACCESS_DENIED: codes.e4permiss,
  CLOSED: codes.e4struct,
  CORRUPT: codes.e4data,
  DISK_FULL: codes.e4write,
  DUPLICATE_KEY: codes.e4unique,
  ENCODING: codes.e4parm,
  EXPRESSION: codes.e4typeSub,
  FILE_EXISTS: codes.e4create,
  FILE_NOT_FOUND: codes.e4fileFind,
  INVALID_ARGUMENT: codes.e4parm,
  INVALID_VALUE: codes.e4parm,
  IO: codes.e4read,
  LIMIT: codes.e4overflow,
  LOCKED: r4locked,
  NEEDS_RECOVERY: codes.e4trans,
  NO_MATCH: codes.e4lookupErr,
  NO_RECORD: codes.e4read,
  READ_ONLY: codes.e4write,
  STALE_INDEX: codes.e4index,
  TAG_EXISTS: codes.e4tagName,
  TRANSACTION: codes.e4transViolation,
  UNKNOWN_FIELD: codes.e4fieldName,
  UNKNOWN_TAG: codes.e4tagName,
  UNSUPPORTED: codes.e4notSupported,
  VALUE_TOO_LONG: codes.e4parm,
};

/** @param special - Codes that take the place of the usual ones. */
export function toRefusal(error: unknown, special: Translation = {}): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof ExpressionError) return new Refusal(BY_FAULT[error.kind], error.message);
  const code = hasCode(error) ? (special[error.code] ?? BY_CODE[error.code]) : undefined;
  return new Refusal(code ?? codes.e4info, error instanceof Error ? error.message : '');
}

/** Runs `work`, and has its failures mean what `special` says. */
export function translating<T>(special: Translation, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw toRefusal(error, special);
  }
}
