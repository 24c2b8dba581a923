#pragma once

#include "base/number_parser.h"

#include <optional>

// Does the byte-by-byte part of turning records into rows. Each chosen field of each record becomes
// a cell of eight bytes, from which JavaScript makes the value in one step. Whatever is blank, NULL
// or out of the ordinary is marked, and left to the field's own reader in lib/codec.

namespace xbase {

// As `CELL_KINDS` in lib/codec/cells.ts.
enum class CellKind : uint8_t {
  kNumber,  // A double. The mark is NaN.
  kText,  // Two u16s: where it starts and ends in its group's text. The mark is an end of 32,768 or
          // more. Then a u32: the size of that text so far.
  kAsciiText,  // As kText, and marked if it has a byte above 127.
  kDate,       // As kText, for YYYY-MM-DD.
  kLogical,    // An i32: 0 for false and 1 for true. The mark is -1.
  kMemo,       // Two i32s: where it starts and ends in the whole of the cells. The end has its bits
          // inverted unless the memo is plain. A start of -2 means no memo, and the mark is -1.
};

constexpr size_t kIsoDateSize = 10;
// So many bytes of records stay in the processor's cache from one column to the next.
constexpr size_t kSheetBytes = size_t{32} << 10;

struct CellField {
  CellKind kind;
  uint32_t offset;
  uint32_t length;
  uint32_t decimals;
  uint32_t null_offset;
  uint8_t null_mask;          // 0 if it cannot be NULL.
  uint32_t plain_from = 256;  // For IsPlain.
};

// Whether each byte is ASCII or at least `plain_from`, and so is the same character as in Latin-1.
bool IsPlain(Bytes text, uint32_t plain_from);

// Throws Error(kInvalidArgument) unless the fields lie in the `stride` bytes of a record.
void RequireInRecord(std::span<const CellField> fields, size_t stride);

class CellCutter {
 public:
  // Throws as RequireInRecord does.
  CellCutter(std::vector<CellField> fields, size_t stride);

  struct Texts {
    bool plain;  // Whether all are.
    Bytes last;  // Those of the last group.
  };

  // Fills `out` with the cells of `rows` records, row by row. Their trimmed texts follow, those of
  // each `group_rows` rows together at the start of a space that could hold them untrimmed.
  // Memos are marked. Throws Error(kInvalidArgument) if `records` or `out` is too small.
  Texts Cut(Bytes records, uint32_t rows, size_t group_rows, MutableBytes out) const;

  // The part of `out` that Cut leaves alone, for so many rows. Throws if there are too many.
  MutableBytes Spare(size_t rows, MutableBytes out) const;
  // Makes the cell of a kMemo, which Cut has marked, stand for `memo`. That lies in `out`.
  void SetMemo(const uint8_t* record, size_t row, size_t column, std::optional<Bytes> memo,
               MutableBytes out) const;

  std::span<const CellField> fields() const { return fields_; }

 private:
  std::vector<CellField> fields_;
  std::vector<NumberParser> parsers_;  // One for each kNumber.
  size_t stride_;
  uint32_t plain_from_ = 0;  // For every kText.
  size_t text_size_ = 0;     // The most that a row has.
};

}  // namespace xbase
