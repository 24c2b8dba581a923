// Designs a new table for a surveyed file.

import { XbaseError } from '../../base/errors';
import { show } from '../../base/wording';
import { type Encoding, getEncoding } from '../../codec/encoding';
import { type Dialect, DIALECTS } from '../../files/dialect';
import type { FieldDefinition } from '../../table/field-definition';
import { chooseCodePage, widthIn } from './code-page';
import { inferType } from './infer';
import { fieldNames, matchFields } from './names';
import type { DeclaredSchema } from './schema-file';
import type { Column, Survey } from './survey';

/** Longer text goes in a memo, in every dialect. */
const LONGEST_TEXT = 254;
const MEMO_LENGTH = 10;

export interface Design {
  readonly fields: readonly FieldDefinition[];
  readonly encoding: Encoding;
  /** The name of each column's field. */
  readonly names: ReadonlyMap<Column, string>;
}

/** Turns the widest of `texts` into memos until a record fits. */
function fitRecord(
  fields: readonly FieldDefinition[],
  texts: FieldDefinition[],
  most: number,
): void {
  const size = (): number => fields.reduce((sum, { length = MEMO_LENGTH }) => sum + length, 1);
  for (const field of texts.sort((a, b) => b.length! - a.length!)) {
    if (field.length! <= LONGEST_TEXT && (size() <= most || field.length! <= MEMO_LENGTH)) return;
    field.type = 'M';
    delete field.length;
  }
}

/** @param declared - What the user has fixed. The rest is inferred. */
export function designTable(
  survey: Survey,
  declared: DeclaredSchema,
  note: (message: string) => void,
): Design {
  const { columns, source } = survey;
  const dialect: Dialect | undefined = declared.dialect;
  const known = new Map(declared.fields.map((field) => [field.name, field]));
  const wording = JSON.stringify([declared.fields, declared.tags]);
  const given = declared.encoding === undefined ? undefined : getEncoding(declared.encoding);
  const matches = matchFields(columns, [...known.keys()], given ?? chooseCodePage(wording));
  const others = columns.filter((column) => !matches.has(column));
  if (columns.length + known.size === 0)
    throw new XbaseError('INVALID_VALUE', `${source.name}: the file is empty, or has no columns.`);

  const types = new Map(others.map((column) => [column, inferType(survey, column, dialect, note)]));
  const typeOf = (column: Column): string =>
    (known.get(matches.get(column) ?? '') ?? types.get(column))?.type ?? 'C';
  const characters = columns
    .filter((column) => 'CMV'.includes(typeOf(column)))
    .flatMap(({ profile }) =>
      Array.from(profile.characters, (point) => String.fromCodePoint(point)),
    );
  const encoding = given ?? chooseCodePage(wording + characters.join(''));

  const names = new Map([...fieldNames(columns, encoding), ...matches]);
  const texts: FieldDefinition[] = [];
  const own = columns.map((column) => {
    const name = names.get(column)!;
    if (matches.has(column)) return known.get(name)!;
    if (known.size > 0) note(`${column.label} is not in the schema, so its type is inferred.`);
    const type = types.get(column);
    if (type !== undefined) return { name, ...type };
    const text = { name, type: 'C', length: Math.max(widthIn(encoding, column.profile), 1) };
    texts.push(text);
    return text;
  });
  const fields = [...new Set(others.length === 0 ? declared.fields : [...own, ...declared.fields])];
  fitRecord(fields, texts, DIALECTS[dialect ?? 'foxpro'].longestRecord);
  for (const [i, { label, profile }] of columns.entries()) {
    if (profile.padded !== undefined && own[i]!.type === 'C')
      note(
        `${label}: a C field keeps no blanks at the end, as in ${show(profile.padded.text)} on line ${profile.padded.line}.`,
      );
  }
  return { fields, encoding, names };
}
