// Reads a date as a user typed it, counts from it, and prints dates by pictures.
'use strict';

const {
  addDays,
  daysBetween,
  formatDate,
  isLeapYear,
  isValidDate,
  parseDate,
  toJulianDay,
  weekdayName,
} = require('xbasedb');

const lent = parseDate('15.02.96', 'DD.MM.YY');
const due = addDays(lent, 21);
console.log(`Lent on ${weekdayName(lent)}, ${formatDate(lent, 'MMM DD, CCYY')}`);
console.log(`Due on ${formatDate(due, 'MM/DD/YY')}, which is Julian day ${toJulianDay(due)}`);
console.log(`Returned ${daysBetween(due, '1996-04-01')} days late`);
console.log(`Leap year: ${isLeapYear(lent)}. Is 1997-02-29 a date: ${isValidDate('1997-02-29')}`);
