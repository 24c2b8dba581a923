// Date pictures such as MM/DD/YY. Each character of a picture stands for one character of text.

import { MONTH_NAMES } from './names';
import { BLANK_DATE } from './stored';

export interface Piece {
  readonly kind: 'century' | 'year' | 'month' | 'day' | 'monthName' | 'literal';
  /** Its characters in the picture. */
  readonly text: string;
  /** Where it starts in the picture, from 0. */
  readonly index: number;
}

/** Where each pair of digits lies in CCYYMMDD. */
export const STORED_OFFSETS = { century: 0, year: 2, month: 4, day: 6 } as const;

const PAIRS = new Map<string, Piece['kind']>([
  ['CC', 'century'],
  ['YY', 'year'],
  ['MM', 'month'],
  ['DD', 'day'],
]);

/** `YYYY` is taken for `CCYY`. */
export function splitPicture(picture: string): Piece[] {
  const pieces = picture.replaceAll('YYYY', 'CCYY').matchAll(/M{3,}|CC|YY|MM|DD|[^CYMD]+|./g);
  return Array.from(pieces, ({ 0: text, index }) => ({
    kind: text.startsWith('MMM') ? 'monthName' : (PAIRS.get(text) ?? 'literal'),
    text,
    index,
  }));
}

/** Lays CCYYMMDD out by the picture. A blank date keeps only the literals. */
export function applyPicture(stored: string, picture: string): string {
  const date = stored.padEnd(8);
  const fill = ({ kind, text }: Piece): string => {
    if (kind === 'literal') return text;
    if (kind !== 'monthName') return date.slice(STORED_OFFSETS[kind], STORED_OFFSETS[kind] + 2);
    const name = MONTH_NAMES[Number(date.slice(4, 6)) - 1] ?? '';
    return name.slice(0, text.length).padEnd(text.length);
  };
  return splitPicture(picture).map(fill).join('');
}

function monthDigits(name: string): string {
  const start = name.trim().toUpperCase();
  const found = MONTH_NAMES.findIndex((month) => month.toUpperCase().startsWith(start));
  return String(start.length < 3 ? 0 : found + 1).padStart(2, '0');
}

/**
 * Reads CCYYMMDD out of `text` by position, and checks nothing. A part that the picture lacks is 01.
 *
 * @param epoch - The first of the hundred years that a year without a century can mean.
 */
export function readPicture(text: string, picture: string, epoch: number): string {
  const parts = { century: '', year: '01', month: '01', day: '01' };
  let blank = true;
  for (const { kind, index, text: letters } of splitPicture(picture)) {
    if (kind === 'literal') continue;
    const found = text.slice(index, index + letters.length);
    blank &&= found.trim() === '';
    if (kind === 'monthName') parts.month = monthDigits(found);
    else parts[kind] = found.trim().padStart(2, '0');
  }
  if (blank) return BLANK_DATE;
  if (parts.century === '') {
    const century = Math.floor(epoch / 100) + Number(Number(parts.year) < epoch % 100);
    parts.century = String(century).padStart(2, '0');
  }
  return parts.century + parts.year + parts.month + parts.day;
}
