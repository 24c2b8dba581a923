#pragma once

#include "base/bytes.h"

namespace xbase::query {

// A sum of decimals, in units of the last decimal place. It is worth high * kHighUnit + low units,
// plus `rest` and `error`, which take the numbers that are no whole count of units.
struct ExactSum {
  static constexpr int64_t kHighUnit = 1'000'000'000'000'000;

  int64_t low = 0;
  int64_t high = 0;
  double rest = 0;
  double error = 0;  // What rounding has lost from `rest`.

  void AddUnits(int64_t units);
  // `scale` is the number of units in 1. False, adding nothing, if a double cannot tell the units.
  bool AddNumber(double number, double scale);
  // False, adding nothing, unless `text` is a plain number with at most that many decimals.
  bool AddDigits(Bytes text, uint32_t decimals);
  void AddInexact(double number);
};

}  // namespace xbase::query
