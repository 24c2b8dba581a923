// Parsers for the values of flags, and the flags that several commands have.

import { type Command, InvalidArgumentError, Option } from 'commander';

import { XbaseError } from '../base/errors';
import { DIALECT_NAMES } from '../files/dialect';

export type Pair = readonly [name: string, value: string];

export function wrongCall(message: string): XbaseError {
  return new XbaseError('INVALID_ARGUMENT', message);
}

export function wholeNumber(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number, from 0 up.');
}

export function delimiter(text: string): string {
  const character = text === 'tab' || text === '\\t' ? '\t' : text;
  if (/^[\t ,;|^~#!]$/.test(character)) return character;
  throw new InvalidArgumentError('It must be tab, a space, or one of , ; | ^ ~ # !');
}

/** For a flag that may be given many times. */
export function repeated(text: string, before: readonly string[] = []): string[] {
  return [...before, text];
}

/** For a repeated flag of the form NAME=VALUE. */
export function pairs(text: string, before: readonly Pair[] = []): Pair[] {
  const [, name, value] = /^\s*([^=]+?)\s*=(.+)$/s.exec(text) ?? [];
  if (name !== undefined && value !== undefined) return [...before, [name, value]];
  throw new InvalidArgumentError('It needs a name, then =, then a value.');
}

export function dialectOption(description: string): Option {
  return new Option('--dialect <name>', description).choices(DIALECT_NAMES);
}

export function lockProtocolOption(): Option {
  return new Option(
    '--lock-protocol <name>',
    "how other programs lock; default: as the dialect's own",
  );
}

export function largeFilesOption(): Option {
  return new Option(
    '--large-files',
    'let files grow past 2 GiB, where xBase programs cannot read them',
  );
}

/** Adds a command, whose help ends with `examples`. */
export function define(
  program: Command,
  name: string,
  summary: string,
  examples: readonly string[],
): Command {
  const lines = examples.map((example) => `  ${example}`).join('\n');
  return program
    .command(name)
    .summary(summary)
    .description(`${summary[0]!.toUpperCase()}${summary.slice(1)}.`)
    .addHelpText('after', `\nExamples:\n${lines}`);
}
