// Defines a table's tags afresh for its copy.

import { XbaseError } from '../base/errors';
import { foldName } from '../codec/schema';
import { type Token, tokenize } from '../expression/lexer';
import type { TableCore } from '../table/core';
import { LONGEST_FIELD_NAME } from '../table/field-definition';
import type { TagDefinition } from '../tags/tag-changes';
import type { FieldPlan } from './field-plan';

const WAY_OUT = 'Copy the table with the option tags: false (--no-tags), and make its tags afresh.';

function isSymbol(token: Token | undefined, ...texts: string[]): boolean {
  return token?.kind === 'symbol' && texts.includes(token.text);
}

/** The copy has another alias and no long names, so each field is called by its plain new name. */
function renameFields(text: string, newNameOf: (name: string) => string | undefined): string {
  const tokens = tokenize(text);
  let result = '';
  let copied = 0;
  for (let i = 0; i < tokens.length; i++) {
    const first = tokens[i]!;
    if (first.kind !== 'name') continue;
    while (isSymbol(tokens[i + 1], '->', '.') && tokens[i + 2]?.kind === 'name') i += 2;
    const last = tokens[i]!;
    const name = isSymbol(tokens[i + 1], '(') ? undefined : newNameOf(last.text);
    if (name === undefined) continue;
    result += text.slice(copied, first.index) + (name === foldName(last.text) ? last.text : name);
    copied = last.index + last.text.length;
  }
  return result + text.slice(copied);
}

/**
 * @param canReject - Whether the copy's unique tags can go on refusing duplicates.
 * @throws {@link XbaseError} naming a tag or an index that would be lost.
 */
export function planTags(
  { tags, schema, facts, path }: TableCore,
  fields: readonly FieldPlan[],
  canReject: boolean,
): TagDefinition[] {
  // An index that is missing altogether has nothing left to lose.
  const unread = tags.faults.find((fault) => facts.folder.find(fault.path) !== undefined);
  if (unread !== undefined && facts.options.autoOpen !== false) {
    throw new XbaseError(
      'UNSUPPORTED',
      `${path}: ${unread.message}, so its tags would be lost. ${WAY_OUT}`,
    );
  }
  const newNameOf = (name: string): string | undefined => {
    const field = schema.find(name) ?? schema.find(name.slice(0, LONGEST_FIELD_NAME));
    const plan = fields.find(({ from }) => from === field);
    return plan && foldName(plan.definition.name);
  };
  return tags.all.map(({ name, expression, filter, unique, stored, file, plan, hindrance }) => {
    const refusal = (reason: string): XbaseError =>
      new XbaseError('UNSUPPORTED', `${file.path}, tag ${name}: ${reason} ${WAY_OUT}`);
    if (plan === undefined) throw refusal(`its keys cannot be computed: ${hindrance ?? ''}`);
    if (stored.candidate && !canReject) {
      throw refusal(
        "only vfp records that a tag refuses duplicates, so the copy would need the option unique: 'reject'.",
      );
    }
    return {
      name,
      expression: renameFields(expression, newNameOf),
      filter: renameFields(filter, newNameOf),
      unique: stored.candidate ? 'reject' : unique && 'first',
      descending: stored.descending,
      collation: stored.collation === 'GENERAL' ? 'GENERAL' : 'MACHINE',
    };
  });
}
