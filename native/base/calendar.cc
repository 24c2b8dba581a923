#include "base/calendar.h"

#include <ctime>

#include "base/bytes.h"

namespace xbase {
namespace {

constexpr int kFirstDay = 1721426;  // 0001-01-01
constexpr int kLastDay = 5373484;   // 9999-12-31

// Counting years from March puts the leap day last.
constexpr int kMarchOfYearZero = 1721120;

// Unsigned, since that divides in fewer steps.
unsigned DaysBeforeYear(unsigned year) { return 365 * year + year / 4 - year / 100 + year / 400; }
unsigned DaysBeforeMonth(unsigned months_since_march) { return (153 * months_since_march + 2) / 5; }

}  // namespace

int ToJulian(CivilDate date) {
  if (!IsOnCalendar(date)) return 0;
  const int year = date.year - (date.month < 3 ? 1 : 0);
  const int month = date.month + (date.month < 3 ? 9 : -3);
  return kMarchOfYearZero + static_cast<int>(DaysBeforeYear(year) + DaysBeforeMonth(month)) +
         date.day - 1;
}

CivilDate FromJulian(double julian) {
  if (!(julian >= kFirstDay && julian < kLastDay + 1)) return {};
  // Counted in quarter days, centuries and the years within one have fixed lengths.
  const unsigned quarters = 4 * (static_cast<unsigned>(julian) - kMarchOfYearZero) + 3;
  const unsigned in_century = quarters % 146097 | 3;
  const unsigned year = quarters / 146097 * 100 + in_century / 1461;
  const unsigned day_of_year = in_century % 1461 / 4;
  const unsigned month = (5 * day_of_year + 2) / 153;
  const unsigned next_year = month >= 10 ? 1 : 0;
  return {static_cast<int>(year + next_year), static_cast<int>(month + 3 - 12 * next_year),
          static_cast<int>(day_of_year - DaysBeforeMonth(month) + 1)};
}

int ParseDate(const uint8_t* text) {
  auto word = LoadLe<uint64_t>(text);
  // Some writers pad a month or day with a blank in place of a zero.
  if (text[4] == ' ') word |= uint64_t{'0'} << 32;
  if (text[6] == ' ') word |= uint64_t{'0'} << 48;
  return ToJulian(ReadDateDigits(word));
}

void FormatDate(double julian, uint8_t* out) {
  const CivilDate date = FromJulian(julian);
  if (date.year == 0) {
    std::fill_n(out, 8, ' ');
  } else {
    // Four numbers below 100, side by side, are split into digits at once.
    const uint64_t year = date.year;
    const uint64_t pairs = year / 100 | year % 100 << 16 | static_cast<uint64_t>(date.month) << 32 |
                           static_cast<uint64_t>(date.day) << 48;
    const uint64_t tens = pairs * 103 >> 10 & 0x000F000F000F000F;
    StoreLe(out, tens | (pairs - tens * 10) << 8 | 0x3030303030303030);
  }
}

double LocalNow() {
  const std::time_t now = std::time(nullptr);
  std::tm local{};
#ifdef _WIN32
  localtime_s(&local, &now);
#else
  localtime_r(&now, &local);
#endif
  const int day = ToJulian({local.tm_year + 1900, local.tm_mon + 1, local.tm_mday});
  return day * kMsPerDay + ((local.tm_hour * 60 + local.tm_min) * 60 + local.tm_sec) * 1000.0;
}

}  // namespace xbase
