// Settles how a column writes its numbers and dates: by its own values, or else by other columns'.

import { XbaseError } from '../../base/errors';
import { show } from '../../base/wording';
import type { DateOrder } from './dates';
import type { DecimalMark } from './numbers';
import type { Profile } from './profile';
import type { Example, Spellings } from './spellings';
import type { Column, Survey } from './survey';

/** The styles that a column may still be in. A value is read only if they agree on it. */
function narrow<Style>(
  own: Spellings<Style>,
  others: readonly Spellings<Style>[],
): readonly Style[] {
  if (own.proofs.size > 0) return [...own.proofs.keys()];
  const proved = own.styles.filter((style) => others.some(({ proofs }) => proofs.has(style)));
  return proved.length === 1 ? proved : own.styles;
}

function ambiguity(
  { source }: Survey,
  { index, argument }: Column,
  { text, line }: Example,
  question: string,
): XbaseError {
  const reason = `${show(text)} is ambiguous: ${question}. To keep the column as text, give --text ${argument}.`;
  return new XbaseError('INVALID_VALUE', source.explain(line, { column: index, reason }));
}

function profilesOf({ columns }: Survey): Profile[] {
  return columns.filter(({ isText }) => !isText).map(({ profile }) => profile);
}

/** Whether the user, or a column that is plainly of numbers, shows the decimal mark to be a comma. */
export function showsComma(survey: Survey): boolean {
  return (
    !survey.rules.marks.includes('.') ||
    profilesOf(survey).some(
      ({ marks, digits, number, filled }) =>
        marks.proofs.has(',') && digits[','].decimals > 0 && number.count * 2 > filled,
    )
  );
}

/** @throws {@link XbaseError} `INVALID_VALUE` if a value is ambiguous and nothing settles it. */
export function marksOf(survey: Survey, column: Column): readonly DecimalMark[] {
  const { marks } = column.profile;
  const others = profilesOf(survey)
    .filter(
      ({ number, filled, marks: { proofs } }) =>
        number.count * 2 > filled && (!proofs.has(',') || showsComma(survey)),
    )
    .map((profile) => profile.marks);
  const left = narrow(marks, others);
  if (marks.ambiguous === undefined || left.length === 1 || marks.proofs.size > 0) return left;
  // Semicolons are what spreadsheets use where the comma is taken. Elsewhere 1.234 is as it seems.
  if (survey.source.delimiter !== ';' && !marks.ambiguous.text.includes(',')) return ['.'];
  const question =
    'the mark may be for decimals or for thousands. Name the decimal mark with --decimal , or --decimal . ';
  throw ambiguity(survey, column, marks.ambiguous, `${question}(comma or point)`);
}

/** @throws {@link XbaseError} `INVALID_VALUE` if a value is ambiguous and nothing settles it. */
export function ordersOf(survey: Survey, column: Column): readonly DateOrder[] {
  const { orders } = column.profile;
  const others = profilesOf(survey)
    .filter(({ date, filled }) => date.count * 2 > filled)
    .map((profile) => profile.orders);
  const left = narrow(orders, others);
  if (orders.ambiguous === undefined || left.length === 1 || orders.proofs.size > 0) return left;
  const question =
    'the day or the month may come first in these dates. Give --date-order dmy or --date-order mdy';
  throw ambiguity(survey, column, orders.ambiguous, question);
}
