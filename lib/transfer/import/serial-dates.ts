// Dates as spreadsheets store them: a count of days, with the time of day as its fraction.

import { isInstant, julianDay, MS_PER_DAY } from '../../date/calendar';
import { formatInstant } from '../../date/iso';
import { BYTES } from '../ascii';

export type DateSystem = '1900' | '1904';

const { ZERO } = BYTES;
/** Excel counts a 29 February 1900 and other spreadsheets do not, so they agree from day 61 on. */
const SYSTEMS = {
  1900: { origin: julianDay(1899, 12, 30), least: 61 },
  1904: { origin: julianDay(1904, 1, 1), least: 0 },
};
/** Fewer decimals do not tell one millisecond from the next. */
const MILLISECOND_DECIMALS = 8;

const DIGITS = 5;
/** 1927 to 2099, which is believed under a header that speaks of dates, and 2000 to 2039. */
const POSSIBLE = { least: 10_000, most: 73_050 };
const LIKELY = { least: 36_526, most: 51_135 };
const DATE_HEADER =
  /date|datum|fecha|birth|(?<![a-z])(?:day|dob|born|due|since|until|created|modified|timestamp)(?![a-z])/i;

/**
 * `YYYY-MM-DD`, with the time after a T if there is one.
 *
 * @param number - Digits, with a point as the decimal mark.
 */
export function readSerial(number: string, system: DateSystem = '1900'): string | undefined {
  const { origin, least } = SYSTEMS[system];
  const [days = '', fraction = ''] = number.split('.');
  const step = fraction.length < MILLISECOND_DECIMALS ? 1000 : 1;
  const time = Math.round((Number(`0.${fraction}`) * MS_PER_DAY) / step) * step;
  const instant = (origin + Number(days)) * MS_PER_DAY + time;
  if (Number(number) < least || !isInstant(instant)) return undefined;
  return formatInstant(instant).replace('T00:00:00.000', '');
}

/** Whether a column's numbers lie where the serial numbers of everyday dates do. */
export class SerialRange {
  /** False from the first number that does not. */
  possible = true;
  #likely = true;

  add(bytes: Buffer, start: number, end: number): void {
    let days = 0;
    let p = start;
    for (; p < end && bytes[p]! >= ZERO && bytes[p]! <= ZERO + 9; p++)
      days = days * 10 + bytes[p]! - ZERO;
    if (days < POSSIBLE.least || days > POSSIBLE.most) this.possible = false;
    // Two decimals are the look of money.
    if (days < LIKELY.least || days > LIKELY.most || end - start === DIGITS + 3)
      this.#likely = false;
  }

  suggestsDates(header: string): boolean {
    return this.possible && (this.#likely || DATE_HEADER.test(header));
  }
}
