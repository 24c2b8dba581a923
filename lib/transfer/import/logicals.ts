// Truth values as people write them.

/** Each pair is a word for true and one for false. */
const PAIRS = [
  ['true', 'false'],
  ['.t.', '.f.'],
  ['wahr', 'falsch'],
  ['vrai', 'faux'],
  ['verdadero', 'falso'],
  ['yes', 'no'],
  ['ja', 'nein'],
  ['oui', 'non'],
  ['t', 'f'],
  ['y', 'n'],
  ['1', '0'],
] as const;

const TRUTHS = new Map<string, boolean>(
  PAIRS.flatMap(([yes, no]) => [[yes, true] as const, [no, false] as const]),
);
const UNMISTAKABLE = ['true', 'false', '.t.', '.f.', 'yes'];

export function readLogical(text: string): boolean | undefined {
  return TRUTHS.get(text.toLowerCase());
}

/**
 * Whether a column with only these words holds truth values. F alone may be a sex, and NO Norway.
 *
 * @param words - In lower case.
 */
export function areLogicals(words: ReadonlySet<string>): boolean {
  return (
    UNMISTAKABLE.some((word) => words.has(word)) ||
    PAIRS.some((pair) => pair.every((word) => words.has(word)))
  );
}
