#include <doctest/doctest.h>

#include <cmath>
#include <random>

#include "base/calendar.h"
#include "table/fill.h"

namespace xbase {
namespace {

// One field that ends its record, after a byte of flags. The sanitizers then see any overrun.
CellField FieldOf(CellKind kind, uint32_t length, uint32_t detail = 0) {
  return {kind, 1, length, detail, 0, 0};
}

// Empty if the cell is left to the field's own writer.
Buffer Filled(CellField field, double cell, std::string_view text = "") {
  Buffer record(1 + field.length, ' ');
  record[0] = 0xFF;
  const RowCells rows{{&cell, 1}, AsBytes(text), TextEncoder({}), {}};
  return FillRecords({&field, 1}, rows, record, record.size()).empty() ? record : Buffer();
}

std::string TextOf(CellField field, const Buffer& record) {
  const CellCutter cutter({field}, record.size(), TextDecoder({}));
  Buffer cells(8 + 3 * std::max<size_t>(field.length, kIsoInstantSize + 1));
  return std::string(AsText(cutter.Cut(record, 1, 1, cells).bytes));
}

std::string RoundTrip(CellField field, std::string_view text) {
  const Buffer record = Filled(field, static_cast<double>(text.size()), text);
  return record.empty() ? "left" : TextOf(field, record);
}

TEST_CASE("Date-times are stored from each ISO form, and from no other text") {
  const CellField field = FieldOf(CellKind::kDateTime, 8);
  CHECK(RoundTrip(field, "0001-01-01") == "0001-01-01T00:00:00.000");
  CHECK(RoundTrip(field, "2024-02-29 07:08Z") == "2024-02-29T07:08:00.000");
  CHECK(RoundTrip(field, "2024-02-29T07:08:09.5") == "2024-02-29T07:08:09.500");
  CHECK(RoundTrip(field, "9999-12-31T23:59:59.9990") == "9999-12-31T23:59:59.999");
  for (const char* text : {"", "2023-02-29", "2024-01-01T", "2024-01-01TZ", "2024-01-01Z",
                           "2024-01-01T24:00", "2024-01-01T00:00:00.", "2024-01-01T00:00:00.0001"})
    CHECK(RoundTrip(field, text) == "left");
}

TEST_CASE("A V field keeps its length, whether or not it is full") {
  const CellField field = FieldOf(CellKind::kText, 3, 5);
  for (const char* text : {"", "a", "ab", "abc"}) CHECK(RoundTrip(field, text) == text);
  CHECK((Filled(field, 2, "a\xE9") == Buffer{0xDF, 'a', 0xC3, 0xA9}));
  CHECK((Filled(field, 1, "\xE9") == Buffer{0xFF, 0xC3, 0xA9, 2}));
  CHECK(RoundTrip(field, "\xE9\xE9") == "left");
}

TEST_CASE("Any double is stored near its value, or is left") {
  std::mt19937_64 random(1);
  int wrong = 0;
  int stored = 0;
  for (int i = 0; i < 50000; ++i) {
    const double value = i % 2 == 0 ? std::bit_cast<double>(random())
                                    : std::ldexp(static_cast<int64_t>(random()), -(i % 90));
    if (std::isnan(value)) continue;
    const auto is_near = [&](double read, double unit) {
      return std::abs(read - value) <= unit / 2 + std::abs(value) * 1e-15;
    };
    const auto length = static_cast<uint32_t>(1 + random() % 40);
    const auto decimals = static_cast<uint32_t>(random() % length);
    if (const Buffer record = Filled(FieldOf(CellKind::kNumber, length, decimals), value);
        !record.empty()) {
      const double read = ParsePlainNumber(Bytes(record).subspan(1), decimals);
      wrong += record[0] == 0xFF && is_near(read, std::pow(0.1, decimals)) ? 0 : 1;
      ++stored;
    }
    if (const Buffer record = Filled(FieldOf(CellKind::kCurrency, 8), value); !record.empty())
      wrong += is_near(static_cast<double>(LoadLe<int64_t>(&record[1])) / 1e4, 1e-4) ? 0 : 1;
    if (const Buffer record = Filled(FieldOf(CellKind::kInteger, 4), value); !record.empty())
      wrong += LoadLe<int32_t>(&record[1]) == value ? 0 : 1;
  }
  CHECK(wrong == 0);
  CHECK(stored > 10000);
}

}  // namespace
}  // namespace xbase
