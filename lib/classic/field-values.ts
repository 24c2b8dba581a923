// Reading and assigning the fields of the record buffer.

import { Patch } from '../codec/row-writer';
import { type Field, isMemo } from '../codec/schema';
import { julianToStored, storedToJulian } from '../date/stored';
import { formatNumber, leadingNumber } from './conversions';
import { e4fieldType, e4parm } from './error-codes';
import type { Field4 } from './field';
import { refuse } from './refusal';
import { assertEditable, memoOf } from './saving';

const SPACE = 0x20;
const END_OF_MEMO = 0x1a;
const BINARY_NUMBERS: readonly Field['storage'][] = [
  'integer',
  'double',
  'currency',
  'integer7',
  'double7',
];

function isBinaryNumber({ storage }: Field): boolean {
  return BINARY_NUMBERS.includes(storage);
}

/** Whether no code page applies to the field's bytes. */
function isRaw({ storage, binary }: Field): boolean {
  return binary || (storage !== 'text' && storage !== 'varchar' && storage !== 'memo');
}

export function requireStorage({ field }: Field4, storage: Field['storage'], what: string): void {
  if (field.storage !== storage) refuse(e4fieldType, `field ${field.name} is not ${what}.`);
}

export function isNull({ data, field: { nullBit } }: Field4): boolean {
  return nullBit !== undefined && (data.buffer.byte(nullBit.offset) & nullBit.mask) !== 0;
}

/** The stored characters. A field of varying length gives only those that are in use. */
export function textOf({ data, field }: Field4): string {
  const { buffer } = data;
  const { offset, shortBit } = field;
  let { length } = field;
  if (shortBit !== undefined && (buffer.byte(shortBit.offset) & shortBit.mask) !== 0)
    length = Math.min(buffer.byte(offset + length - 1), length - 1);
  if (data.code.settings.useCodePage === 0) return buffer.latin1(offset, length);
  return data.text.decode(buffer.bytes.subarray(offset, offset + length), isRaw(field));
}

/** As {@link textOf}, but a memo field gives its memo. */
export function contentsOf(handle: Field4): string {
  const { data, field } = handle;
  return isMemo(field) ? data.text.decode(memoOf(data, field), isRaw(field)) : textOf(handle);
}

/** The value as the main API would give it. */
export function valueOf({ data, field }: Field4): unknown {
  return data.view.readers.field(field)(data.buffer.bytes, 0, data.recno);
}

export function numberOf(handle: Field4): number {
  const { data, field } = handle;
  if (isBinaryNumber(field)) return Number(valueOf(handle));
  const stored = data.buffer.latin1(field.offset, field.length);
  return field.storage === 'date' ? storedToJulian(stored) : leadingNumber(stored);
}

/** The record, for a change to the field, which then is not NULL. */
function edit({ data, field: { nullBit } }: Field4): Buffer {
  assertEditable(data);
  const bytes = data.buffer.edit();
  if (nullBit !== undefined) bytes[nullBit.offset]! &= ~nullBit.mask;
  return bytes;
}

export function blank(handle: Field4): void {
  const { data, field } = handle;
  edit(handle);
  if (isMemo(field)) data.buffer.newMemos.set(field, Buffer.alloc(0));
  else data.buffer.blankField(field);
}

export function assignNull(handle: Field4): void {
  const { nullBit, name } = handle.field;
  if (nullBit === undefined) refuse(e4parm, `field ${name} cannot hold NULL.`);
  blank(handle);
  handle.data.buffer.edit()[nullBit.offset]! |= nullBit.mask;
}

/** Stores a value as the main API would. It is for the types that are not plain text. */
export function assignValue(handle: Field4, value: unknown): void {
  const { schema, writer } = handle.data.core;
  const patch = new Patch(schema.recordLength);
  writer.patchField(handle.field, value, patch);
  const bytes = edit(handle);
  for (const [i, mask] of patch.mask.entries()) bytes[i]! ^= (bytes[i]! ^ patch.values[i]!) & mask;
}

function assignMemo(handle: Field4, memo: Buffer): void {
  const { data, field } = handle;
  if (data.core.facts.memo?.format === 'dbt3' && memo.includes(END_OF_MEMO))
    refuse(
      e4parm,
      `field ${field.name}: a dBASE III or Clipper memo cannot hold the byte 0x1A, which ends it.`,
    );
  edit(handle);
  data.buffer.newMemos.set(field, memo);
}

/** Cuts the text to the field's width, and pads it: on the left if the field is numeric. */
export function assignText(handle: Field4, text: string): void {
  const { data, field } = handle;
  const { offset, length, shortBit, storage } = field;
  if (isMemo(field)) {
    assignMemo(handle, data.text.encode(text, isRaw(field)));
    return;
  }
  const given = data.text.encode(text, isRaw(field), length);
  const bytes = edit(handle).fill(SPACE, offset, offset + length);
  bytes.set(given, storage === 'number' ? offset + length - given.length : offset);
  if (shortBit === undefined) return;
  bytes[shortBit.offset]! &= ~shortBit.mask;
  if (given.length === length) return;
  bytes[shortBit.offset]! |= shortBit.mask;
  bytes[offset + length - 1] = given.length;
}

/** A date field takes a Julian day. */
export function assignNumber(handle: Field4, value: number): void {
  const { field } = handle;
  if (isBinaryNumber(field))
    assignValue(handle, field.storage === 'integer' ? Math.trunc(value) : value);
  else if (field.storage === 'date') assignText(handle, julianToStored(value));
  else if (isMemo(field) || field.storage === 'dateTime')
    refuse(e4fieldType, `field ${field.name} cannot take a number.`);
  else
    assignText(
      handle,
      formatNumber(value, field.length, field.storage === 'number' ? field.decimals : 0),
    );
}

/** Copies a value, converting it as far as the types differ. */
export function assignField(to: Field4, from: Field4): void {
  const [target, source] = [to.field, from.field];
  const alike =
    target.storage === source.storage &&
    target.length === source.length &&
    target.decimals === source.decimals;
  if (isNull(from) && target.nullBit !== undefined) assignNull(to);
  else if (!alike && (target.storage === 'number' || isBinaryNumber(target)))
    assignNumber(to, numberOf(from));
  else if (
    !alike &&
    (target.storage === 'dateTime' || source.storage === 'dateTime' || isBinaryNumber(source))
  )
    refuse(e4fieldType, `field ${target.name} cannot take the value of field ${source.name}.`);
  else assignText(to, contentsOf(from));
}
