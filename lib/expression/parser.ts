import { ExpressionError, type FaultKind } from './fault';
import { describeToken, type Token, tokenize } from './lexer';

/** A parsed expression. `index` is the place that an error about the node points at. */
export type Syntax = { readonly index: number; readonly bracketed?: true } & (
  | { readonly kind: 'number' | 'string' | 'date'; readonly text: string }
  | { readonly kind: 'logical'; readonly value: boolean | null }
  | { readonly kind: 'parameter'; readonly ordinal: number }
  | { readonly kind: 'field'; readonly alias: string | undefined; readonly name: string }
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly Syntax[] }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Syntax }
  | {
      readonly kind: 'binary';
      readonly operator: string;
      readonly left: Syntax;
      readonly right: Syntax;
      /** Where `right` starts. */
      readonly rightIndex: number;
    }
);

export interface Parsed {
  readonly root: Syntax;
  /** Where each `?` stands. */
  readonly parameters: readonly number[];
}

const DEEPEST_NESTING = 200;

/** Binary operators, loosest first. All group from the left. */
const LEVELS = [
  ['.OR.'],
  ['.AND.'],
  [],
  ['=', '==', '<>', '<', '<=', '>', '>=', '$'],
  ['+', '-'],
  ['*', '/', '%'],
  ['^'],
];
const LEVEL_OF = new Map(
  LEVELS.flatMap((operators, level) => operators.map((one) => [one, level])),
);
const NOT_LEVEL = 2;
const LOGICALS = new Map([
  ['.T.', true],
  ['.F.', false],
  ['.NULL.', null],
]);

class Parser {
  readonly parameters: number[] = [];
  readonly #source: string;
  readonly #tokens: Token[];
  #next = 0;
  #depth = 0;

  constructor(source: string, tokens: Token[]) {
    this.#source = source;
    this.#tokens = tokens;
  }

  whole(): Syntax {
    const root = this.#expression(0);
    if (this.#peek().kind !== 'end')
      this.#fail(
        'expectedOperator',
        `An operator is needed before ${describeToken(this.#peek())}.`,
      );
    return root;
  }

  #peek(ahead = 0): Token {
    return this.#tokens[Math.min(this.#next + ahead, this.#tokens.length - 1)]!;
  }

  #accept(symbol: string): boolean {
    const found = this.#peek().kind === 'symbol' && this.#peek().text === symbol;
    if (found) this.#next++;
    return found;
  }

  #fail(kind: FaultKind, reason: string, index = this.#peek().index): never {
    throw new ExpressionError(kind, reason, this.#source, index);
  }

  /** The next token as an operator. FoxPro also spells the logical ones without points. */
  #operator(): string {
    const { kind, text } = this.#peek();
    return kind === 'name' ? `.${text.toUpperCase()}.` : kind === 'symbol' ? text : '';
  }

  /** Parses operands joined by the operators of `loosest` and tighter levels. */
  #expression(loosest: number): Syntax {
    if (++this.#depth > DEEPEST_NESTING)
      this.#fail('limit', `An expression may nest ${DEEPEST_NESTING} deep at most.`);
    let left = this.#operand();
    for (;;) {
      const operator = this.#operator();
      const level = LEVEL_OF.get(operator) ?? -1;
      if (level < loosest) break;
      const { index } = this.#tokens[this.#next++]!;
      const rightIndex = this.#peek().index;
      left = {
        kind: 'binary',
        index,
        operator,
        left,
        right: this.#expression(level + 1),
        rightIndex,
      };
    }
    this.#depth--;
    return left;
  }

  #operand(): Syntax {
    const { kind, index } = this.#peek();
    const operator = this.#operator();
    const following = this.#peek(1);
    const bareNot =
      following.kind !== 'end' && (following.kind !== 'symbol' || following.text === '(');
    if (operator === '.NOT.' && (kind === 'symbol' || bareNot)) {
      this.#next++;
      return { kind: 'unary', index, operator, operand: this.#expression(NOT_LEVEL) };
    }
    // A sign binds tighter than a power, so -2^2 is 4.
    if (this.#accept('-') || this.#accept('+'))
      return { kind: 'unary', index, operator, operand: this.#expression(LEVELS.length) };
    return this.#value();
  }

  #value(): Syntax {
    const token = this.#peek();
    const { kind, text, index } = token;
    this.#next++;
    if (kind === 'number' || kind === 'string' || kind === 'date') return { kind, index, text };
    if (kind === 'name') return this.#named(token);
    const value = LOGICALS.get(text);
    if (value !== undefined) return { kind: 'logical', index, value };
    if (text === '?') return { kind: 'parameter', index, ordinal: this.parameters.push(index) - 1 };
    if (text !== '(')
      this.#fail('expectedValue', `A value is needed here, not ${describeToken(token)}.`, index);
    const inner = this.#expression(0);
    this.#close(index);
    return { ...inner, bracketed: true };
  }

  #named({ text, index }: Token, outermost = true): Syntax {
    const open = this.#peek().index;
    if (this.#accept('(')) {
      const args: Syntax[] = [];
      if (!this.#accept(')')) {
        do args.push(this.#expression(0));
        while (this.#accept(','));
        this.#close(open);
      }
      return { kind: 'call', index, name: text, args };
    }
    if (!this.#accept('->') && !this.#accept('.'))
      return { kind: 'field', index, alias: undefined, name: text };
    const name = this.#peek();
    if (name.kind !== 'name')
      this.#fail('expectedValue', `A field name is needed here, not ${describeToken(name)}.`);
    this.#next++;
    // In _FIELD->CUST->NAME the first alias only says that a field follows.
    if (/^_?FIELD$/i.test(text) && this.#peek().text === '->' && outermost)
      return this.#named(name, false);
    return { kind: 'field', index, alias: text, name: name.text };
  }

  #close(open: number): void {
    if (this.#accept(')')) return;
    if (this.#peek().kind === 'end')
      this.#fail('unclosedBracket', 'This bracket is never closed.', open);
    this.#fail(
      'expectedOperator',
      `An operator, a comma or a closing bracket is needed before ${describeToken(this.#peek())}.`,
    );
  }
}

/** @throws {@link ExpressionError} */
export function parse(source: string): Parsed {
  const parser = new Parser(source, tokenize(source));
  return { root: parser.whole(), parameters: parser.parameters };
}
