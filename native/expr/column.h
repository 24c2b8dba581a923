#pragma once

#include <functional>

#include "base/bytes.h"

namespace xbase::expr {

// Logicals are the numbers 0 and 1. Dates and date-times are numbers as in base/calendar.h.
enum class Kind : uint8_t { kNumber, kText };

// One value of either kind. It does not own its text.
struct Value {
  Kind kind = Kind::kNumber;
  bool null = false;
  double number = 0;
  Bytes text;
};

// What one instruction gave for each row of a block. Texts point into records, the program or
// `storage`, so they last until the next run.
struct Column {
  Kind kind = Kind::kNumber;
  bool has_nulls = false;
  std::vector<double> numbers;
  std::vector<Bytes> texts;
  std::vector<uint8_t> nulls;  // Valid only with `has_nulls`.
  Buffer storage;

  bool IsNull(size_t row) const { return has_nulls && nulls[row] != 0; }
  bool IsTrue(size_t row) const { return numbers[row] != 0 && !IsNull(row); }
  Value At(size_t row) const {
    if (kind == Kind::kText) return {kind, IsNull(row), 0, texts[row]};
    return {kind, IsNull(row), numbers[row], {}};
  }
};

// Replaces `out` by the memo that a record's memo field points at.
using MemoReader = std::function<void(Bytes field, Buffer& out)>;

// One table's share of a block of rows. A join has one source for each table.
struct Source {
  const uint8_t* const* records = nullptr;  // By row.
  const uint32_t* recnos = nullptr;         // By row.
  uint32_t record_count = 0;                // Of the whole table.
  const MemoReader* memos = nullptr;        // If null, memos are empty.
};

}  // namespace xbase::expr
