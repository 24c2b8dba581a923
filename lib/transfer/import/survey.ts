// The first reading of a file: what is in each column, and which columns are wanted.

import { XbaseError } from '../../base/errors';
import { counted, show, suggest } from '../../base/wording';
import { foldName } from '../../codec/schema';
import { byteSet } from '../ascii';
import type { Rows } from '../input/rows';
import type { Source } from '../input/source';
import { type Reporter } from '../reporter';
import type { DateRules } from './dates';
import type { DecimalMark } from './numbers';
import { Profile, type ProfileRules } from './profile';

export interface SurveyOptions extends DateRules {
  readonly decimal?: DecimalMark;
  /** Where bad rows go. With it, they do not end the import. */
  readonly rejects?: string;
  /** Columns to leave out. */
  readonly ignore?: readonly string[];
  /** Columns that are text, whatever they look like. */
  readonly text?: readonly string[];
  /** Columns whose numbers are a spreadsheet's dates. */
  readonly serialDates?: readonly string[];
  readonly rename?: readonly (readonly [column: string, field: string])[];
}

export interface Column {
  /** Its place in a row. */
  readonly index: number;
  /** Its header, or the name that the user gave it. */
  readonly name: string;
  /** How a flag names it. */
  readonly argument: string;
  /** What messages call it. */
  readonly label: string;
  readonly profile: Profile;
  readonly isText: boolean;
  readonly hasSerials: boolean;
}

export interface Survey {
  readonly source: Source;
  readonly rules: ProfileRules;
  readonly columns: readonly Column[];
  /** The place of a `$deleted` column, as `export --meta` writes. */
  readonly deleted: number | undefined;
  readonly rows: number;
}

const TOTAL = /^((grand |sub)?totals?|sum(me)?)\b/i;
const STARTS_TOTAL = byteSet('GSTgst');

function isTotal(row: Rows): boolean {
  let first = 0;
  while (first < row.count - 1 && row.starts[first] === row.ends[first]) first++;
  const start = row.starts[first]!;
  const size = row.ends[first]! - start;
  return (
    row.count > 1 &&
    size <= 12 &&
    STARTS_TOTAL[row.bytes[start]!] === 1 &&
    TOTAL.test(row.text(first))
  );
}

/** The places of the columns that a flag names, by header in any case or by number. */
function placesOf(source: Source, flag: string, names: readonly string[] = []): number[] {
  const { columns } = source;
  return names.map((name) => {
    const found = [
      columns.indexOf(name),
      columns.findIndex((column) => foldName(column.trim()) === foldName(name.trim())),
      /^\d+$/.test(name) && Number(name) <= columns.length ? Number(name) - 1 : -1,
    ].find((index) => index >= 0);
    if (found !== undefined) return found;
    throw new XbaseError(
      'INVALID_ARGUMENT',
      `${flag}: ${source.name} has no column ${show(name)}. ${suggest(name, columns)}`,
    );
  });
}

function wantedColumns(
  source: Source,
  profiles: readonly Profile[],
  options: SurveyOptions,
): Column[] {
  const { rename = [] } = options;
  const ignored = placesOf(source, '--ignore', options.ignore);
  const texts = placesOf(source, '--text', options.text);
  const serials = placesOf(source, '--serial-dates', options.serialDates);
  const renamed = placesOf(
    source,
    '--rename',
    rename.map(([column]) => column),
  );
  return profiles
    .map((profile, index) => ({
      index,
      name: rename[renamed.indexOf(index)]?.[1] ?? source.columns[index]!.trim(),
      argument: show(source.columns[index] === '' ? index + 1 : source.columns[index]),
      label: source.describe(index),
      profile,
      isText: texts.includes(index),
      hasSerials: serials.includes(index),
    }))
    .filter(
      ({ index, name, profile }) => !ignored.includes(index) && (name !== '' || profile.filled > 0),
    );
}

export function survey(source: Source, options: SurveyOptions, { note, stage }: Reporter): Survey {
  if (source.delimiter === undefined && options.decimal === ',')
    throw new XbaseError(
      'INVALID_ARGUMENT',
      `${source.name}: the decimal mark of JSON is a point. Leave --decimal out.`,
    );
  if (options.dateSystem !== undefined && options.serialDates === undefined)
    throw new XbaseError(
      'INVALID_ARGUMENT',
      '--date-system is for serial numbers. Name their column with --serial-dates.',
    );
  const onlyPoint = source.delimiter === undefined || source.delimiter === ',';
  const given = options.decimal ?? (onlyPoint ? '.' : undefined);
  const rules: ProfileRules = { ...options, marks: given === undefined ? ['.', ','] : [given] };
  const profiles = source.columns.map(() => new Profile(rules));
  let rows = 0;
  let total = 0;
  const { trimmed, skipped } = source.read((row) => {
    const { bytes, starts, ends, kinds, count, line, fault } = row;
    while (profiles.length < source.columns.length) profiles.push(new Profile(rules));
    if (fault !== undefined) {
      if (options.rejects === undefined) throw source.refuse(line, fault);
      return;
    }
    for (let i = 0; i < count; i++) profiles[i]!.add(bytes, starts[i]!, ends[i]!, kinds[i]!, line);
    total = isTotal(row) ? line : 0;
    rows++;
  }, stage('Reading'));

  if (trimmed > 0)
    note(`blanks around ${counted(trimmed, 'value')} are left out. --no-trim keeps them.`);
  if (skipped > 0) note(`left out ${counted(skipped, 'empty row')}.`);
  if (total > 0)
    note(`the last row, on line ${total}, looks like a total. It is imported like any other.`);
  const columns = wantedColumns(source, profiles, options);
  return {
    source,
    rules,
    columns: columns.filter(({ name }) => name !== '$deleted' && name !== '$recno'),
    deleted: columns.find(({ name }) => name === '$deleted')?.index,
    rows,
  };
}
