// The Parquet type of each column, and its values in the form that the writer takes.

import type { ParquetWriter } from 'hyparquet-writer' with { 'resolution-mode': 'import' };

import type { Value } from '../../codec/field-readers';
import { MS_PER_DAY } from '../../date/calendar';
import { type Column, type Selection, textOf, titleOf } from './columns';

type Element = Omit<ParquetWriter['schema'][number], 'name'>;

export interface ParquetType {
  readonly element: Element;
  /** The value is not blank. */
  readonly convert: (value: Value) => unknown;
}

interface Size {
  whole: number;
  decimals: number;
}

const MOST_IN_64_BITS = 18;
const MOST_DIGITS = 38;

const same = (value: Value): Value => value;
const utc = (value: Value, rest: string): number => Date.parse(textOf(value) + rest);

const TYPES: Readonly<Record<Exclude<Column['kind'], 'decimal'>, ParquetType>> = {
  text: { element: { type: 'BYTE_ARRAY', converted_type: 'UTF8' }, convert: same },
  bytes: { element: { type: 'BYTE_ARRAY' }, convert: same },
  logical: { element: { type: 'BOOLEAN' }, convert: same },
  double: { element: { type: 'DOUBLE' }, convert: Number },
  date: {
    element: { type: 'INT32', converted_type: 'DATE' },
    convert: (value) => utc(value, 'T00:00Z') / MS_PER_DAY,
  },
  dateTime: {
    element: {
      type: 'INT64',
      logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: false, unit: 'MILLIS' },
    },
    convert: (value) => BigInt(utc(value, 'Z')),
  },
};

function decimalType({ whole, decimals: scale }: Size): ParquetType {
  const precision = whole + scale;
  const convert = (value: Value): bigint => {
    const [units = '', fraction = ''] = textOf(value).split('.');
    return BigInt(units + fraction.slice(0, scale).padEnd(scale, '0'));
  };
  if (precision <= MOST_IN_64_BITS && scale === 0) return { element: { type: 'INT64' }, convert };
  const storage: Element =
    precision <= MOST_IN_64_BITS
      ? { type: 'INT64' }
      : { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 16 };
  return { element: { ...storage, converted_type: 'DECIMAL', precision, scale }, convert };
}

/** Many programs store more decimals than the header declares, so the values have the last word. */
function measure(selection: Selection): Size[] {
  const { columns } = selection;
  const sizes = columns.map(({ whole = 1, decimals = 0 }) => ({ whole, decimals }));
  const wanted = [...columns.keys()].filter((i) => columns[i]!.kind === 'decimal');
  for (const cells of wanted.length > 0 ? selection.rows() : []) {
    for (const i of wanted) {
      const size = sizes[i]!;
      const text = textOf(cells[i]);
      // A sum can be a double, with an exponent.
      if (/[^-.\d]/.test(text)) size.whole = Infinity;
      const point = text.includes('.') ? text.indexOf('.') : text.length;
      let end = text.length;
      while (end > point && text[end - 1] === '0') end--;
      size.whole = Math.max(size.whole, point - Number(text.startsWith('-')));
      size.decimals = Math.max(size.decimals, end - point - 1);
    }
  }
  return sizes;
}

export function parquetTypes(selection: Selection, note: (message: string) => void): ParquetType[] {
  return measure(selection).map((size, i) => {
    const column = selection.columns[i]!;
    if (column.kind !== 'decimal') return TYPES[column.kind];
    if (size.whole + size.decimals <= MOST_DIGITS) return decimalType(size);
    note(
      `${titleOf(column)} is written as doubles, since a Parquet decimal has at most ${MOST_DIGITS} digits.`,
    );
    return TYPES.double;
  });
}
