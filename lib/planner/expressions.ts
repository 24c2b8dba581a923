// The expressions of a query, checked against the tables of its set.

import { show } from '../base/wording';
import type { Encoding } from '../codec/encoding';
import { checkCondition, checkExpression, checkSyntax } from '../expression/checker';
import { type Token, tokenize } from '../expression/lexer';
import { parse, type Syntax } from '../expression/parser';
import type { Scope } from '../expression/scope';
import { convert } from '../expression/site';
import type { Node, Term } from '../expression/term';
import { SetChecker } from './set-checker';

/** The tables that an expression can name. */
export interface Tables {
  /** One for each table, as an expression on that table alone would have it. */
  readonly scopes: readonly Scope[];
}

export interface Expression {
  readonly text: string;
  readonly term: Term;
  /** Of the text that it gives. */
  readonly encoding: Encoding;
}

/** One of the parts of a condition that `.AND.` joins. */
export interface Condition {
  /** With the values in place of each `?`. It is only for showing. */
  readonly text: string;
  readonly node: Node;
}

/** Gives the scope to check each part of `source` in. */
function scopesFor(
  { scopes }: Tables,
  source: string,
  home: number,
  parameters: readonly unknown[] = [],
): (syntax: Syntax) => Scope {
  const base: Scope = { ...scopes[home]!, home, parameters };
  if (scopes.length === 1) return () => base;
  const [first, ...rest] = scopes.map(({ tables }) => tables[0]);
  const checker = new SetChecker({ ...base, tables: [first!, ...rest] }, scopes, source);
  return (syntax) => checker.scopeOf(syntax);
}

/**
 * @param home - The table of a field that has no alias.
 * @throws {@link ExpressionError}
 */
export function checkValue(set: Tables, source: string, home = 0): Expression {
  const parsed = parse(source);
  const scope = scopesFor(set, source, home)(parsed.root);
  return {
    text: source.trim(),
    term: checkExpression(source, scope, parsed),
    encoding: scope.encoding,
  };
}

/** The tokens of `source` that no bracket encloses. */
export function outerTokens(source: string): Token[] {
  let depth = 0;
  return tokenize(source).filter(({ kind, text }) => {
    if (kind === 'symbol') depth += Number(text === '(') - Number(text === ')');
    return depth === 0;
  });
}

/** A condition's source, and the value for the `?` at each of `marks`. */
interface Wording {
  readonly source: string;
  readonly marks: readonly number[];
  readonly values: readonly unknown[];
}

class Part implements Condition {
  constructor(
    readonly node: Node,
    private readonly wording: Wording,
    private readonly start: number,
    private readonly end: number,
  ) {}

  get text(): string {
    const { source, marks, values } = this.wording;
    const fill = (mark: string, at: number): string => {
      const ordinal = marks.indexOf(this.start + at);
      return ordinal < 0 ? mark : show(values[ordinal]);
    };
    return source.slice(this.start, this.end).replace(/\?/g, fill).trim();
  }
}

/** @throws {@link ExpressionError} */
export function checkConditions(
  set: Tables,
  source: string,
  parameters: readonly unknown[],
): Condition[] {
  const scopeOf = scopesFor(set, source, 0, parameters);
  const parsed = parse(source);
  const scope = scopeOf(parsed.root);
  const wording = { source, marks: parsed.parameters, values: parameters };
  // Where code pages meet, a part that reads just one of them is better checked in its own scope.
  const part = (syntax: Syntax, node: Node, start: number, end: number): Part => {
    const own = scopeOf(syntax);
    const checked = own === scope ? node : convert(checkSyntax(syntax, source, own), 'L')!.node;
    return new Part(checked, wording, start, end);
  };
  const parts = [];
  let { node } = checkCondition(source, scope, parsed);
  let end = source.length;
  let rest = parsed.root;
  while (rest.kind === 'binary' && rest.operator === '.AND.' && rest.bracketed !== true) {
    parts.push(part(rest.right, node.args[1]!, rest.rightIndex, end));
    end = rest.index;
    rest = rest.left;
    node = node.args[0]!;
  }
  parts.push(part(rest, node, 0, end));
  return parts.reverse();
}
