// Turns a key that a caller gives into one that the engine can seek.

import { types } from 'node:util';

import type { KeyValue } from '../../types/shapes';
import { XbaseError } from '../base/errors';
import { show } from '../base/wording';
import { isDecimal, scaleDecimal } from '../codec/decimal';
import { encodeText, type Encoding } from '../codec/encoding';
import { toInstant, toJulianDay } from '../date/iso';
import { TYPE_NAMES } from '../expression/term';
import type { KeyPlan, KeyShape } from './key-plan';

/** Something to look for in a tag. `null` stands for NULL, or for blank where a key cannot be NULL. */
export type Key = string | number | bigint | boolean | Date | Uint8Array | null;

const CURRENCY_DECIMALS = 4;

/** An NTX rounds a computed number to make its key, so what is sought must be rounded alike. */
function roundedFor({ kind, key }: KeyPlan, decimals: number, value: number): number {
  if (kind !== 'numberText' || key.field !== undefined) return value;
  const scale = 10 ** decimals;
  return (Math.sign(value) * Math.round(Number(Math.abs(value * scale).toPrecision(15)))) / scale;
}

/** Where keys hold more digits than a double, the number as a field would store it. */
function exactKey({ kind, key }: KeyPlan, digits: string): Buffer | undefined {
  if (kind === 'decimal' || (kind === 'numberText' && key.field !== undefined))
    return Buffer.from(digits);
  const scaled = kind === 'currency' ? scaleDecimal(digits, CURRENCY_DECIMALS) : undefined;
  if (scaled?.exact !== true || BigInt.asIntN(64, scaled.units) !== scaled.units) return undefined;
  return Buffer.from(BigInt64Array.of(scaled.units).buffer);
}

/** @throws {@link XbaseError} `INVALID_VALUE`, or `ENCODING` for text that no key can hold. */
export function toKeyValue(
  key: unknown,
  plan: KeyPlan,
  { nullable, decimals }: Pick<KeyShape, 'nullable' | 'decimals'>,
  encoding: Encoding,
): KeyValue {
  const { type } = plan.key;
  if (key === null) return nullable ? null : type === 'C' ? Buffer.from(' ') : 0;
  if (type === 'N') {
    if (typeof key === 'number' && Number.isFinite(key)) return roundedFor(plan, decimals, key);
    const digits = typeof key === 'string' || typeof key === 'bigint' ? String(key) : '';
    if (isDecimal(digits))
      return exactKey(plan, digits) ?? roundedFor(plan, decimals, Number(digits));
  } else if (type === 'C') {
    if (typeof key === 'string') return encodeText(key, encoding);
    if (types.isUint8Array(key)) return key;
  } else if (type === 'L') {
    if (typeof key === 'boolean') return Number(key);
  } else {
    return type === 'D' ? toJulianDay(key) : toInstant(key);
  }
  throw new XbaseError(
    'INVALID_VALUE',
    `its key is ${TYPE_NAMES[type]}, but ${show(key)} was given.`,
  );
}
