// Chooses a column's type. A column stays text unless every value keeps its meaning in another.

import { XbaseError } from '../../base/errors';
import { show } from '../../base/wording';
import { type Dialect, DIALECTS } from '../../files/dialect';
import type { FieldDefinition } from '../../table/field-definition';
import { areLogicals } from './logicals';
import { readNumber } from './numbers';
import type { Profile } from './profile';
import type { Example, Spellings } from './spellings';
import { marksOf, ordersOf, showsComma } from './styles';
import type { Column, Survey } from './survey';
import { serialAdvice, serialReader } from './values';

export type FieldType = Omit<FieldDefinition, 'name'>;

/** A type, or why the column is text, or undefined if it plainly is. */
type Verdict = FieldType | string | undefined;

const MOST_DECIMALS = 18;
const WITH_UNIT =
  /^(?:[-−]?\p{Sc}|[A-Z]{3} )\s*[-−]?\d[\d.,\s]*$|^[-−]?\d[\d.,]*(?:\s?[%\p{Sc}]|\s\p{L}{1,3})$/u;
const WITH_ZONE = /^\d{4}-\d\d-\d\d[T ]\d\d:[\d:.]+ ?(?:Z|[-+]\d\d(?::?\d\d)?)$/;

function quote({ text, line }: Example): string {
  return `${show(text)} on line ${line}`;
}

function clash<Style>({ proofs }: Spellings<Style>, what: string): string | undefined {
  return proofs.size > 1
    ? `${[...proofs.values()].map(quote).join(' and ')} differ in ${what}`
    : undefined;
}

function numberType(survey: Survey, column: Column, dialect: Dialect | undefined): Verdict {
  const { profile } = column;
  const mixed = clash(profile.marks, 'their decimal marks');
  if (mixed !== undefined) return mixed;
  const { whole, decimals, lossy, doubts } = profile.digits[marksOf(survey, column)[0]!];
  const doubt = doubts.get('signs') ?? (showsComma(survey) ? undefined : doubts.get('points'));
  if (doubt !== undefined && decimals === 0)
    return `${quote(doubt)} may be a code and not a number`;
  if (lossy !== undefined) return `${quote(lossy)} has more digits than a double keeps`;
  const length = whole + (decimals > 0 ? decimals + 1 : 0);
  const { longestNumber, types } = DIALECTS[dialect ?? 'vfp'];
  if (length <= longestNumber) return { type: 'N', length, decimals };
  if (!types.includes('Y'))
    return `its numbers need ${length} characters, and a ${dialect!} number has ${longestNumber}`;
  return {
    type: 'B',
    decimals: Math.min(decimals, MOST_DECIMALS),
    nullable: profile.filled < survey.rows,
  };
}

/** The first serial number with a time of day. Where there may be one, it reads the file again. */
function timedSerial(survey: Survey, column: Column): Example | undefined {
  const { digits, text } = column.profile;
  if (digits['.'].decimals + digits[','].decimals + text.count === 0) return undefined;
  const read = serialReader(survey, column);
  let timed: Example | undefined;
  survey.source.read(
    (row) => {
      if (timed !== undefined || row.fault !== undefined) return;
      const cell = row.text(column.index);
      if (read(cell.trim())?.includes('T') === true) timed = { text: cell, line: row.line };
    },
    () => undefined,
  );
  return timed;
}

function dateType(survey: Survey, column: Column, dialect: Dialect | undefined): Verdict {
  const { orders } = column.profile;
  const timed =
    column.profile.timed ?? (column.hasSerials ? timedSerial(survey, column) : undefined);
  const mixed = clash(orders, 'the order of day and month');
  if (mixed !== undefined) return mixed;
  if (timed !== undefined && (dialect ?? 'vfp') !== 'vfp')
    return `${quote(timed)} has a time, which only the vfp dialect can store`;
  ordersOf(survey, column);
  return { type: timed === undefined ? 'D' : 'T' };
}

/** Why a column is text although the user may expect something else. */
function whyText(profile: Profile, json: boolean): string | undefined {
  const { number, date, logical, text, filled, nested } = profile;
  if (nested !== undefined) return `${quote(nested)} is nested, and is kept as JSON`;
  const first = text.first?.text.trim() ?? '';
  const reading = readNumber(first, '.');
  if (reading?.doubt === 'code') return `${quote(text.first!)} would lose its spelling as a number`;
  if (reading !== undefined && json) return `${quote(text.first!)} is a string in the file`;
  if (reading === undefined && !json && readNumber(first, ',')?.value.includes('.') === true)
    return `${quote(text.first!)} has a comma. If that is the decimal mark, give --decimal ,`;
  if (WITH_UNIT.test(first)) return `${quote(text.first!)} has a unit`;
  if (WITH_ZONE.test(first)) return `${quote(text.first!)} has a time zone, which no field stores`;
  const usual = [number, date, logical].find(({ count }) => count > 0 && count * 2 >= filled);
  const odd = [text, number, date, logical].find((kind) => kind !== usual && kind.count > 0)?.first;
  if (usual === undefined || odd === undefined) return undefined;
  const what = usual === number ? 'a number' : usual === date ? 'a date' : 'true or false';
  return `${quote(odd)} is not ${what}${/\d/.test(odd.text) ? '' : `. If it stands for a blank, give --null ${show(odd.text)}`}`;
}

function judge(survey: Survey, column: Column, dialect: Dialect | undefined): Verdict {
  const { profile } = column;
  const { filled } = profile;
  if (column.isText) return undefined;
  if (column.hasSerials) return dateType(survey, column, dialect);
  if (filled === 0) return undefined;
  if (profile.number.count === filled) return numberType(survey, column, dialect);
  if (profile.date.count === filled) return dateType(survey, column, dialect);
  if (profile.logical.count === filled)
    return areLogicals(profile.words) ? { type: 'L' } : undefined;
  const { number, date, serials } = profile;
  const why = whyText(profile, survey.source.delimiter === undefined);
  const mixesDates = number.count > 0 && date.count > 0 && number.count + date.count === filled;
  return why !== undefined && mixesDates && serials.possible
    ? `${why}. ${serialAdvice(column)}`
    : why;
}

/** Undefined for text, whose width depends on the code page. */
export function inferType(
  survey: Survey,
  column: Column,
  dialect: Dialect | undefined,
  note: (message: string) => void,
): FieldType | undefined {
  const verdict = judge(survey, column, dialect);
  if (typeof verdict !== 'string') {
    const { number, serials } = column.profile;
    if (verdict?.type === 'N' && serials.suggestsDates(column.name))
      note(
        `${column.label} is kept as numbers, such as ${quote(number.first!)}. ${serialAdvice(column)}.`,
      );
    return verdict;
  }
  if (column.hasSerials)
    throw new XbaseError(
      'INVALID_VALUE',
      `${survey.source.name}, ${column.label} cannot be a date field: ${verdict}.`,
    );
  note(`${column.label} is kept as text: ${verdict}${verdict.endsWith(',') ? '' : '.'}`);
  return undefined;
}
