// The messages between a client and its session. One call is under way at a time.
//
//   u8   kind, plus IN_TRANSACTION on an answer
//   u32  the tree's length, little-endian
//        the tree: [shapes, value] in MessagePack, as values.ts makes it
//        the bytes that the tree refers to
//
// A signal is its first byte alone.

import { Packr } from 'msgpackr';

import { type ErrorCode, hasCode, XbaseError } from '../../base/errors';
import {
  expectWellFormed,
  Flattener,
  type Identify,
  Malformed,
  type Resolve,
  Reviver,
} from './values';

/** The WebSocket subprotocol. Its number changes when an older peer could not follow. */
export const PROTOCOL = 'xbasedb.1';

export const Kind = {
  /** From the client: a {@link Call}. */
  call: 1,
  /** A signal to give up the call that is under way. */
  cancel: 2,
  /** A signal that answers `progress`. */
  resume: 3,
  /** A signal to end the session. */
  end: 4,
  /** From the session: an {@link Answer} with the call's result. */
  result: 5,
  /** An {@link Answer} with a {@link Failure}. */
  failure: 6,
  /** Some rows, ahead of the result. */
  part: 7,
  /** The share of the work that is done. The work waits for `resume` or `cancel`. */
  progress: 8,
  /** Why the session has ended. It has rolled back, and has run no call that it did not answer. */
  farewell: 9,
} as const;

export const IN_TRANSACTION = 0x80;

/** The client numbers the handles: `made` is for the one that the call makes, if it makes any. */
export type Call = [method: string, target: number, made: number, args: unknown[], hears: boolean];

/** What has changed about handles. The state of one that is closed is null. */
export type News = [handle: number, state: unknown][];
export type Answer = [value: unknown, news: News];

export interface Failure {
  code: ErrorCode;
  message: string;
}

const HEAD_BYTES = 5;
/** A tree takes many times its size in memory, so a client's may be no larger than this. */
const LARGEST_TREE = 4 * 2 ** 20;

const packr = new Packr({ useRecords: false });

export function kindOf(frame: Uint8Array): number {
  return (frame[0] ?? 0) & ~IN_TRANSACTION;
}

export function isAnswer(frame: Uint8Array): boolean {
  return kindOf(frame) === Kind.result || kindOf(frame) === Kind.failure;
}

export function saysInTransaction(frame: Uint8Array): boolean {
  return (frame[0]! & IN_TRANSACTION) !== 0;
}

export function signalFrame(kind: number): Uint8Array {
  return Uint8Array.of(kind);
}

export type Allocate = (size: number) => Buffer | undefined;

/** Unless `allocate` finds room, the frame has its memory to itself, and can be handed to another thread. */
export function encodeFrame(
  kind: number,
  value: unknown,
  identify?: Identify,
  allocate?: Allocate,
): Buffer {
  const flattener = new Flattener(identify);
  const tree = packr.pack([flattener.shapes, flattener.flatten(value)]);
  const pieces = [tree, ...flattener.tail];
  const size = pieces.reduce((sum, { length }) => sum + length, HEAD_BYTES);
  const frame = allocate?.(size) ?? Buffer.allocUnsafeSlow(size);
  frame[0] = kind;
  let at = frame.writeUInt32LE(tree.length, 1);
  // Into shared memory, `set` and `copy` go a byte at a time.
  for (const piece of pieces) if (piece.length > 0) frame.fill(piece, at, (at += piece.length));
  return frame;
}

/** @throws {@link Malformed}, or what `resolve` throws. */
export function decodeFrame(given: Uint8Array, resolve?: Resolve): unknown {
  const frame = Buffer.from(given.buffer, given.byteOffset, given.length);
  const end = frame.length < HEAD_BYTES ? Infinity : HEAD_BYTES + frame.readUInt32LE(1);
  expectWellFormed(end <= frame.length, 'it is cut short');
  let tree: unknown;
  try {
    tree = packr.unpack(frame.subarray(HEAD_BYTES, end));
  } catch {
    throw new Malformed('it is not MessagePack');
  }
  expectWellFormed(Array.isArray(tree) && tree.length === 2, 'it is not a pair');
  return new Reviver(tree[0], frame.subarray(end), resolve).revive(tree[1]);
}

function hasLargeTree(frame: Uint8Array): boolean {
  return (
    frame.length > LARGEST_TREE &&
    new DataView(frame.buffer, frame.byteOffset).getUint32(1, true) > LARGEST_TREE
  );
}

/** @throws {@link XbaseError} `LIMIT` if the other side would not take it. */
export function encodeCall(
  call: Call,
  messageBytes: number,
  identify: Identify,
  allocate?: Allocate,
): Buffer {
  const frame = encodeFrame(Kind.call, call, identify, allocate);
  if (hasLargeTree(frame))
    throw new XbaseError('LIMIT', 'The call has too many values for one message. Split it.');
  if (frame.length > messageBytes) {
    throw new XbaseError(
      'LIMIT',
      `The call needs a message of ${frame.length} bytes, but the server takes at most ${messageBytes}. Send less at once, or raise the server's limits.messageBytes.`,
    );
  }
  return frame;
}

/** @throws {@link Malformed}, or what `resolve` throws. */
export function decodeCall(frame: Uint8Array, resolve?: Resolve): Call {
  expectWellFormed(!hasLargeTree(frame), 'it holds too many values');
  const call = decodeFrame(frame, resolve);
  expectWellFormed(
    Array.isArray(call) &&
      typeof call[0] === 'string' &&
      Number.isSafeInteger(call[1]) &&
      Number.isSafeInteger(call[2]) &&
      Array.isArray(call[3]) &&
      call[3].length <= 64 &&
      typeof call[4] === 'boolean',
    'it is not a call',
  );
  return call as Call;
}

export function failureOf(error: unknown): Failure {
  if (hasCode(error)) return { code: error.code, message: error.message };
  return { code: 'INTERNAL', message: `xbasedb failed unexpectedly: ${String(error)}` };
}

export function errorOf({ code, message }: Failure): XbaseError {
  return new XbaseError(code, message);
}
