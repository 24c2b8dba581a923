// Numbers as people write them.

import { EXACT_DIGITS, formatScaled, scaleDecimal } from '../../codec/decimal';

export type DecimalMark = '.' | ',';

/** No number or date is longer. */
export const LONGEST_TYPED = 100;

export interface NumberReading {
  /** With a point, and nothing but a minus and digits beside it. */
  readonly value: string;
  /**
   * Why the text may be something else. `code`: 007 or 12E3, whose spelling matters. `points`:
   * 1.234.567, as versions and addresses are written. `signs`: +49, 555 123 or (1), unless other
   * values have decimals.
   */
  readonly doubt: 'code' | 'points' | 'signs' | undefined;
}

function grammar(mark: string, separator: string): RegExp {
  const threes = `[1-9]\\d{0,2}([${separator} '’\\xa0\\u202f\\u2009])\\d{3}(?:\\3\\d{3})*`;
  const lakhs = mark === '.' ? '|[1-9]\\d?(?:,\\d\\d)+,\\d{3}' : '';
  return new RegExp(
    `^([-+−(]?)(?=[${mark}]?\\d)(\\d*|${threes}${lakhs})(?:[${mark}](\\d+))?([eE][+-]?\\d{1,3})?([-)]?)$`,
  );
}

const GRAMMARS = { '.': grammar('.', ','), ',': grammar(',', '.') };
const FULL_WIDTH = /[＋-９]/g;
const SIGNS = new Map([
  ['', ''],
  ['+', ''],
  ['-', '-'],
  ['−', '-'],
  ['()', '-'],
]);

function withoutExponent(text: string): string {
  const [, fraction = '', exponent = '0'] = /(?:\.(\d+))?(?:e(.*))?$/i.exec(text)!;
  const decimals = Math.max(fraction.length - Number(exponent), 0);
  const digits = formatScaled(scaleDecimal(text, decimals)!.units, decimals);
  return decimals > 0 ? digits.replace(/\.?0*$/, '') : digits;
}

export function readNumber(text: string, mark: DecimalMark): NumberReading | undefined {
  const narrow = text.replace(FULL_WIDTH, (wide) => wide.normalize('NFKC'));
  const match = text.length <= LONGEST_TYPED ? GRAMMARS[mark].exec(narrow) : null;
  if (match === null) return undefined;
  const [, before = '', grouped = '', separator, fraction, exponent = '', after = ''] = match;
  const sign = SIGNS.get(before + after);
  if (sign === undefined) return undefined;
  const whole = grouped.replace(/^0+|\D/g, '');
  const digits = `${sign}${whole === '' ? '0' : whole}${fraction === undefined ? '' : `.${fraction}`}`;
  const value = exponent === '' ? digits : withoutExponent(digits + exponent);
  if (/^0\d/.test(grouped) || (fraction === undefined && /^e\d/i.test(exponent)))
    return { value, doubt: 'code' };
  if (before === '+' || after !== '' || separator === ' ') return { value, doubt: 'signs' };
  return { value, doubt: separator === '.' ? 'points' : undefined };
}

/** Whether a double gives these digits back. */
export function fitsDouble(value: string): boolean {
  if (value.length <= EXACT_DIGITS) return true;
  const shortest = String(Number(value));
  if (shortest === value) return true;
  const significant = (digits: string): string =>
    digits.replace(/e.*|\D/g, '').replace(/^0+|0+$/g, '');
  return significant(shortest) === significant(value);
}
