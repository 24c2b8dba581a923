// Defines a table's tags afresh for its copy.

import { XbaseError } from '../base/errors';
import { foldName } from '../codec/schema';
import { type Token, tokenize } from '../expression/lexer';
import { type Dialect, DIALECTS } from '../files/dialect';
import { stemOf } from '../files/folder';
import type { TableCore } from '../table/core';
import { LONGEST_FIELD_NAME } from '../table/field-definition';
import type { CommonOptions } from '../table/options';
import { LONGEST_TAG_NAME, type TagDefinition } from '../tags/tag-changes';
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
 * The tag of a single-tag file is named after the file, which need not suit a tag. Such a name
 * loses the table's name from its front, and then whatever else does not fit.
 */
function nameTags(names: readonly string[], table: string, dialect: Dialect): string[] {
  const longest = DIALECTS[dialect].index === 'ntx' ? Infinity : LONGEST_TAG_NAME;
  const fit = (name: string): string => name.replace(/[^\p{L}\d_]/gu, '_').slice(0, longest);
  const prefix = `${foldName(stemOf(table))}_`;
  const taken = new Set(names.map(foldName));
  return names.map(foldName).map((name, i, all) => {
    if (fit(name) === name && all.indexOf(name) === i) return name;
    const stem = fit(name.startsWith(prefix) && name !== prefix ? name.slice(prefix.length) : name);
    let fresh = stem;
    for (let n = 2; taken.has(fresh); n++)
      fresh = `${stem.slice(0, longest - String(n).length)}${n}`;
    taken.add(fresh);
    return fresh;
  });
}

/**
 * @param options - The copy's, with the defaults of its database.
 * @throws {@link XbaseError} naming a tag or an index that would be lost.
 */
export function planTags(
  { tags, schema, facts, path }: TableCore,
  fields: readonly FieldPlan[],
  options: CommonOptions & { dialect: Dialect },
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
  const names = nameTags(
    tags.all.map(({ name }) => name),
    path,
    options.dialect,
  );
  const canReject = options.dialect === 'vfp' || options.unique === 'reject';
  return tags.all.map(({ name, expression, filter, unique, stored, file, plan, hindrance }, i) => {
    const refusal = (reason: string, advice = WAY_OUT): XbaseError =>
      new XbaseError('UNSUPPORTED', `${file.path}, tag ${name}: ${reason} ${advice}`);
    if (plan === undefined) throw refusal(`its keys cannot be computed: ${hindrance ?? ''}`);
    if (stored.candidate && !canReject) {
      throw refusal(
        `${options.dialect} cannot record that a tag refuses duplicates.`,
        "Give the option unique: 'reject' (--unique reject), now and whenever the copy is opened.",
      );
    }
    if (names[i] !== foldName(name))
      options.onWarning?.(`${file.path}: tag ${name} is called ${names[i]!} in the copy.`);
    return {
      name: names[i]!,
      expression: renameFields(expression, newNameOf),
      filter: renameFields(filter, newNameOf),
      unique: stored.candidate ? 'reject' : unique && 'first',
      descending: stored.descending,
      collation: stored.collation === 'GENERAL' ? 'GENERAL' : 'MACHINE',
    };
  });
}
