#include "base/calendar.h"

#include <array>
#include <ctime>

#include "base/number_text.h"

namespace xbase {
namespace {

constexpr int kFirstDay = 1721426;  // 0001-01-01
constexpr int kLastDay = 5373484;   // 9999-12-31

// Counting years from March puts the leap day last.
constexpr int kMarchOfYearZero = 1721120;

int DaysInMonth(int year, int month) {
  static constexpr std::array<int, 12> kDays = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  return kDays[month - 1] + (month == 2 && leap ? 1 : 0);
}

int DaysBeforeYear(int year) { return 365 * year + year / 4 - year / 100 + year / 400; }
int DaysBeforeMonth(int months_since_march) { return (153 * months_since_march + 2) / 5; }

}  // namespace

int ToJulian(CivilDate date) {
  if (date.year < 1 || date.year > 9999 || date.month < 1 || date.month > 12) return 0;
  if (date.day < 1 || (date.day > 28 && date.day > DaysInMonth(date.year, date.month))) return 0;
  const int year = date.year - (date.month < 3 ? 1 : 0);
  return kMarchOfYearZero + DaysBeforeYear(year) + DaysBeforeMonth((date.month + 9) % 12) +
         date.day - 1;
}

CivilDate FromJulian(double julian) {
  if (!(julian >= kFirstDay && julian < kLastDay + 1)) return {};
  const int days = static_cast<int>(julian) - kMarchOfYearZero;
  int year = static_cast<int>((int64_t{days} + 2) * 400 / 146097);
  if (DaysBeforeYear(year) > days) --year;
  const int day_of_year = days - DaysBeforeYear(year);
  const int month = (5 * day_of_year + 2) / 153;
  return {year + (month >= 10 ? 1 : 0), (month + 2) % 12 + 1,
          day_of_year - DaysBeforeMonth(month) + 1};
}

int ParseDate(const uint8_t* text) {
  int value = 0;
  for (int i = 0; i < 8; ++i) {
    // Some writers pad a month or day with a blank in place of a zero.
    if (!IsDigit(text[i]) && !(text[i] == ' ' && (i == 4 || i == 6))) return 0;
    value = value * 10 + (text[i] & 0x0F);
  }
  return ToJulian({value / 10000, value / 100 % 100, value % 100});
}

void FormatDate(double julian, uint8_t* out) {
  const CivilDate date = FromJulian(julian);
  if (date.year == 0) {
    std::fill_n(out, 8, ' ');
  } else {
    FormatDigits(date.year * 10000 + date.month * 100 + date.day, {out, 8});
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
