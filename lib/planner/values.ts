// Turns what the evaluator gives into the values that rows hold.

import type { KeyValue } from '../../types/shapes';
import type { Encoding } from '../codec/encoding';
import { getEncoding } from '../codec/encoding';
import type { Value } from '../codec/field-readers';
import { instantToDate, isInstant, MS_PER_DAY } from '../date/calendar';
import { formatInstant } from '../date/iso';
import type { Term } from '../expression/term';
import type { OpenOptions } from '../table/options';

export type ValueReader = (value: KeyValue) => Value;

export type Formats = Pick<OpenOptions, 'dates' | 'numbers'>;

function textOf(bytes: Uint8Array, encoding: Encoding): string {
  let end = bytes.length;
  while (end > 0 && (bytes[end - 1]! | 0x20) === 0x20) end--;
  return encoding.decode(Buffer.from(bytes.buffer, bytes.byteOffset, end));
}

export function valueReader(
  { term: { type, field }, encoding }: { term: Term; encoding: Encoding },
  { dates, numbers }: Formats,
): ValueReader {
  const own = field?.binary === true ? getEncoding('latin1') : encoding;
  return (value) => {
    if (typeof value !== 'number') return value && textOf(value, own);
    if (type === 'L') return value !== 0;
    if (type === 'N') return numbers === 'string' ? String(value) : value + 0;
    const instant = type === 'D' ? value * MS_PER_DAY : value;
    if (!isInstant(instant)) return null;
    if (dates === 'date') return instantToDate(instant);
    return formatInstant(instant).slice(0, type === 'D' ? 10 : undefined);
  };
}
