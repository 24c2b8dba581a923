#pragma once

#include <array>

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

// In the years 1 to 9999.
inline bool IsOnCalendar(CivilDate date) {
  static constexpr std::array<int, 12> kDays = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  if (date.year < 1 || date.year > 9999 || date.month < 1 || date.month > 12 || date.day < 1)
    return false;
  if (date.day <= kDays[date.month - 1]) return true;
  return date.day == 29 && date.year % 4 == 0 && (date.year % 100 != 0 || date.year % 400 == 0);
}

// `word` is the eight bytes YYYYMMDD, loaded little-endian. All zero unless they are digits.
inline CivilDate ReadDateDigits(uint64_t word) {
  const uint64_t digits = word ^ kEachByte * '0';
  if (((digits | (digits + kEachByte * 6)) & kEachByte * 0xF0) != 0) return {};
  const uint64_t pairs = digits * 10 + (digits >> 8);
  const auto pair = [pairs](int index) { return static_cast<int>(pairs >> 16 * index & 0xFF); };
  return {pair(0) * 100 + pair(1), pair(2), pair(3)};
}

// 0 unless `date` is on the calendar.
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
