// Numbers and dates as text, many of them with one thing wrong.
'use strict';

const fc = require('fast-check');

const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''));
const anyOf = fc.constantFrom;
const mostly = (usual, other) => fc.oneof({ arbitrary: usual, weight: 9 }, other);

/** It puts a stray character into some of the texts, or takes one out. */
const marred = (texts) =>
  mostly(
    texts,
    fc
      .tuple(texts, fc.nat(30), fc.nat(1), anyOf('', ...'0:-/., TZe\u0130'))
      .map(([text, at, cut, stray]) => text.slice(0, at) + stray + text.slice(at + cut)),
  );

const digits = (least, most) =>
  fc.string({ unit: anyOf(...'0001459'), minLength: least, maxLength: most, size: 'max' });
const year = mostly(anyOf('0001', '1900', '2000', '2024', '9999'), anyOf('0000', '24'));
const upTo = (most) => fc.nat(most).map(String);
const two = (most) => upTo(most).map((text) => text.padStart(2, '0'));
const time = (hours) =>
  joined(
    anyOf('T', ' '),
    hours,
    anyOf(':'),
    two(60),
    fc.oneof(
      anyOf(''),
      joined(anyOf(':'), two(60)),
      joined(anyOf(':'), two(59), anyOf('.'), digits(0, 4), anyOf('', '000', '0'.repeat(30))),
    ),
    mostly(anyOf(''), anyOf('Z')),
  );

const isoText = marred(
  joined(
    year,
    anyOf('-'),
    two(13),
    anyOf('-'),
    two(32),
    fc.oneof(anyOf('', 'T00:00', 'T00:00:00.000Z'), time(two(24)), time(two(24))),
  ),
);

const part = fc.oneof(upTo(13), two(32));
const localDateText = marred(
  anyOf('/', '.', '-').chain((separator) =>
    joined(part, anyOf(separator), part, anyOf(separator), year, fc.oneof(anyOf(''), time(part))),
  ),
);

const numberText = marred(
  anyOf('.,', ',.').chain(([mark, separator]) =>
    joined(
      anyOf('', '-'),
      fc.oneof(
        upTo(9),
        digits(1, 18),
        joined(upTo(1200), joined(anyOf(separator), digits(3, 3))),
        anyOf('2147483647', '2147483648', `1${separator}000${separator}000`),
      ),
      fc.oneof(anyOf(''), joined(anyOf(mark), fc.oneof(digits(1, 5), digits(10, 18)))),
    ),
  ),
);

module.exports = { isoText, localDateText, numberText };
