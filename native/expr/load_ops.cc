// Ops that read constants and records.

#include <cmath>

#include "base/calendar.h"

#include "base/number_parser.h"
#include "expr/ops.h"

namespace xbase::expr {
namespace {

Bytes FieldAt(const Frame& f, size_t row) {
  return {f.sources[f.operands[0]].records[row] + f.operands[1], f.operands[2]};
}

// `read(field, extra operand)` gives the field's number.
template <auto read>
void LoadNumber(const Frame& f) {
  const uint8_t* const* records = f.sources[f.operands[0]].records;
  const uint32_t offset = f.operands[1];
  const uint32_t size = f.operands[2];
  const uint32_t extra = f.operands[3];
  f.FillNumbers([=](size_t row) { return read(Bytes(records[row] + offset, size), extra); });
}

void LoadDigits(const Frame& f) {
  if (f.rows == 1) return LoadNumber<ParseNumberField>(f);
  const uint8_t* const* records = f.sources[f.operands[0]].records;
  const uint32_t offset = f.operands[1];
  const NumberParser parse(f.operands[2], f.operands[3]);
  f.FillNumbers([&](size_t row) {
    const double value = parse(records[row] + offset);
    return std::isnan(value) ? ParseNumberField(FieldAt(f, row), f.operands[3]) : value;
  });
}

bool IsUnset(Bytes field) { return TrimRight(field, 0).empty() || TrimRight(field, ' ').empty(); }

constexpr auto kTruths = [] {
  std::array<double, 256> truths{};
  for (const char letter : {'T', 't', 'Y', 'y'}) truths[letter] = 1;
  return truths;
}();

int Date(Bytes field, uint32_t) { return ParseDate(field.data()); }
double Logical(Bytes field, uint32_t) { return kTruths[field[0]]; }
bool Bit(Bytes field, uint32_t mask) { return (field[0] & mask) != 0; }
bool ByteIs(Bytes field, uint32_t byte) { return field[0] == byte; }
int32_t Integer(Bytes field, uint32_t) { return LoadLe<int32_t>(field.data()); }
double Double(Bytes field, uint32_t) { return LoadLe<double>(field.data()); }
double Currency(Bytes field, uint32_t) {
  return static_cast<double>(LoadLe<int64_t>(field.data())) / 10000;
}

double DateTime(Bytes field, uint32_t) {
  if (IsUnset(field)) return 0;
  return LoadLe<uint32_t>(field.data()) * kMsPerDay + LoadLe<uint32_t>(field.data() + 4);
}

int32_t Integer7(Bytes field, uint32_t) {
  const auto bits = LoadBe<uint32_t>(field.data());
  return bits == 0 ? 0 : static_cast<int32_t>(bits ^ 0x80000000);
}

double Double7(Bytes field, uint32_t) {
  return IsUnset(field) ? 0 : FromOrderedBits(LoadBe<uint64_t>(field.data()));
}

double Timestamp7(Bytes field, uint32_t) {
  constexpr double kDayBeforeYearOne = 1721425;
  if (IsUnset(field)) return 0;
  return std::abs(std::bit_cast<double>(LoadBe<uint64_t>(field.data()))) +
         kDayBeforeYearOne * kMsPerDay;
}

void LoadMemo(const Frame& f) {
  const MemoReader* read = f.sources[f.operands[0]].memos;
  std::vector<size_t> ends(f.rows + 1);
  Buffer memo;
  for (size_t row = 0; row < f.rows; ++row) {
    if (read != nullptr) (*read)(FieldAt(f, row), memo);
    ends[row + 1] = ends[row] + memo.size();
    f.text_budget += ends[row];  // Allocate charges for the earlier rows again.
    CopyBytes(f.Allocate(ends[row + 1]) + ends[row], memo);
  }
  f.FillTexts([&](size_t row) {
    return Bytes(f.out.storage.data() + ends[row], ends[row + 1] - ends[row]);
  });
}

// A varchar field, and whether its last byte holds its length.
void CutVarchar(const Frame& f) {
  f.FillTexts([&](size_t row) {
    const Bytes field = f.Text(0, row);
    if (f.Number(1, row) == 0 || field.empty()) return field;
    return field.first(std::min<size_t>(field.back(), field.size() - 1));
  });
}

}  // namespace

std::vector<Op> LoadOps() {
  constexpr Operands kField = Operands::kField;
  return {
      {"number", "n:",
       [](const Frame& f) {
         std::fill_n(f.out.numbers.data(), f.rows, LoadLe<double>(f.Constant().data()));
       },
       Operands::kPool, 8},
      {"text", "t:", [](const Frame& f) { std::fill_n(f.out.texts.data(), f.rows, f.Constant()); },
       Operands::kPool},
      {"fieldText", "t:",
       [](const Frame& f) { f.FillTexts([&](size_t row) { return FieldAt(f, row); }); }, kField},
      {"fieldMemo", "t:", LoadMemo, Operands::kMemoField},
      {"fieldNumber", "n:", LoadDigits, kField},
      {"fieldDate", "n:", LoadNumber<Date>, kField, 8},
      {"fieldLogical", "n:", LoadNumber<Logical>, kField, 1},
      {"fieldBit", "n:", LoadNumber<Bit>, kField, 1},
      {"fieldByteIs", "n:", LoadNumber<ByteIs>, kField, 1},
      {"fieldInteger", "n:", LoadNumber<Integer>, kField, 4},
      {"fieldDouble", "n:", LoadNumber<Double>, kField, 8},
      {"fieldCurrency", "n:", LoadNumber<Currency>, kField, 8},
      {"fieldDateTime", "n:", LoadNumber<DateTime>, kField, 8},
      {"fieldInteger7", "n:", LoadNumber<Integer7>, kField, 4},
      {"fieldDouble7", "n:", LoadNumber<Double7>, kField, 8},
      {"fieldTimestamp7", "n:", LoadNumber<Timestamp7>, kField, 8},
      {"varchar", "t:tn", CutVarchar},
      {"recno", "n:",
       [](const Frame& f) {
         f.FillNumbers([&](size_t row) { return f.sources[f.operands[0]].recnos[row]; });
       },
       kField},
      {"recordCount", "n:",
       [](const Frame& f) {
         std::fill_n(f.out.numbers.data(), f.rows, f.sources[f.operands[0]].record_count);
       },
       kField},
  };
}

}  // namespace xbase::expr
