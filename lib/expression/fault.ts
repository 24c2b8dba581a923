import { type ErrorCode, XbaseError } from '../base/errors';

/** What is wrong with an expression. */
export type FaultKind =
  | 'argumentCount'
  | 'expectedOperator'
  | 'expectedValue'
  | 'limit'
  | 'notConstant'
  | 'parameter'
  | 'type'
  | 'unclosedBracket'
  | 'unclosedString'
  | 'unknownAlias'
  | 'unknownField'
  | 'unknownFunction'
  | 'encoding';

const CODES: Partial<Record<FaultKind, ErrorCode>> = { limit: 'LIMIT', encoding: 'ENCODING' };
const CONTEXT = 60;

/** A fault in an expression. Its message shows the text, with a caret under the place. */
export class ExpressionError extends XbaseError {
  readonly kind: FaultKind;
  /** The fault in one sentence, without the place. */
  readonly reason: string;
  /** Where in the text, counted from 1. */
  readonly position: number;

  constructor(kind: FaultKind, reason: string, source: string, index: number) {
    const start = Math.max(index - CONTEXT, 0);
    const excerpt = source.slice(start, index + CONTEXT).replace(/\p{Cc}/gu, ' ');
    super(
      CODES[kind] ?? 'EXPRESSION',
      `at position ${index + 1} of the expression: ${reason}\n  ${excerpt}\n  ${' '.repeat(index - start)}^`,
    );
    this.kind = kind;
    this.reason = reason;
    this.position = index + 1;
  }
}
