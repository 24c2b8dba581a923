// Ops on dates and date-times.

#include "base/calendar.h"
#include "expr/ops.h"

namespace xbase::expr {
namespace {

constexpr size_t kDateSize = 8;
constexpr size_t kLargestPart = 99999;

template <int CivilDate::*part>
void PartOf(const Frame& f) {
  f.FillNumbers([&](size_t row) { return FromJulian(f.Number(0, row)).*part; });
}

void MakeDate(const Frame& f) {
  f.FillNumbers([&](size_t row) {
    const auto part = [&](size_t argument) {
      return static_cast<int>(ToCount(f.Number(argument, row), kLargestPart));
    };
    return ToJulian({part(0), part(1), part(2)});
  });
}

// Month, day and year with anything between them, or the year first if it has four digits.
// A shorter year falls in the hundred years from `epoch`.
int ReadDate(Bytes text, int epoch) {
  std::array<int, 3> parts{};
  std::array<int, 3> digits{};
  size_t part = 0;
  for (size_t i = 0; i < text.size() && part < parts.size(); ++i) {
    if (IsDigit(text[i])) {
      parts[part] = std::min<int>(parts[part] * 10 + (text[i] - '0'), kLargestPart);
      ++digits[part];
    } else if (digits[part] > 0) {
      ++part;
    }
  }
  if (digits[2] == 0) return 0;
  if (digits[0] == 4) return ToJulian({parts[0], parts[1], parts[2]});
  const int year = digits[2] > 2 ? parts[2] : epoch + (parts[2] + 100 - epoch % 100) % 100;
  return ToJulian({year, parts[0], parts[1]});
}

}  // namespace

std::vector<Op> DateOps() {
  return {
      {"dateToText", "t:n",
       [](const Frame& f) {
         f.BuildTexts(
             [](size_t) { return kDateSize; },
             [&](size_t row, MutableBytes out) { FormatDate(f.Number(0, row), out.data()); });
       }},
      {"textToDate", "n:t",
       [](const Frame& f) {
         f.FillNumbers([&](size_t row) {
           return f.Text(0, row).size() < kDateSize ? 0 : ParseDate(f.Text(0, row).data());
         });
       }},
      {"readDate", "n:t",
       [](const Frame& f) {
         f.FillNumbers([&](size_t row) {
           return ReadDate(f.Text(0, row), static_cast<int>(f.operands[0] % 10000));
         });
       }},
      {"makeDate", "n:nnn", MakeDate},
      {"year", "n:n", PartOf<&CivilDate::year>},
      {"month", "n:n", PartOf<&CivilDate::month>},
      {"day", "n:n", PartOf<&CivilDate::day>},
      {"now", "n:", [](const Frame& f) { std::fill_n(f.out.numbers.data(), f.rows, LocalNow()); }},
  };
}

}  // namespace xbase::expr
