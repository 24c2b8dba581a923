// The flags that define tags.

import type { Command } from 'commander';

import { show } from '../base/wording';
import { foldName } from '../codec/schema';
import type { TagDefinition } from '../tags/tag-changes';
import { type Pair, pairs, repeated, wrongCall } from './arguments';

export interface TagFlags {
  readonly tag?: Pair[];
  readonly for?: Pair[];
  readonly descending?: string[];
  readonly unique?: string[];
  readonly candidate?: string[];
}

export function withTagFlags(command: Command): Command {
  return command
    .optionsGroup('Tags (each flag is repeatable):')
    .option('--tag <name=expr>', 'build a tag on this expression', pairs)
    .option('--for <name=expr>', 'keep in that tag only the records for which this is true', pairs)
    .option('--descending <name>', "reverse that tag's order", repeated)
    .option('--unique <name>', 'keep in that tag only the first record of each key', repeated)
    .option('--candidate <name>', 'have that tag refuse a duplicate key', repeated);
}

export function tagsOf(flags: TagFlags): TagDefinition[] {
  const tags = (flags.tag ?? []).map(([name, expression]): TagDefinition => ({ name, expression }));
  const named = (flag: string, name: string): TagDefinition => {
    const tag = tags.find((candidate) => foldName(candidate.name) === foldName(name));
    if (tag === undefined) throw wrongCall(`${flag} names ${show(name)}, but no --tag defines it.`);
    return tag;
  };
  for (const [name, filter] of flags.for ?? []) named('--for', name).filter = filter;
  for (const name of flags.descending ?? []) named('--descending', name).descending = true;
  for (const name of flags.unique ?? []) named('--unique', name).unique = 'first';
  for (const name of flags.candidate ?? []) named('--candidate', name).unique = 'reject';
  return tags;
}
