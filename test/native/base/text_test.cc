#include <doctest/doctest.h>

#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <random>

#include "base/calendar.h"
#include "base/error.h"
#include "base/number_text.h"
#include "base/parallel.h"

namespace xbase {
namespace {

std::string Formatted(double value, uint32_t decimals, size_t width) {
  Buffer out(width);
  FormatNumber(value, decimals, out);
  return std::string(AsText(out));
}

TEST_CASE("Julian days agree with the standard calendar from year 1 to 9999") {
  using std::chrono::sys_days;
  constexpr int kUnixEpoch = 2440588;
  int wrong = 0;
  for (int day = ToJulian({1, 1, 1}); day <= ToJulian({9999, 12, 31}); day += 7) {
    const std::chrono::year_month_day expected{sys_days(std::chrono::days(day - kUnixEpoch))};
    const CivilDate date = FromJulian(day);
    const bool same = expected == std::chrono::year(date.year) / date.month / date.day;
    wrong += same && ToJulian(date) == day ? 0 : 1;
  }
  CHECK(wrong == 0);
  CHECK(FromJulian(NAN).year == 0);
  CHECK(FromJulian(1e300).year == 0);
}

TEST_CASE("A stored date that is not on the calendar is blank") {
  CHECK(ParseDate(AsBytes("20240229").data()) == 2460370);
  CHECK(ParseDate(AsBytes("2024 2 9").data()) == 2460350);
  for (const char* text : {"20230229", "19000229", "20231301", "00000000", "        ", "2023010x"})
    CHECK(ParseDate(AsBytes(text).data()) == 0);
}

TEST_CASE("Numbers of every width read as strtod reads them") {
  std::mt19937_64 random(1);
  int wrong = 0;
  for (int i = 0; i < 20000; ++i) {
    const size_t width = 1 + random() % 20;
    const auto decimals = static_cast<uint32_t>(random() % width);
    const auto units = static_cast<double>(static_cast<int64_t>(random()) >> random() % 64);
    const std::string text = Formatted(units / std::pow(10, decimals), decimals, width);
    wrong +=
        ParseNumberField(AsBytes(text), decimals) == std::strtod(text.c_str(), nullptr) ? 0 : 1;
  }
  CHECK(wrong == 0);
}

TEST_CASE("Unusual numbers read as they were meant") {
  CHECK(ParseNumberField(AsBytes("   -0,75"), 2) == -0.75);
  CHECK(ParseNumberField(AsBytes("1,200.50"), 2) == 1200.5);
  CHECK(ParseNumberField(AsBytes("1.200,50"), 2) == 1200.5);
  CHECK(ParseNumberField(AsBytes("   1,200"), 0) == 1200);
  CHECK(ParseNumberField(AsBytes("   1,200"), 3) == 1.2);
  CHECK(ParseNumberField(AsBytes("2e3     "), 0) == 2000);
  for (const char* text : {"********", "  12 345", "    0x10", "   1e999", "     inf", ""})
    CHECK(ParseNumberField(AsBytes(text), 0) == 0);
}

TEST_CASE("Numbers are rounded as decimals, and overflow to asterisks") {
  CHECK(Formatted(1.005, 2, 5) == " 1.01");
  CHECK(Formatted(-0.5, 2, 4) == "-.50");
  CHECK(Formatted(-0.001, 2, 5) == " 0.00");
  CHECK(Formatted(99.995, 2, 5) == "*****");
  CHECK(Formatted(NAN, 0, 2) == "**");
  CHECK(Formatted(1e308, 22, 2) == "**");
}

TEST_CASE("Numbers of 15 digits and more are written as printf writes them") {
  std::mt19937_64 random(5);
  for (int i = 0; i < 3000; ++i) {
    const int decimals = static_cast<int>(random() % 23);
    const double digits = static_cast<double>(random() >> 1 | uint64_t{1} << 53);
    const double value = (i % 2 == 0 ? digits : -digits) / std::pow(10.0, decimals);
    std::array<char, 64> expected{};
    std::snprintf(expected.data(), expected.size(), "%50.*f", decimals, value);
    CHECK(Formatted(value, decimals, 50) == expected.data());
  }
}

TEST_CASE("ParallelFor runs each task once, and passes a failure on") {
  std::vector<std::atomic<int>> runs(1000);
  ParallelFor(runs.size(), 4, [&](size_t, size_t index) { ++runs[index]; });
  CHECK(std::count(runs.begin(), runs.end(), 1) == 1000);
  const auto fail = [](size_t, size_t index) {
    if (index == 7) Fail(Code::kIo, "seven");
  };
  CHECK_THROWS_WITH(ParallelFor(100, 4, fail), "seven");
}

}  // namespace
}  // namespace xbase
