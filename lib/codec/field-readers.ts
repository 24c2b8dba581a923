// Turns the bytes of one field into a JavaScript value.

import { show } from '../base/wording';
import { instantToDate, isCalendarDate, isInstant, julianDay, MS_PER_DAY } from '../date/calendar';
import { fourDigits, twoDigits } from '../date/digits';
import { formatInstant } from '../date/iso';
import { offerCell } from './cells';
import { getEncoding } from './encoding';
import { isSure } from './guess';
import { currency, double, double7, integer, integer7, isUnset, number } from './number-readers';
import type { Factory, FieldReader, ReadSettings, Value } from './reading';
import type { Field, Storage } from './schema';
import { textReader } from './text-reader';

export type { FieldReader, ReadSettings, Value };

const SPACE = 0x20;
const DASH = 0x2d;

/** The end of the text once blanks and NULs are taken off its right. */
function trimmedEnd(bytes: Buffer, start: number, end: number): number {
  while (
    end - start >= 4 &&
    (bytes[end - 1]! | bytes[end - 2]! | bytes[end - 3]! | bytes[end - 4]! | SPACE) === SPACE
  )
    end -= 4;
  while (end > start && (bytes[end - 1]! | SPACE) === SPACE) end--;
  return end;
}

function decoderOf(field: Field, settings: ReadSettings): ReturnType<typeof textReader> {
  return field.binary
    ? textReader(getEncoding('latin1'))
    : textReader(settings.encoding, settings.guess);
}

/** How many bytes a V or Q field has. */
export function variableLength(
  { offset, length, shortBit }: Field,
  bytes: Buffer,
  at: number,
): number {
  const short = shortBit !== undefined && (bytes[at + shortBit.offset]! & shortBit.mask) !== 0;
  return short ? Math.min(bytes[at + offset + length - 1]!, length - 1) : length;
}

const text: Factory = (field, settings) => {
  const { offset, length } = field;
  const decode = decoderOf(field, settings);
  return (bytes, at) =>
    decode(bytes, at + offset, trimmedEnd(bytes, at + offset, at + offset + length));
};

const varchar: Factory = (field, settings) => {
  const decode = decoderOf(field, settings);
  return (bytes, at) => {
    const start = at + field.offset;
    return decode(bytes, start, trimmedEnd(bytes, start, start + variableLength(field, bytes, at)));
  };
};

/** Visual FoxPro pads an empty value with blanks. A field of NULs has never been given one. */
const varbinary: Factory = (field) => (bytes, at) => {
  const length = variableLength(field, bytes, at);
  return length === 0 && bytes[at + field.offset] !== SPACE
    ? null
    : Buffer.from(bytes.subarray(at + field.offset, at + field.offset + length));
};

const date: Factory = (field, settings) => {
  const { offset } = field;
  const asDate = settings.dates === 'date';
  const read = (bytes: Buffer, p: number): string | Date | null => {
    const year = fourDigits(bytes, p);
    const month = twoDigits(bytes, p + 4);
    const day = twoDigits(bytes, p + 6);
    if (!isCalendarDate(year, month, day)) return null;
    if (asDate) return instantToDate(julianDay(year, month, day) * MS_PER_DAY);
    // prettier-ignore
    return String.fromCharCode(
      bytes[p]!, bytes[p + 1]!, bytes[p + 2]!, bytes[p + 3]!, DASH, bytes[p + 4]!, bytes[p + 5]!, DASH, bytes[p + 6]!, bytes[p + 7]!,
    );
  };
  const readUnusual = (bytes: Buffer, p: number, recno: number): Value => {
    if (trimmedEnd(bytes, p, p + 8) === p) return null;
    const stored = bytes.toString('latin1', p, p + 8);
    // Some writers pad a month or day with a blank in place of a zero.
    const value = read(Buffer.from(stored.replace(/(?<=^.{4}|^.{6}) /g, '0'), 'latin1'), 0);
    if (value === null && /[^0 \0]/.test(stored))
      settings.onUnreadable(field, recno, `${show(stored)} is not a date`);
    return value;
  };
  return (bytes, at, recno) => read(bytes, at + offset) ?? readUnusual(bytes, at + offset, recno);
};

const TRUTHS = Array.from({ length: 256 }, (_, byte) => {
  const letter = String.fromCharCode(byte);
  return 'TtYy'.includes(letter) ? true : 'FfNn'.includes(letter) ? false : null;
});

const logical: Factory =
  ({ offset }) =>
  (bytes, at) =>
    TRUTHS[bytes[at + offset]!] as boolean | null;

const blob: Factory = (field, settings) => (bytes, at, recno) =>
  settings.readMemo(field, bytes, at, recno);

/** Text memos pass through here, since making a buffer for each costs more than reading it. */
const MEMO_ROOM = Buffer.allocUnsafeSlow(2 ** 14);

const memo: Factory = (field, settings) => {
  const decode = decoderOf(field, settings);
  return (bytes, at, recno) => {
    // Whoever hears of a guessed encoding may read another memo.
    const room = isSure(settings.guess) ? MEMO_ROOM : undefined;
    const stored = settings.readMemo(field, bytes, at, recno, room);
    if (typeof stored === 'number') return decode(MEMO_ROOM, 0, stored);
    return stored === null ? null : decode(stored, 0, stored.length);
  };
};

/** @param read - Gives an instant, which is below one day for a blank. */
function instant(read: (bytes: Buffer, start: number) => number): Factory {
  return (field, settings) => (bytes, at, recno) => {
    const value = isUnset(bytes, at + field.offset, 8) ? 0 : read(bytes, at + field.offset);
    if (isInstant(value))
      return settings.dates === 'date' ? instantToDate(value) : formatInstant(value);
    if (!(value < MS_PER_DAY))
      settings.onUnreadable(
        field,
        recno,
        'the bytes are not a date and time in the years 1 to 9999',
      );
    return null;
  };
}

/** What a T field holds: 0 if it has no day, and NaN if its time is past the day's end. */
export function storedInstant(bytes: Buffer, start: number): number {
  const day = bytes.readUInt32LE(start);
  const time = bytes.readUInt32LE(start + 4);
  return day === 0 ? 0 : time <= MS_PER_DAY ? day * MS_PER_DAY + time : NaN;
}

const DAY_BEFORE_YEAR_ONE = 1_721_425;

const FACTORIES: Readonly<Record<Storage, Factory>> = {
  text,
  varchar,
  varbinary,
  number,
  date,
  logical,
  memo,
  blob,
  currency,
  integer,
  double,
  integer7,
  double7,
  dateTime: instant(storedInstant),
  timestamp7: instant(
    (bytes, start) => Math.abs(bytes.readDoubleBE(start)) + DAY_BEFORE_YEAR_ONE * MS_PER_DAY,
  ),
};

function orNull({ nullBit }: Field, read: FieldReader): FieldReader {
  if (nullBit === undefined) return read;
  const { offset, mask } = nullBit;
  return (bytes, at, recno) => ((bytes[at + offset]! & mask) !== 0 ? null : read(bytes, at, recno));
}

export function fieldReader(field: Field, settings: ReadSettings): FieldReader {
  const read = orNull(field, FACTORIES[field.storage](field, settings));
  offerCell(read, field, settings);
  return read;
}
