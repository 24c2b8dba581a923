// Tells whether text that is not Unicode can only be Western European, in cp1252.

import { getEncoding } from '../../codec/encoding';
import { chunksOf, type Input } from './input';

/** The code pages that also have ASCII letters in most words, with their languages' other letters. */
const RIVALS: Readonly<Record<string, readonly string[]>> = {
  cp1250: ['áčďéěíňóřšťúůýž', 'áäčďéíĺľňóôŕšťúýž', 'ąćęłńóśźż', 'áéíóöőúüű', 'čćđšž', 'ăâîşţ'],
  cp1254: ['âçğıİîöşûü'],
  cp1257: ['ąčęėįšųūž', 'āčēģīķļņšūž'],
};

/** What another code page's letters look like in cp1252. Each alternative is one such sign. */
const NONSENSE = new RegExp(
  [
    // A character that Western text does without.
    '[^\\0-\\x7fÀ-ÿŒœŠšŽž€£¥¢°§©®™“”„‘’–—…•«»¡¿\\xa0¼½¾²³ªºµ±·]',
    // A sign where a letter should be.
    '\\p{L}[^\\0-\\x7f\\p{L}’–—…\\xa0]\\p{L}|[£¥¢§©®™•¼½¾±·]\\p{L}{2}|\\p{L}[£¥¢§¡¿¼½¾±„]|\\p{L}{3}³',
    // A word of another script.
    '[^\\0-\\x7f\\xa0]{4}|(?<![A-Za-z][À-ÿ]?)[À-ÿ]{2}(?![À-ÿ]?[A-Za-z])',
    // A capital within a word, or a letter of UTF-8.
    '[a-zß-ÿ][À-ÖØ-Þ]|[ÂÃ][^\\0-\\x7fÀ-ÿ]|â€',
  ].join('|'),
  'u',
);

export function isWestern(input: Input): boolean {
  const western = getEncoding('cp1252');
  const seen = new Uint8Array(256);
  for (const chunk of chunksOf(input)) {
    for (let i = 0; i < chunk.length; i++) seen[chunk[i]!] = 1;
    if (NONSENSE.test(western.decode(chunk))) return false;
  }
  const bytes = Buffer.from([...seen.keys()].filter((byte) => byte > 127 && seen[byte] === 1));
  // A text in one of those languages seldom has just one letter that is not ASCII.
  if (/^[àåçëñ]$/i.test(western.decode(bytes).replace(/\P{L}/gu, ''))) return true;
  return Object.entries(RIVALS).every(([name, alphabets]) => {
    const reading = getEncoding(name).decode(bytes);
    const letters = reading.match(/[\p{Lu}\p{Ll}]/gu) ?? [];
    const fits = (alphabet: string): boolean =>
      letters.every((letter) => (alphabet + alphabet.toUpperCase()).includes(letter));
    return reading === western.decode(bytes) || letters.length === 0 || !alphabets.some(fits);
  });
}
