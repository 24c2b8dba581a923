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
export function outerTokens(source: string, tokens: readonly Token[] = tokenize(source)): Token[] {
  let depth = 0;
  return tokens.filter(({ kind, text }) => {
    if (kind === 'symbol') depth += Number(text === '(') - Number(text === ')');
    return depth === 0;
  });
}

/** @throws {@link ExpressionError} */
export function checkConditions(
  set: Tables,
  source: string,
  parameters: readonly unknown[],
): Condition[] {
  const scopeOf = scopesFor(set, source, 0, parameters);
  const parsed = parse(source);
  const whole = checkCondition(source, scopeOf(parsed.root), parsed);
  const ordinals = new Map(parsed.parameters.map((index, ordinal) => [index, ordinal]));
  const condition = (syntax: Syntax, start: number, end: number): Condition => ({
    get text() {
      const fill = (mark: string, at: number): string => {
        const ordinal = ordinals.get(start + at);
        return ordinal === undefined ? mark : show(parameters[ordinal]);
      };
      return source.slice(start, end).replace(/\?/g, fill).trim();
    },
    node:
      syntax === parsed.root
        ? whole.node
        : convert(checkSyntax(syntax, source, scopeOf(syntax)), 'L')!.node,
  });

  const outer = new Map(outerTokens(source, parsed.tokens).map((token) => [token.index, token]));
  const found: Condition[] = [];
  let end = source.length;
  let rest = parsed.root;
  for (
    ;
    rest.kind === 'binary' && rest.operator === '.AND.' && outer.has(rest.index);
    rest = rest.left
  ) {
    found.push(condition(rest.right, rest.index + outer.get(rest.index)!.text.length, end));
    end = rest.index;
  }
  return [condition(rest, 0, end), ...found.reverse()];
}
