// Checks on what callers pass, made before anything is changed.

import { XbaseError } from './errors';
import { either, show, suggest } from './wording';

/** What a value must be. */
export interface Rule {
  readonly expected: string;
  readonly accepts: (value: unknown) => boolean;
}

/** A rule for each property of an options object. */
export type Rules<Options> = { readonly [Name in keyof Options]-?: Rule };

export const BOOLEAN: Rule = {
  expected: 'true or false',
  accepts: (value) => typeof value === 'boolean',
};
export const STRING: Rule = { expected: 'a string', accepts: (value) => typeof value === 'string' };
export const NAME: Rule = {
  expected: 'a string that is not empty and holds no NUL',
  accepts: (value) => typeof value === 'string' && value !== '' && !value.includes('\0'),
};
export const FUNCTION: Rule = {
  expected: 'a function',
  accepts: (value) => typeof value === 'function',
};
export const OBJECT: Rule = {
  expected: 'an object',
  accepts: (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
};
/** For a value that is checked where it is used. */
export const ANYTHING: Rule = { expected: 'anything', accepts: () => true };

export function integer(least: number, most = Number.MAX_SAFE_INTEGER): Rule {
  return {
    expected: `a whole number from ${least}${most === Number.MAX_SAFE_INTEGER ? ' up' : ` to ${most}`}`,
    accepts: (value) =>
      Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
  };
}

export const RECNO = integer(1);

export function oneOf(...values: readonly unknown[]): Rule {
  return { expected: either(values.map(show)), accepts: (value) => values.includes(value) };
}

export function anyOf(...rules: Rule[]): Rule {
  return {
    expected: rules.map((rule) => rule.expected).join(', or '),
    accepts: (value) => rules.some((rule) => rule.accepts(value)),
  };
}

export function arrayOf(rule: Rule): Rule {
  return {
    expected: `an array, each item ${rule.expected}`,
    accepts: (value) => Array.isArray(value) && Array.from(value).every(rule.accepts),
  };
}

/** @throws {@link XbaseError} `INVALID_ARGUMENT`, calling the value `what`. */
export function checkArgument(what: string, value: unknown, rule: Rule): void {
  if (!rule.accepts(value))
    throw new XbaseError(
      'INVALID_ARGUMENT',
      `${what} must be ${rule.expected}, not ${show(value)}.`,
    );
}

/**
 * Returns a copy of the options that are set, so that none can change after it has been checked.
 *
 * @param owner - What takes the options, such as `rows()`.
 * @param required - Options that must be set.
 */
export function checkOptions<Options extends object>(
  owner: string,
  given: Options | undefined,
  rules: Rules<Options>,
  ...required: (keyof Options & string)[]
): Options {
  const copy: Record<string, unknown> = {};
  if (given === undefined && required.length === 0) return copy as Options;
  if (given !== undefined) checkArgument(`The options of ${owner}`, given, OBJECT);
  for (const [name, value] of Object.entries(given ?? {})) {
    if (!Object.hasOwn(rules, name)) {
      throw new XbaseError(
        'INVALID_ARGUMENT',
        `${owner} has no option ${show(name)}. ${suggest(name, Object.keys(rules))}`,
      );
    }
    if (value === undefined) continue;
    checkArgument(`Option ${name} of ${owner}`, value, rules[name as keyof Options]);
    copy[name] = value;
  }
  for (const name of required) checkArgument(`Option ${name} of ${owner}`, copy[name], rules[name]);
  return copy as Options;
}
