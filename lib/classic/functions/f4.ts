// Fields of the record buffer.

import { formatScaled, scaleDecimal } from '../../codec/decimal';
import { foldName, isMemo } from '../../codec/schema';
import { formatInstant, parseInstant } from '../../date/iso';
import { handleOf, number, text, whole } from '../arguments';
import { r4success } from '../constants';
import { readDateTime, writeDateTime } from '../conversions';
import { typeOf } from '../definitions';
import { entry } from '../entry';
import { Field4 } from '../field';
import * as values from '../field-values';
import { memoOf } from '../saving';
import type { DATA4, FIELD4 } from '../types';

const CURRENCY_DECIMALS = 4;

export const f4name = entry('f4name', Field4, '', ({ data, field }) =>
  data.text.fromEngine(foldName(field.key)),
);

/** The type's letter. */
export const f4type = entry('f4type', Field4, '', ({ field }) => typeOf(field));

export const f4len = entry('f4len', Field4, -1, ({ field }) => field.length);

export const f4decimals = entry('f4decimals', Field4, -1, ({ field }) => field.decimals);

/** Its position, counted from 1. */
export const f4number = entry('f4number', Field4, -1, (handle) => handle.number);

export const f4data = entry('f4data', Field4, null, ({ data }): DATA4 => data);

/** The stored characters, at full width. */
export const f4str = entry('f4str', Field4, '', values.textOf);

/** The code of the first character. */
export const f4char = entry(
  'f4char',
  Field4,
  -1,
  (handle) => values.textOf(handle).codePointAt(0) ?? 0,
);

/** 1 for `T`, `t`, `Y` or `y`. */
export const f4true = entry('f4true', Field4, -1, ({ data, field }) =>
  Number('TtYy'.includes(String.fromCharCode(data.buffer.byte(field.offset)))),
);

/** The number that the field starts with, or a date's Julian day. */
export const f4double = entry('f4double', Field4, -1, values.numberOf);

function wholePart(handle: Field4): number {
  return Math.trunc(values.numberOf(handle)) + 0;
}

/** `f4double`, cut toward zero. */
export const f4int = entry('f4int', Field4, -1, wholePart);

/** `f4double`, cut toward zero. */
export const f4long = entry('f4long', Field4, -1, wholePart);

function assign(handle: Field4, value: string, length = Infinity): void {
  values.assignText(handle, text('The value', value).slice(0, length));
}

/** Stores text unchecked, cut to the width and padded with blanks. */
export const f4assign = entry('f4assign', Field4, undefined, (handle, value: string) => {
  assign(handle, value);
});

export const f4assignN = entry(
  'f4assignN',
  Field4,
  undefined,
  (handle, value: string, length: number) => {
    assign(handle, value, whole('The length', length, 0));
  },
);

/** Stores one character, given by its code, and blanks after it. */
export const f4assignChar = entry('f4assignChar', Field4, undefined, (handle, code: number) => {
  assign(
    handle,
    String.fromCodePoint(whole('The code', code, 0, 0x10ffff)).padEnd(handle.field.length),
  );
});

/** Stores a number, rounded to the field's decimals. One that is too wide becomes asterisks. */
export const f4assignDouble = entry(
  'f4assignDouble',
  Field4,
  undefined,
  (handle, value: number) => {
    values.assignNumber(handle, number('The value', value));
  },
);

function assignWhole(handle: Field4, value: number): void {
  values.assignNumber(handle, Math.trunc(number('The value', value)));
}

export const f4assignInt = entry('f4assignInt', Field4, undefined, assignWhole);

/** A date field takes a Julian day. */
export const f4assignLong = entry('f4assignLong', Field4, undefined, assignWhole);

export const f4assignField = entry(
  'f4assignField',
  Field4,
  undefined,
  (to, from: FIELD4 | null) => {
    values.assignField(to, handleOf('The field to copy', from, Field4, to));
  },
);

export const f4blank = entry('f4blank', Field4, undefined, values.blank);

/** A memo's text. On other fields it is `f4str`. */
export const f4memoStr = entry('f4memoStr', Field4, '', values.contentsOf);

/** The same as `f4memoStr`. */
export const f4memoPtr = entry('f4memoPtr', Field4, '', values.contentsOf);

/** A memo's length in bytes. On other fields it is `f4len`. */
export const f4memoLen = entry('f4memoLen', Field4, -1, ({ data, field }) =>
  isMemo(field) ? memoOf(data, field).length : field.length,
);

/** Sets a memo, which is stored when the record is. On other fields it is `f4assign`. */
export const f4memoAssign = entry('f4memoAssign', Field4, -1, (handle, value: string) => {
  assign(handle, value);
  return r4success;
});

export const f4memoAssignN = entry(
  'f4memoAssignN',
  Field4,
  -1,
  (handle, value: string, length: number) => {
    assign(handle, value, whole('The length', length, 0));
    return r4success;
  },
);

/** 1 if a Visual FoxPro field is NULL. */
export const f4null = entry('f4null', Field4, -1, (handle) => Number(values.isNull(handle)));

export const f4assignNull = entry('f4assignNull', Field4, undefined, values.assignNull);

/** A currency field as decimal text, rounded to 0 to 4 decimals. */
export const f4currency = entry(
  'f4currency',
  Field4,
  '',
  (handle, decimals: number = CURRENCY_DECIMALS) => {
    values.requireStorage(handle, 'currency', 'a currency field');
    whole('The decimals', decimals, 0, CURRENCY_DECIMALS);
    const exact = formatScaled(
      handle.data.buffer.bytes.readBigInt64LE(handle.field.offset),
      CURRENCY_DECIMALS,
    );
    return formatScaled(scaleDecimal(exact, decimals)!.units, decimals);
  },
);

/** Takes decimal text, with or without a dollar sign. */
export const f4assignCurrency = entry(
  'f4assignCurrency',
  Field4,
  undefined,
  (handle, value: string) => {
    values.requireStorage(handle, 'currency', 'a currency field');
    const digits = text('The value', value).replace('$', '').trim() || '0';
    const rounded = scaleDecimal(digits, CURRENCY_DECIMALS);
    values.assignValue(
      handle,
      rounded === undefined ? digits : formatScaled(rounded.units, CURRENCY_DECIMALS),
    );
  },
);

/** A date-time field as `CCYYMMDDhh:mm:ss`. */
export const f4dateTime = entry('f4dateTime', Field4, '', (handle) => {
  values.requireStorage(handle, 'dateTime', 'a date-time field');
  return writeDateTime(parseInstant(values.valueOf(handle)) ?? 0);
});

/** Takes `CCYYMMDDhh:mm:ss`. */
export const f4assignDateTime = entry(
  'f4assignDateTime',
  Field4,
  undefined,
  (handle, value: string) => {
    values.requireStorage(handle, 'dateTime', 'a date-time field');
    const instant = readDateTime(text('The value', value));
    if (instant === 0) values.blank(handle);
    else values.assignValue(handle, formatInstant(instant));
  },
);
