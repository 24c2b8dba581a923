'use strict';

const fc = require('fast-check');

const dates = require('../..');

test('formatDate follows the picture', () => {
  const format = (picture) => dates.formatDate('1993-09-03', picture);
  expect(
    ['CCYY.MM.DD', 'MM/DD/YY', 'MMM DD, YYYY', 'MMMMMMMMMMM|', 'Day DD', ''].map(format),
  ).toEqual(['1993.09.03', '09/03/93', 'Sep 03, 1993', 'September  |', 'Day 03', '']);
  expect(dates.formatDate(null, 'MM/DD/YY')).toBe('  /  /  ');
  expect(dates.formatDate('19930903', 'DD')).toBe('03');
  expect(dates.formatDate(new Date('1993-09-03T23:59:59Z'), 'DD')).toBe('03');
});

test('parseDate reads what follows the picture', () => {
  expect(dates.parseDate('dec 23/1993', 'MMM DD/CCYY')).toBe('1993-12-23');
  expect(dates.parseDate(' 1/ 2/93', 'MM/DD/YY')).toBe('1993-01-02');
  expect(dates.parseDate('01/02/49', 'MM/DD/YY')).toBe('2049-01-02');
  expect(dates.parseDate('01/02/49', 'MM/DD/YY', { epoch: 1900 })).toBe('1949-01-02');
  expect(dates.parseDate('1999', 'CCYY')).toBe('1999-01-01');
  expect(dates.parseDate('  /  /  ', 'MM/DD/YY')).toBeNull();
  expect(dates.parseDate('', 'MM/DD/YY')).toBeNull();
  for (const text of [
    '02/30/93',
    '01/02/1993',
    '01-02-93',
    '1/2/93',
    '01/02/9',
    '01/02/',
    'ab/cd/ef',
  ])
    expect(() => dates.parseDate(text, 'MM/DD/YY')).toFailWith('INVALID_VALUE', text, 'MM/DD/YY');
  expect(() => dates.parseDate('Foo 01', 'MMM DD')).toFailWith('INVALID_VALUE');
});

test('days agree with Date over the years 1 to 9999', () => {
  const weekday = new Intl.DateTimeFormat('en', { weekday: 'long', timeZone: 'UTC' });
  fc.assert(
    fc.property(fc.integer({ min: 1_721_426, max: 5_373_484 }), (day) => {
      const date = new Date((day - 2_440_588) * 86_400_000);
      const iso = date.toISOString().slice(0, 10);
      expect([dates.fromJulianDay(day), dates.toJulianDay(iso), dates.toJulianDay(date)]).toEqual([
        iso,
        day,
        day,
      ]);
      expect([dates.dayOfWeek(iso), dates.weekdayName(iso)]).toEqual([
        date.getUTCDay() + 1,
        weekday.format(date),
      ]);
      expect(dates.parseDate(dates.formatDate(iso, 'DD MMMM CCYY'), 'DD MMMM CCYY')).toBe(iso);
    }),
  );
});

test('arithmetic, names and leap years', () => {
  expect(dates.addDays('2024-02-28', 2)).toBe('2024-03-01');
  expect(dates.daysBetween('2024-03-01', '2024-02-28T10:00:00')).toBe(-2);
  expect(dates.monthName('2024-02-28')).toBe('February');
  expect([1900, 2000, 2024, '2023-01-01', '2024-01-01'].map(dates.isLeapYear)).toEqual([
    false,
    true,
    true,
    false,
    true,
  ]);
  expect(Math.abs(dates.daysBetween(dates.today(), new Date()))).toBeLessThanOrEqual(1);
});

test('what is no date is refused', () => {
  expect(['2024-02-29', '20240229', new Date(0)].map(dates.isValidDate)).toEqual([
    true,
    true,
    true,
  ]);
  for (const bad of ['2023-02-29', '20230229', '        ', '', null, 5, new Date(NaN)]) {
    expect(dates.isValidDate(bad)).toBe(false);
    expect(() => dates.dayOfWeek(bad)).toFailWith('INVALID_VALUE');
  }
  expect(() => dates.addDays('9999-12-31', 1)).toFailWith('INVALID_VALUE', '1 to 9999');
  expect(() => dates.addDays('2000-01-01', 0.5)).toFailWith('INVALID_ARGUMENT');
});
