// Decimal numbers as exact digits, for values that a double cannot hold.

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?0*\d{1,3}))?$/;
const LONGEST = 400;
const ZERO = 0x30;
const DASH = 0x2d;
const POINT = 0x2e;

/** A double holds every number of this many digits. */
export const EXACT_DIGITS = 15;
export const POWERS_OF_TEN = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, power) =>
  Number(`1e${power}`),
);

export interface Scaled {
  /** The value times ten to the power of the decimals, halves rounded away from zero. */
  readonly units: bigint;
  /** Whether that took no rounding. */
  readonly exact: boolean;
}

export function isDecimal(text: string): boolean {
  return text.length <= LONGEST && DECIMAL.test(text);
}

/** Undefined if `text` is not a decimal number. */
export function scaleDecimal(text: string, decimals: number): Scaled | undefined {
  const match = text.length <= LONGEST ? DECIMAL.exec(text) : null;
  if (match === null) return undefined;
  const [, sign, whole = '', fraction = '', exponent = '0'] = match;
  const shift = decimals + Number(exponent) - fraction.length;
  const digits = BigInt(whole + fraction);
  const power = 10n ** BigInt(Math.abs(shift));
  const magnitude = shift >= 0 ? digits * power : (digits + power / 2n) / power;
  return {
    units: sign === '-' ? -magnitude : magnitude,
    exact: shift >= 0 || digits % power === 0n,
  };
}

/**
 * As {@link scaleDecimal}, and sooner. NaN unless `text` is only a minus, digits and a point, needs
 * no rounding, and a double holds its units.
 */
export function scalePlain(text: string, decimals: number): number {
  const first = text.charCodeAt(0) === DASH ? 1 : 0;
  let point = text.length - 1;
  let units = text.length > first && text.length <= LONGEST ? 0 : NaN;
  for (let i = first; i < text.length; i++) {
    const digit = text.charCodeAt(i) - ZERO;
    if (digit >>> 0 <= 9) units = units * 10 + digit;
    else if (digit === POINT - ZERO && i > first && i < point && point === text.length - 1)
      point = i;
    else return NaN;
  }
  units *= POWERS_OF_TEN[decimals - (text.length - 1 - point)] ?? NaN;
  if (!(units < POWERS_OF_TEN[EXACT_DIGITS]!)) return NaN;
  return first === 1 ? 0 - units : units;
}

/** @param units - A safe integer, if it is a number. */
export function formatScaled(units: bigint | number, decimals: number): string {
  const digits = (units < 0 ? -units : units).toString().padStart(decimals + 1, '0');
  const point = digits.length - decimals;
  return `${units < 0 ? '-' : ''}${digits.slice(0, point)}${decimals > 0 ? '.' : ''}${digits.slice(point)}`;
}

/** Turns a decimal comma into a point, and takes thousands separators out. */
function withPoint(text: string, decimals: number): string {
  const loneComma = /^[^,.]*,[^,.]*$/.test(text);
  if (/^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text) && !(loneComma && decimals > 0))
    return text.replaceAll(',', '');
  return loneComma || /^[+-]?[1-9]\d{0,2}(\.\d{3})+,\d*$/.test(text)
    ? text.replaceAll('.', '').replace(',', '.')
    : text;
}

/**
 * The number in an N or F field's text, in a form that `Number` reads. `ParseNumberField` in
 * `native/base/number_text.cc` follows the same rules.
 *
 * @param fieldDecimals - Without any, `1,200` is twelve hundred.
 * @returns null for a blank or an overflow mark, and undefined for text that is no number.
 */
export function tidyStoredNumber(stored: string, fieldDecimals: number): string | null | undefined {
  const trimmed = stored.replace(/^[ \0]+|[ \0]+$/g, '');
  if (/^[*.,+\- \0]*$/.test(trimmed)) return null;
  const text = withPoint(trimmed, fieldDecimals);
  const match = DECIMAL.exec(text);
  if (match === null || !Number.isFinite(Number(text))) return undefined;
  const [, , , fraction = '', exponent = '0'] = match;
  const decimals = Math.max(fraction.length - Number(exponent), 0);
  return formatScaled(scaleDecimal(text, decimals)!.units, decimals);
}
