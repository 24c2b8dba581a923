#include "query/exact_sum.h"

#include <cmath>

namespace xbase::query {

void ExactSum::AddUnits(int64_t units) {
  if (units >= kHighUnit || units <= -kHighUnit) {
    high += units / kHighUnit;
    units %= kHighUnit;
  }
  low += units;
  if (low >= kHighUnit || low <= -kHighUnit) {
    high += low / kHighUnit;
    low %= kHighUnit;
  }
}

bool ExactSum::AddNumber(double number, double scale) {
  // Arithmetic on decimals leaves an error far below one unit, as long as they have bits to spare.
  constexpr double kMostUnits = 1e14;
  const double scaled = number * scale;
  if (!(std::abs(scaled) < kMostUnits)) return false;
  const auto units = static_cast<int64_t>(scaled + std::copysign(0.5, scaled));
  if (std::abs(scaled - static_cast<double>(units)) > 1e-4 + std::abs(scaled) * 0x1p-49)
    return false;
  AddUnits(units);
  return true;
}

bool ExactSum::AddDigits(Bytes text, uint32_t decimals) {
  constexpr size_t kMostDigits = 24;
  text = TrimLeft(TrimRight(text, ' '), ' ');
  const int64_t sign = !text.empty() && text[0] == '-' ? -1 : 1;
  std::string digits(AsText(text.subspan(sign < 0 ? 1 : 0)));
  const size_t point = std::min(digits.find('.'), digits.size());
  digits.erase(point, 1);
  if (digits.size() - point > decimals || point + decimals > kMostDigits ||
      digits.find_first_not_of("0123456789") != std::string::npos) {
    return false;
  }
  digits.resize(point + decimals, '0');
  int64_t upper = 0;
  int64_t lower = 0;
  for (const char digit : digits) {
    lower = lower * 10 + (digit - '0');
    upper = upper * 10 + lower / kHighUnit;
    lower %= kHighUnit;
  }
  high += sign * upper;
  AddUnits(sign * lower);
  return true;
}

// Neumaier's summation.
void ExactSum::AddInexact(double number) {
  const double sum = rest + number;
  if (std::isfinite(sum))
    error += std::abs(rest) >= std::abs(number) ? (rest - sum) + number : (number - sum) + rest;
  rest = sum;
}

}  // namespace xbase::query
