// Chooses the code page of a new table, and measures text in it.

import { type Encoding, getEncoding } from '../../codec/encoding';
import type { Profile } from './profile';

const SINGLE_BYTE = [1252, 1250, 1251, 1253, 1254, 1257, 1255, 1256, 874].map(
  (page) => `cp${page}`,
);
const DOUBLE_BYTE = ['cp932', 'cp936', 'cp950', 'cp949'];
/** Those pages also have some Greek, Cyrillic and Latin letters, but they are not made for them. */
const WESTERN_LETTER = /(?![\uFF00-\uFFEF])[\p{sc=Latin}\p{sc=Greek}\p{sc=Cyrillic}]/u;
const EASTERN_LETTER = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]/u;

/** @param text - Every character to be stored that is not ASCII. */
export function chooseCodePage(text: string): Encoding {
  const eastern = EASTERN_LETTER.test(text) && !WESTERN_LETTER.test(text);
  const kana = /[\p{sc=Hiragana}\p{sc=Katakana}]/u.test(text);
  const pages = eastern ? DOUBLE_BYTE.slice(kana ? 0 : 1) : SINGLE_BYTE;
  return getEncoding(
    pages.find((page) => getEncoding(page).tryEncode(text) !== undefined) ?? 'utf-8',
  );
}

/** Enough bytes for the column's longest value. */
export function widthIn({ name, characters }: Encoding, { longest }: Profile): number {
  if (characters !== undefined) return longest.single;
  if (name === 'utf-8') return longest.utf8;
  return DOUBLE_BYTE.includes(name) ? longest.double : 2 * longest.double;
}
