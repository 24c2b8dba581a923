// Numbers and date-times as CodeBase reads and writes them in text.

import { MS_PER_DAY } from '../date/calendar';
import { formatInstant } from '../date/iso';
import { BLANK_DATE, storedToJulian } from '../date/stored';
import { show } from '../base/wording';
import { e4parm } from './error-codes';
import { refuse } from './refusal';

const LEADING_NUMBER = /^ *([+-]?(?:\d+\.?\d*|\.\d+))/;
const TIME_OF_DAY = /^(?:([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[:.](\d{3}))?)?)? *$/;
/** From here on `toFixed` gives an exponent. */
const LARGEST_FIXED = 1e21;
const MOST_DECIMALS = 100;

/** The number that `text` starts with, or 0. */
export function leadingNumber(text: string): number {
  return Number(LEADING_NUMBER.exec(text)?.[1] ?? 0) + 0;
}

/** Right-aligned, with the binary value rounded. All asterisks if it does not fit. */
export function formatNumber(value: number, width: number, decimals: number): string {
  if (!(Math.abs(value) < LARGEST_FIXED)) return '*'.repeat(width);
  let digits = value.toFixed(Math.min(decimals, MOST_DECIMALS));
  if (value < 0 && Number(digits) === 0) digits = digits.slice(1);
  if (digits.length > width) digits = digits.replace(/^(-?)0\./, '$1.');
  return digits.length > width ? '*'.repeat(width) : digits.padStart(width);
}

/** The instant of `CCYYMMDDhh:mm:ss`, or 0 if it is blank. The time may be left out, or have `:ttt` after it. */
export function readDateTime(text: string): number {
  const day = storedToJulian(text);
  if (day === 0) return 0;
  const time = TIME_OF_DAY.exec(text.slice(8));
  if (day < 0 || time === null)
    refuse(e4parm, `${show(text)} is not a date and time in the form CCYYMMDDhh:mm:ss.`);
  const [, hours = 0, minutes = 0, seconds = 0, milliseconds = 0] = time;
  return (
    day * MS_PER_DAY +
    ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000 +
    Number(milliseconds)
  );
}

/** `CCYYMMDDhh:mm:ss`, to the nearest second. */
export function writeDateTime(instant: number): string {
  if (instant === 0) return `${BLANK_DATE}00:00:00`;
  return formatInstant(Math.round(instant / 1000) * 1000)
    .slice(0, 19)
    .replace(/[-T]/g, '');
}
