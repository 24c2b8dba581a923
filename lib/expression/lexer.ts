import { show } from '../base/wording';
import { ExpressionError } from './fault';

export interface Token {
  readonly kind: 'number' | 'string' | 'date' | 'name' | 'symbol' | 'end';
  /** A symbol in its usual spelling, or what stands between a string's or a date's delimiters. */
  readonly text: string;
  /** Where it starts in the source, from 0. */
  readonly index: number;
}

const LONGEST_EXPRESSION = 32_768;

const WORD = String.raw`\.(?:AND|OR|NOT|TRUE|FALSE|NULL|[TFYN])\.`;
const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['symbol', new RegExp(WORD, 'iy')],
  // The point in 40.AND. belongs to the word.
  ['number', new RegExp(String.raw`(?:\d+(?:(?!${WORD})\.\d*)?|\.\d+)(?:E[+-]?\d+)?`, 'iy')],
  ['name', /[\p{L}_][\p{L}\p{M}\p{N}_]*/uy],
  ['symbol', /->|\*\*|==|!=|<>|<=|=<|>=|=>|[-+*/%^=#<>$!(),?.]/y],
];
const SPELLINGS = new Map([
  ['**', '^'],
  ['!=', '<>'],
  ['#', '<>'],
  ['=<', '<='],
  ['=>', '>='],
  ['!', '.NOT.'],
  ['.TRUE.', '.T.'],
  ['.Y.', '.T.'],
  ['.FALSE.', '.F.'],
  ['.N.', '.F.'],
]);
const CLOSERS = new Map([
  ['"', '"'],
  ["'", "'"],
  ['[', ']'],
  ['{', '}'],
]);

function readToken(source: string, index: number): [token: Token, end: number] {
  const opener = source[index]!;
  const closer = CLOSERS.get(opener);
  if (closer !== undefined) {
    const close = source.indexOf(closer, index + 1);
    if (close < 0)
      throw new ExpressionError('unclosedString', `This ${opener} is never closed.`, source, index);
    return [
      { kind: opener === '{' ? 'date' : 'string', text: source.slice(index + 1, close), index },
      close + 1,
    ];
  }
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = index;
    const found = pattern.exec(source)?.[0];
    if (found === undefined) continue;
    const text =
      kind === 'symbol' ? (SPELLINGS.get(found.toUpperCase()) ?? found.toUpperCase()) : found;
    return [{ kind, text, index }, index + found.length];
  }
  // The parser knows whether a value or an operator was due, and so words the error.
  return [{ kind: 'symbol', text: opener, index }, index + 1];
}

/** The tokens of `source`, ending with one of kind `end`. */
export function tokenize(source: string): Token[] {
  if (source.length > LONGEST_EXPRESSION) {
    throw new ExpressionError(
      'limit',
      `An expression may have ${LONGEST_EXPRESSION} characters at most.`,
      source,
      LONGEST_EXPRESSION,
    );
  }
  const tokens: Token[] = [];
  for (let index = 0; index < source.length;) {
    if (/\s/.test(source[index]!)) {
      index++;
    } else {
      const [token, end] = readToken(source, index);
      tokens.push(token);
      index = end;
    }
  }
  tokens.push({ kind: 'end', text: '', index: source.length });
  return tokens;
}

export function describeToken(token: Token): string {
  return token.kind === 'end' ? 'the end' : show(token.text);
}
