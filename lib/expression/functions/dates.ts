import type { OpName } from '../../../types/opcodes';
import { MS_PER_DAY } from '../../date/calendar';
import { MONTH_NAMES, WEEKDAY_NAMES } from '../../date/names';
import { convert, type Site } from '../site';
import { literalTerm, type Node, numberNode, op, opWith, type Term, term, textNode } from '../term';
import { define, type Definition, type Definitions } from './definition';
import { NAME_WIDTH, nameOf, readByPicture, writeByPicture } from './pictures';

const AMERICAN = 'MM/DD/YY';
const ZERO = literalTerm(0);
const NOW = op('now');

function dayOfInstant(instant: Node): Node {
  return op('floor', op('divide', instant, numberNode(MS_PER_DAY)));
}

/** The Julian day of a date or a date-time. */
function dayOf(site: Site, given: Term): Node {
  return (
    convert(given, 'D')?.node ?? dayOfInstant((convert(given, 'T') ?? site.mismatch([given])).node)
  );
}

/** Visual FoxPro often stores a millisecond under the second, so the time is rounded first. */
function clockPart(instant: Node, seconds: number, limit: number): Node {
  const whole = op('round', op('divide', instant, numberNode(1000)), ZERO.node);
  return op('modulo', op('floor', op('divide', whole, numberNode(seconds))), numberNode(limit));
}

function join(parts: readonly Node[], separator: string): Node {
  return parts.reduce((left, right) =>
    op('concat', separator === '' ? left : op('concat', left, textNode(separator)), right),
  );
}

function clockText(instant: Node, separator: string): Node {
  const parts = [
    clockPart(instant, 3600, 24),
    clockPart(instant, 60, 60),
    clockPart(instant, 1, 60),
  ];
  return join(
    parts.map((part) => op('zeroFill', opWith('str', [0], part, numberNode(2), ZERO.node))),
    separator,
  );
}

/** @param width - Clipper's. */
function datePart(name: OpName, width: number): Definition {
  return define('x', (site, date) => term('N', op(name, dayOf(site, date)), [date], width));
}

function timePart(seconds: number, limit: number): Definition {
  return define('T', (_, time) => term('N', clockPart(time.node, seconds, limit), [time], 3));
}

function sortable(site: Site, date: Term): Term {
  return term('C', op('dateToText', dayOf(site, date)), [date], 8);
}

/** Sunday is 1, and the blank date 0. */
function weekday(day: Node): Node {
  const one = numberNode(1);
  const counted = op('add', op('modulo', op('add', day, one), numberNode(7)), one);
  return op('multiply', counted, op('less', ZERO.node, day));
}

function naming(ordinalOf: (day: Node) => Node, names: readonly string[]): Definition {
  return define('x', (site, date) =>
    term('C', nameOf(ordinalOf(dayOf(site, date)), names), [date], NAME_WIDTH),
  );
}

function makeDate(site: Site, args: readonly Term[]): Node {
  const [year, month, day] = args;
  if (year === undefined || month === undefined || day === undefined)
    site.fail('argumentCount', `${site.name} takes a year, a month and a day, or nothing.`);
  return op('makeDate', year.node, month.node, day.node);
}

export const DATE_FUNCTIONS: Definitions = {
  DTOS: define('x', sortable),
  DTOC: define('x?N', (site, ...args) => {
    const date = args[0]!;
    if (args.length === 2) return sortable(site, date);
    const picture = site.scope.classic?.dateFormat ?? AMERICAN;
    return term('C', writeByPicture(dayOf(site, date), picture), [date], picture.length);
  }),
  STOD: define('C', (_, text) => term('D', op('textToDate', text.node), [text])),
  CTOD: define('C', ({ scope }, text) => {
    const node =
      scope.classic === undefined
        ? opWith('readDate', [scope.epoch], text.node)
        : readByPicture(text.node, scope.classic.dateFormat, scope);
    return term('D', node, [text]);
  }),
  YEAR: datePart('year', 5),
  MONTH: datePart('month', 3),
  DAY: datePart('day', 3),
  DOW: define('x', (site, date) => term('N', weekday(dayOf(site, date)), [date], 3)),
  CDOW: naming(weekday, WEEKDAY_NAMES),
  CMONTH: naming((day) => op('month', day), MONTH_NAMES),
  DATE: define('?NNN', (site, ...args) =>
    term('D', args.length === 0 ? dayOfInstant(NOW) : makeDate(site, args), args),
  ),
  TIME: define('', () => term('C', clockText(NOW, ':'), [], 8)),
  DATETIME: define('?NNNNNN', (site, ...args) => {
    if (args.length === 0) return term('T', NOW);
    const scaled = [MS_PER_DAY, 3_600_000, 60_000, 1000].map((unit, i) =>
      op('multiply', i === 0 ? makeDate(site, args) : (args[i + 2] ?? ZERO).node, numberNode(unit)),
    );
    const instant = scaled.reduce((sum, part) => op('add', sum, part));
    return term('T', op('multiply', instant, op('less', ZERO.node, scaled[0]!)), args);
  }),
  TTOC: define('T?N', (_, time) => {
    const day = dayOfInstant(op('add', time.node, numberNode(500)));
    const text = op('concat', op('dateToText', day), clockText(time.node, ''));
    return term(
      'C',
      op('choose', op('equal', time.node, ZERO.node), textNode(' '.repeat(14)), text),
      [time],
      14,
    );
  }),
  TTOD: define('T', (site, time) => term('D', dayOf(site, time), [time])),
  DTOT: define('T', (_, time) => time),
  HOUR: timePart(3600, 24),
  MINUTE: timePart(60, 60),
  SEC: timePart(1, 60),
};
