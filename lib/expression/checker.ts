// Resolves names and checks types, turning syntax into a term.

import { types } from 'node:util';

import { hasCode } from '../base/errors';
import { show, suggest } from '../base/wording';
import { encodeText } from '../codec/encoding';
import { foldName, isMemo } from '../codec/schema';
import { fullYear, MS_PER_DAY } from '../date/calendar';
import { parseInstant } from '../date/iso';
import { ExpressionError } from './fault';
import { fieldTerm } from './fields';
import { applyFunction, findFunction } from './functions';
import { slice } from './functions/text';
import { binary, unary } from './operators';
import { parse, type Parsed, type Syntax } from './parser';
import type { Scope } from './scope';
import { convert, instantTerm, Site } from './site';
import { literalTerm, nullTerm, numberNode, type Term, term, textNode, TYPE_NAMES } from './term';

const SHORT_NAME_LENGTH = 10;

function textTerm(site: Site, text: string): Term {
  try {
    const bytes = encodeText(text, site.scope.encoding);
    return term('C', textNode(bytes), [], bytes.length);
  } catch (error) {
    if (hasCode(error, 'ENCODING')) site.fail('encoding', error.message);
    throw error;
  }
}

function logicalTerm(value: boolean | null): Term {
  return value === null ? nullTerm('X') : term('L', numberNode(Number(value)));
}

/** `{^2024-02-29}`, `{^2024-02-29 13:30:00}`, `{02/29/24}` or the blank `{}`. */
function dateTerm(site: Site, text: string): Term {
  if (/^[\s/.-]*$/.test(text)) return instantTerm(0, 'D');
  const american = /^\s*(\d\d?)[/.-](\d\d?)[/.-](\d\d|\d{4})\s*$/.exec(text);
  const { epoch } = site.scope;
  const iso = (
    american === null ? text : `${fullYear(american[3]!, epoch)}-${american[1]!}-${american[2]!}`
  )
    .trim()
    .replace(/^\^/, '')
    .replace(/(?<![.\d])\d\b|(?<=^\d{4}\.(?:\d\d?\.)?)\d\b/g, '0$&')
    .replace(/^(\d{4})[/.](\d\d)[/.]/, '$1-$2-')
    .replace(/,\s*|\s+/, 'T');
  const instant =
    parseInstant(iso) ??
    site.fail('expectedValue', `${show(text)} is not a date. Write one as {^2024-02-29}.`);
  return instantTerm(instant, iso.includes('T') ? 'T' : 'D');
}

function parameterTerm(site: Site, value: unknown): Term {
  if (value === null || typeof value === 'boolean') return logicalTerm(value);
  if (typeof value === 'string') return { ...textTerm(site, value), parameter: value };
  if (typeof value === 'number' && Number.isFinite(value)) return literalTerm(value);
  if (typeof value === 'bigint' && Number.isSafeInteger(Number(value)))
    return literalTerm(Number(value));
  if (types.isUint8Array(value)) return term('C', textNode(Buffer.from(value)), [], value.length);
  const instant = parseInstant(value);
  if (instant !== undefined) return instantTerm(instant, instant % MS_PER_DAY === 0 ? 'D' : 'T');
  site.fail(
    'parameter',
    `The value for this ? is ${show(value)}. Give a string, a finite number, a boolean, a Date or null.`,
  );
}

function sourceOf(site: Site, alias: string | undefined): number {
  const { tables, stored } = site.scope;
  if (alias === undefined) return site.home;
  const source = tables.findIndex((table) => foldName(table.alias) === foldName(alias));
  if (source >= 0) return source;
  if (stored === true || /^_?FIELD$/i.test(alias)) return site.home;
  const aliases = tables.map((table) => table.alias);
  site.fail('unknownAlias', `There is no table ${alias} here. ${suggest(alias, aliases)}`);
}

function resolveField(site: Site, alias: string | undefined, name: string): Term {
  const { tables, stored, classic } = site.scope;
  const source = sourceOf(site, alias);
  const { schema } = tables[source]!;
  // A table in a database container has long names in its tags, and their first ten letters in its header.
  const field =
    schema.find(name) ??
    (stored === true ? schema.find(name.slice(0, SHORT_NAME_LENGTH)) : undefined);
  if (field === undefined) {
    const names = schema.fields.map(({ key }) => key);
    site.fail('unknownField', `There is no field ${name}. ${suggest(name, names)}`);
  }
  const value = fieldTerm(source, field);
  if (classic === undefined || !isMemo(field)) return value;
  return term('C', slice(value.node, 1, classic.memoLength), [value], classic.memoLength);
}

/** The term of the named expression that `site` calls, if there is one. It cannot call itself. */
function calculationTerm(site: Site): Term | undefined {
  const { scope, name } = site;
  const called = scope.classic?.calculations.get(name);
  if (scope.classic === undefined || called === undefined) return undefined;
  const calculations = new Map(scope.classic.calculations);
  calculations.delete(name);
  return checkExpression(called.source, {
    ...scope,
    home: sourceOf(site, called.alias),
    classic: { ...scope.classic, calculations },
  });
}

/** Checks one part of `source`. */
export function checkSyntax(syntax: Syntax, source: string, scope: Scope): Term {
  const own = scope.intercept?.(syntax);
  if (own !== undefined) return own;
  const check = (inner: Syntax): Term => checkSyntax(inner, source, scope);
  const siteOf = (name: string, index = syntax.index): Site => new Site(scope, name, source, index);
  switch (syntax.kind) {
    case 'number':
      if (!Number.isFinite(Number(syntax.text)))
        siteOf('').fail('expectedValue', 'This number is too large.');
      return literalTerm(Number(syntax.text), /\.(\d*)/.exec(syntax.text)?.[1]?.length);
    case 'string':
      return textTerm(siteOf(''), syntax.text);
    case 'date':
      return dateTerm(siteOf(''), syntax.text);
    case 'logical':
      return logicalTerm(syntax.value);
    case 'parameter':
      return parameterTerm(siteOf('?'), scope.parameters?.[syntax.ordinal]);
    case 'field':
      return resolveField(siteOf(''), syntax.alias, syntax.name);
    case 'unary':
      return unary(siteOf(syntax.operator), syntax.operator, check(syntax.operand));
    case 'call': {
      const site = siteOf(syntax.name.toUpperCase());
      const named = syntax.args.length === 0 ? calculationTerm(site) : undefined;
      return named ?? applyFunction(site, findFunction(site), syntax.args.map(check));
    }
    case 'binary': {
      // A chain of operators leans left without limit, so it is climbed in a loop.
      const chain = [];
      let leftmost: Syntax = syntax;
      for (; leftmost.kind === 'binary'; leftmost = leftmost.left) chain.push(leftmost);
      let left = check(leftmost);
      for (const { operator, index, right } of chain.reverse())
        left = binary(siteOf(operator, index), operator, [left, check(right)]);
      return left;
    }
  }
}

/**
 * @param parsed - Of `source`, if the caller has it.
 * @throws {@link ExpressionError}
 */
export function checkExpression(source: string, scope: Scope, parsed = parse(source)): Term {
  const { root, parameters } = parsed;
  const given = scope.parameters?.length ?? 0;
  if (given !== parameters.length) {
    const reason = `The expression has ${parameters.length} ? and was given ${given} value${given === 1 ? '' : 's'}.`;
    throw new ExpressionError('parameter', reason, source, parameters[given] ?? source.length);
  }
  return checkSyntax(root, source, scope);
}

/** As {@link checkExpression}, for an expression that must be true or false. */
export function checkCondition(source: string, scope: Scope, parsed?: Parsed): Term {
  const result = checkExpression(source, scope, parsed);
  const condition = convert(result, 'L');
  if (condition !== undefined) return condition;
  throw new ExpressionError(
    'type',
    `A condition must be true or false, but this is ${TYPE_NAMES[result.type]}. Compare it with something.`,
    source,
    0,
  );
}
