#pragma once

#include <optional>

#include "base/number_parser.h"
#include "table/code_page.h"

// Does the byte-by-byte part of turning records into rows. Each chosen field of each record becomes
// a cell of eight bytes, from which JavaScript makes the value in one step. Whatever is blank, NULL
// or out of the ordinary is marked, and left to the field's own reader in lib/codec.

namespace xbase {

// As `CELL_KINDS` in lib/codec/cells.ts.
enum class CellKind : uint8_t {
  kNumber,  // A double. The mark is NaN.
  // Two u16s: where it starts and ends in its group's text. The mark is an end of 32,768 or more.
  // Then an i32: the size of that text so far. In a group's last such cell, its bits are inverted
  // if the text is in UTF-16 and not Latin-1.
  kText,
  kAsciiText,  // As kText, and marked if it has a byte above 127.
  kDate,       // As kText, for YYYY-MM-DD.
  kLogical,    // An i32: 0 for false and 1 for true. The mark is -1.
  // Two i32s: the bytes at which it starts and ends among the cells. The end's bits are inverted
  // for UTF-16. A start of -2 means no memo, and the mark is -1.
  kMemo,
  kAsciiMemo,  // As kMemo, and marked if it has a byte above 127.
  kInteger,    // These three are as kNumber, for I, B and Y fields.
  kDouble,
  kCurrency,
  kDateTime,    // As kText, for YYYY-MM-DDTHH:MM:SS.mmm.
  kDateObject,  // These two are as kNumber, for the milliseconds since 1970 of D and T fields.
  kDateTimeObject,
  kDigits,  // As kText, for an N or F field that has its number in the one plain way.
};

// So many bytes of records stay in the processor's cache from one column to the next.
constexpr size_t kSheetBytes = size_t{32} << 10;

struct CellField {
  CellKind kind;
  uint32_t offset;
  uint32_t length;
  // A number's decimals. For a V field, which bit of the record says that its last byte has its
  // length. 0 for other text.
  uint32_t detail;
  uint32_t null_offset;
  uint8_t null_mask;  // 0 if it cannot be NULL.

  bool is_memo() const { return kind == CellKind::kMemo || kind == CellKind::kAsciiMemo; }
  bool is_text() const { return kind == CellKind::kText || kind == CellKind::kAsciiText; }
  bool is_varying() const { return is_text() && detail != 0; }
};

// Throws Error(kInvalidArgument) unless the fields lie in the `stride` bytes of a record, and have
// the lengths of their kinds.
void RequireInRecord(std::span<const CellField> fields, size_t stride);

class CellCutter {
 public:
  // Throws as RequireInRecord does.
  CellCutter(std::vector<CellField> fields, size_t stride, TextDecoder decoder);

  struct Text {
    Bytes bytes;
    bool wide = false;  // In UTF-16, and not Latin-1.
  };

  // Fills `out` with the cells of `rows` records, row by row, and marks their memos. Two areas
  // follow for their trimmed texts: one for UTF-16, and one for Latin-1. In either, those of each
  // `group_rows` rows lie together at the start of a space that could hold them untrimmed. Returns
  // the last group's text. Throws Error(kInvalidArgument) if `records` or `out` is too small.
  Text Cut(Bytes records, uint32_t rows, size_t group_rows, MutableBytes out) const;

  // The part of `out` that Cut leaves alone, for so many rows. Throws if there are too many.
  MutableBytes Spare(size_t rows, MutableBytes out) const;
  // Makes cell number `index` of `out`, which is of `record`, stand for `memo`. That lies in `out`.
  // So does `room`, from whose start it takes what it needs for UTF-16.
  void SetMemo(const uint8_t* record, size_t index, std::optional<Bytes> memo, MutableBytes out,
               MutableBytes& room) const;

  std::span<const CellField> fields() const { return fields_; }

 private:
  std::vector<CellField> fields_;
  std::vector<NumberParser> parsers_;  // One for each kNumber.
  std::vector<size_t> texts_;          // The columns that add to a group's text.
  size_t stride_;
  TextDecoder decoder_;
  size_t text_size_ = 0;  // The most that a row has.
};

}  // namespace xbase
