// Turns headers into field names, and finds the fields that headers mean.

import { XbaseError } from '../../base/errors';
import { suggest } from '../../base/wording';
import type { Encoding } from '../../codec/encoding';
import { foldName } from '../../codec/schema';
import { LONGEST_FIELD_NAME } from '../../table/field-definition';
import type { Column } from './survey';

/** Latin letters that are not a plain letter with an accent. */
const SPELT_OUT = new Map(
  Object.entries({ Æ: 'AE', Œ: 'OE', Ø: 'O', Ł: 'L', Đ: 'D', Ð: 'D', Þ: 'TH' }),
);

/** A name of any length. Letters of other scripts stay only in a code page that is made for them. */
function fullName({ name, index }: Column, encoding: Encoding): string {
  const keeps = (letter: string): boolean =>
    /(?!\p{sc=Latin})\p{L}/u.test(letter) &&
    encoding.name !== 'utf-8' &&
    encoding.tryEncode(letter) !== undefined;
  const ascii = (letter: string): string => {
    const bare = letter.normalize('NFD').replace(/\p{M}/gu, '');
    return SPELT_OUT.get(bare) ?? bare.replace(/\W/gu, ' ');
  };
  const words = foldName(name.normalize('NFKC'))
    .replace(/\W/gu, (letter) => (keeps(letter) ? letter : ascii(letter)))
    .trim()
    .replace(/ +/g, '_');
  return words === '' ? `FIELD${index + 1}` : words.replace(/^\d/, 'F$&');
}

function shorten(name: string, suffix: string, encoding: Encoding): string {
  let stem = name.slice(0, LONGEST_FIELD_NAME);
  while (encoding.tryEncode(stem + suffix)!.length > LONGEST_FIELD_NAME) stem = stem.slice(0, -1);
  return stem + suffix;
}

/** Legal, distinct names. Which header gets which does not depend on the columns' order. */
export function fieldNames(columns: readonly Column[], encoding: Encoding): Map<Column, string> {
  const entries = columns.map((column) => {
    const full = fullName(column, encoding);
    const short = shorten(full, '', encoding);
    const rank = `${short === foldName(column.name) ? 0 : 1}${full} ${column.name}`;
    return { column, full, short, rank };
  });
  entries.sort((a, b) => Number(a.rank > b.rank) - Number(a.rank < b.rank));
  const wanted = new Set(entries.map(({ short }) => short));
  const given = new Set<string>();
  const names = new Map<Column, string>();
  for (const { column, full, short } of entries) {
    let name = short;
    for (let n = 2; given.has(name) || (name !== short && wanted.has(name)); n++)
      name = shorten(full, `_${n}`, encoding);
    given.add(name);
    names.set(column, name);
  }
  return names;
}

/**
 * The field of each column that has one: that of its header, or of the name which a new table
 * would give it.
 *
 * @param find - Looks a field up by any of its names, and returns the one in `fields`.
 */
export function matchFields(
  columns: readonly Column[],
  fields: readonly string[],
  encoding: Encoding,
  find = (name: string): string | undefined => fields.find((field) => field === foldName(name)),
): Map<Column, string> {
  const matches = new Map<Column, string>();
  const free = new Set(fields);
  const take = (column: Column, name: string): void => {
    const field = find(name);
    if (field !== undefined && !matches.has(column) && free.delete(field))
      matches.set(column, field);
  };
  const headers = columns.map(({ name }) => foldName(name));
  for (const [i, column] of columns.entries())
    if (headers.indexOf(headers[i]!) === headers.lastIndexOf(headers[i]!))
      take(column, column.name);
  const exact = new Set(matches.keys());
  for (const [column, name] of fieldNames(columns, encoding)) take(column, name);

  for (const [column, field] of matches) {
    const full = fullName(column, encoding);
    if (exact.has(column) || shorten(full, '', encoding) === full) continue;
    const twin = [...free].find((other) => {
      const suffix = /_\d+$/.exec(other)?.[0] ?? '';
      return foldName(other) === shorten(full, suffix, encoding);
    });
    if (twin === undefined) continue;
    throw new XbaseError(
      'INVALID_VALUE',
      `${column.label} may mean field ${field} or ${twin}. Say which with --rename COLUMN=FIELD.`,
    );
  }
  return matches;
}

export function unknownColumn(
  column: Column,
  table: string,
  fields: readonly string[],
): XbaseError {
  return new XbaseError(
    'INVALID_VALUE',
    `${column.label} has no field in ${table}. ${suggest(column.name, fields)} ` +
      'Nothing was imported. --rename COLUMN=FIELD names its field, and --ignore COLUMN leaves it out.',
  );
}
