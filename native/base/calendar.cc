#include "base/calendar.h"

#include <ctime>

#include "base/bytes.h"

namespace xbase {
namespace {

// Counting years from March puts the leap day last.
constexpr int kMarchOfYearZero = 1721120;

// Unsigned, since that divides in fewer steps.
unsigned DaysBeforeYear(unsigned year) { return 365 * year + year / 4 - year / 100 + year / 400; }
unsigned DaysBeforeMonth(unsigned months_since_march) { return (153 * months_since_march + 2) / 5; }

// Four numbers below 100, side by side, are split into digits at once.
uint64_t DigitsOfPairs(uint64_t a, uint64_t b, uint64_t c, uint64_t d) {
  const uint64_t pairs = a | b << 16 | c << 32 | d << 48;
  const uint64_t tens = pairs * 103 >> 10 & 0x000F000F000F000F;
  return tens | (pairs - tens * 10) << 8 | kEachByte * '0';
}

uint64_t DigitsOf(CivilDate date) {
  const auto year = static_cast<unsigned>(date.year);
  return DigitsOfPairs(year / 100, year % 100, date.month, date.day);
}

constexpr uint32_t kNoTime = UINT32_MAX;

// The milliseconds since midnight in `text`, which is HH:MM:SS.mmm, or ends after its minutes, its
// seconds or any digit of its fraction.
uint32_t ParseTime(Bytes text) {
  constexpr std::string_view kLatest = "29:59:59.999";
  constexpr std::array<uint32_t, kLatest.size()> kUnits = {36000000, 3600000, 0, 600000, 60000, 0,
                                                           10000,    1000,    0, 100,    10,    1};
  if (text.size() != 5 && text.size() != 8 && text.size() < 10) return kNoTime;
  uint32_t time = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    const bool listed = i < kLatest.size();
    const uint8_t most = listed ? kLatest[i] : '0';
    if (text[i] > most || text[i] < (IsDigit(most) ? '0' : most)) return kNoTime;
    if (listed) time += (text[i] - '0') * kUnits[i];
  }
  return time;
}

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
    StoreLe(out, DigitsOf(date));
  }
}

Moment ParseInstant(Bytes text) {
  if (text.size() < kIsoDateSize) return {};
  const auto day = static_cast<uint32_t>(ToJulian(ReadDateDigits(DropDashes(text.data()))));
  if (text.size() == kIsoDateSize) return {day, 0};
  if (text[kIsoDateSize] != 'T' && text[kIsoDateSize] != ' ') return {};
  if (text.back() == 'Z') text = text.first(text.size() - 1);
  return {day, ParseTime(text.subspan(kIsoDateSize + 1))};
}

void FormatInstant(Moment moment, uint8_t* out) {
  PutWithDashes(DigitsOf(FromJulian(moment.day)), out);
  const uint32_t time = moment.time;
  const uint64_t digits =
      DigitsOfPairs(time / 3600000, time / 60000 % 60, time / 1000 % 60, time / 10 % 100);
  uint8_t* at = out + kIsoDateSize;
  for (int pair = 0; pair < 4; ++pair, at += 3) {
    at[0] = "T::."[pair];
    StoreLe(at + 1, static_cast<uint16_t>(digits >> 16 * pair));
  }
  *at = static_cast<uint8_t>('0' + time % 10);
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
