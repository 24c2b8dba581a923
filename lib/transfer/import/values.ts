// Turns the text of a cell into the value that its field takes.

import { XbaseError } from '../../base/errors';
import { show } from '../../base/wording';
import type { Field } from '../../codec/schema';
import { type DateOrder, readDate } from './dates';
import { readLogical } from './logicals';
import { type DecimalMark, fitsDouble, readNumber } from './numbers';
import { readSerial } from './serial-dates';
import { agreed, type Example } from './spellings';
import { marksOf, ordersOf } from './styles';
import type { Column, Survey } from './survey';

const SERIAL = /^\s*\d{5}(?:[.,]\d+)?\s*$/;

export interface Conversion {
  /** Null for a blank. @throws {@link XbaseError} `INVALID_VALUE` */
  readonly read: (text: string) => string | boolean | Buffer | null;
  /** The decimal mark of a number and the order of a date, where there is no doubt of them. */
  readonly mark?: DecimalMark | undefined;
  readonly order?: DateOrder | undefined;
  /** A value that will not read back as it was written. */
  readonly respelt?: Example | undefined;
  /** A sentence on how to have it read in another way. */
  readonly advice?: string | undefined;
}

/** @param adviceOn - What to add to the error for a text that cannot be read. */
function typed(
  what: string,
  read: (text: string) => string | boolean | Buffer | undefined,
  adviceOn: (text: string) => string = () => '',
): Conversion['read'] {
  return (text) => {
    const bare = text.trim();
    const value = bare === '' ? null : read(bare);
    if (value === undefined)
      throw new XbaseError('INVALID_VALUE', `${show(text)} is not ${what}${adviceOn(text)}`);
    return value;
  };
}

export const toLogical = typed('true or false.', readLogical);

const toBytes = typed('base64.', (text) => {
  const bytes = Buffer.from(text, 'base64');
  return bytes.toString('base64') === text ? bytes : undefined;
});

function onlyOf<Style>(styles: readonly Style[]): Style | undefined {
  return styles.length === 1 ? styles[0] : undefined;
}

function numbers(survey: Survey, column: Column, { storage }: Field): Conversion {
  const marks = marksOf(survey, column);
  const what = storage === 'double' ? 'a number that a double can hold.' : 'a number.';
  const read = typed(what, (text) => {
    const value = agreed(marks, (mark) => readNumber(text, mark));
    return value === undefined || storage !== 'double' || fitsDouble(value) ? value : undefined;
  });
  const { respelt, ambiguous } = column.profile.marks;
  return { read, mark: onlyOf(marks), respelt: respelt ?? ambiguous };
}

/** Reads the column's numbers as dates. Undefined for any other text. */
export function serialReader(survey: Survey, column: Column): (text: string) => string | undefined {
  const marks = marksOf(survey, column);
  return (text) => {
    const number = agreed(marks, (mark) => readNumber(text, mark));
    return number === undefined ? undefined : readSerial(number, survey.rules.dateSystem);
  };
}

export function serialAdvice({ argument }: Column): string {
  return `If the numbers are a spreadsheet's dates, give --serial-dates ${argument}`;
}

function dates(survey: Survey, column: Column): Conversion {
  const orders = ordersOf(survey, column);
  const spelt = (text: string): string | undefined =>
    agreed(orders, (order) => readDate(text, order, survey.rules));
  const what = 'a date on the calendar, in a known spelling and order (--date-order)';
  if (column.hasSerials) {
    const serial = serialReader(survey, column);
    const assumed = survey.rules.dateSystem === undefined;
    return {
      read: typed(
        `the serial number of a date, nor ${what}.`,
        (text) => serial(text) ?? spelt(text),
      ),
      respelt: column.profile.number.first,
      advice: assumed ? 'If the workbook counts from 1904, give --date-system 1904.' : undefined,
    };
  }
  const read = typed(`${what}.`, spelt, (text) =>
    SERIAL.test(text) ? ` ${serialAdvice(column)}.` : '',
  );
  const { respelt } = column.profile.orders;
  const { epoch } = survey.rules;
  const advice = `Two digits mean a year from ${epoch} to ${epoch + 99}, unless --epoch moves that.`;
  return {
    read,
    order: onlyOf(orders),
    respelt,
    advice: /\d{4}/.test(respelt?.text ?? '') ? undefined : advice,
  };
}

export function conversionFor(survey: Survey, column: Column, field: Field): Conversion {
  if (column.hasSerials && field.storage !== 'date' && field.storage !== 'dateTime')
    throw new XbaseError(
      'INVALID_ARGUMENT',
      `--serial-dates: ${column.label} goes in field ${field.key}, whose type ${field.type} holds no dates.`,
    );
  switch (field.storage) {
    case 'text':
    case 'varchar':
    case 'memo':
      return { read: (text) => text };
    case 'blob':
    case 'varbinary':
      return { read: toBytes };
    case 'logical': {
      const { first } = column.profile.logical;
      const plain = first === undefined || /^(true|false)$/i.test(first.text);
      return { read: toLogical, respelt: plain ? undefined : first };
    }
    case 'date':
    case 'dateTime':
      return dates(survey, column);
    default:
      return numbers(survey, column, field);
  }
}
