#pragma once

#include <array>

#include "base/bytes.h"

namespace xbase {

// Dates are Julian day numbers in the proleptic Gregorian calendar; 0 is the blank date.
// Date-times are milliseconds since the start of day 0.
constexpr double kMsPerDay = 86400000;
constexpr int kFirstDay = 1721426;  // 0001-01-01
constexpr int kLastDay = 5373484;   // 9999-12-31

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

constexpr size_t kIsoDateSize = 10;
constexpr size_t kIsoInstantSize = 23;

// The eight bytes YYYYMMDD of YYYY-MM-DD, as ReadDateDigits takes them. 0 if a dash is missing.
inline uint64_t DropDashes(const uint8_t* text) {
  if (text[4] != '-' || text[7] != '-') return 0;
  return LoadLe<uint32_t>(text) | uint64_t{LoadLe<uint16_t>(text + 5)} << 32 |
         uint64_t{LoadLe<uint16_t>(text + 8)} << 48;
}

// The other way.
inline void PutWithDashes(uint64_t word, uint8_t* out) {
  constexpr uint64_t kDashes = uint64_t{'-'} << 32 | uint64_t{'-'} << 56;
  StoreLe(out, (word & UINT32_MAX) | (word >> 32 & UINT16_MAX) << 40 | kDashes);
  StoreLe(out + 8, static_cast<uint16_t>(word >> 48));
}

// A date-time in whole milliseconds, as a T field stores it.
struct Moment {
  uint32_t day = 0;
  uint32_t time = 0;

  // In the years 1 to 9999.
  bool is_valid() const { return day >= kFirstDay && day <= kLastDay && time < kMsPerDay; }
};

// Reads what `instantAt` in lib/date/digits.ts does. Anything else gives a moment that is not
// valid.
Moment ParseInstant(Bytes text);

// Writes YYYY-MM-DDTHH:MM:SS.mmm. The moment must be valid.
void FormatInstant(Moment moment, uint8_t* out);

// Now in the local time zone, as a date-time.
double LocalNow();

}  // namespace xbase
