#include <doctest/doctest.h>

#include <array>

#include "query/exact_sum.h"
#include "query/key_table.h"

namespace xbase::query {

TEST_CASE("an exact sum carries past the digits of a double") {
  ExactSum sum;
  for (int i = 0; i < 1000; ++i) REQUIRE(sum.AddDigits(AsBytes(" 9999999999999999.9"), 2));
  REQUIRE(sum.AddDigits(AsBytes("-0.01"), 2));
  // 1000 * (10^18 - 10) - 1 units.
  CHECK(sum.high == 999'999);
  CHECK(sum.low == ExactSum::kHighUnit - 10'001);
  sum.AddUnits(INT64_MIN);
  sum.AddUnits(INT64_MAX);
  CHECK((sum.high - 999'999) * ExactSum::kHighUnit + sum.low == ExactSum::kHighUnit - 10'002);
}

TEST_CASE("an exact sum refuses what is no whole number of units") {
  ExactSum sum;
  for (const char* text : {"1.234", "1e5", "1,5", "--1", "1234567890123456789012345"})
    CHECK_FALSE(sum.AddDigits(AsBytes(text), 2));
  for (const double number : {1.0 / 3, 1e300}) CHECK_FALSE(sum.AddNumber(number, 100));
  CHECK(sum.AddNumber(0.1 + 0.2, 100));
  CHECK(sum.low == 30);
}

TEST_CASE("a key table numbers keys of any size as they come") {
  for (const size_t size : {2, 8, 9, 21}) {
    KeyTable table(size);
    Buffer keys(size * 2);
    for (uint16_t number = 0; number < 5000; ++number) {
      StoreBe(&keys[size - 2], number);
      REQUIRE(table.Add(keys.data()) == number);
    }
    StoreBe<uint16_t>(&keys[size - 2], 77);
    StoreBe<uint16_t>(&keys[2 * size - 2], 5000);
    std::array<uint32_t, 2> numbers{};
    table.Find(keys.data(), numbers);
    CHECK(numbers[0] == 77);
    CHECK(numbers[1] == KeyTable::kAbsent);
    CHECK(table.Add(keys.data()) == 77);
  }
}

}  // namespace xbase::query
