#pragma once

#include "base/bytes.h"

namespace xbase {

// Dates are Julian day numbers in the proleptic Gregorian calendar; 0 is the blank date.
// Date-times are milliseconds since the start of day 0.
constexpr double kMsPerDay = 86400000;

struct CivilDate {
  int year = 0;
  int month = 0;
  int day = 0;
};

// 0 unless `date` is on the calendar, in the years 1 to 9999.
int ToJulian(CivilDate date);

// All zero for the blank date and for days outside the years 1 to 9999.
CivilDate FromJulian(double julian);

// Reads the eight bytes YYYYMMDD. 0 if they are blank or not a date.
int ParseDate(const uint8_t* text);

// Writes the eight bytes YYYYMMDD, or blanks.
void FormatDate(double julian, uint8_t* out);

// Now in the local time zone, as a date-time.
double LocalNow();

}  // namespace xbase
