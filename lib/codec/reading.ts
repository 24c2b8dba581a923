// What the readers of all field types have in common.

import type { Encoding } from './encoding';
import type { Guess } from './guess';
import type { Field } from './schema';

/** What a field can hold. */
export type Value = string | number | boolean | Date | Buffer | null;

/** Reads one field of the record that starts at `at`. */
export type FieldReader = (bytes: Buffer, at: number, recno: number) => Value;

export interface ReadSettings {
  readonly encoding: Encoding;
  readonly dates: 'string' | 'date';
  readonly numbers: 'number' | 'string';
  readonly guess: Guess | undefined;
  /** Hears of a stored value that has no reading, and so reads as null. */
  readonly onUnreadable: (field: Field, recno: number, why: string) => void;
  /** Given `room`, it may put the memo there and return its size. */
  readonly readMemo: (
    field: Field,
    bytes: Buffer,
    at: number,
    recno: number,
    room?: Buffer,
  ) => Buffer | number | null;
}

export type Factory = (field: Field, settings: ReadSettings) => FieldReader;
