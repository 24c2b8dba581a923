#pragma once

#include <string_view>
#include <variant>

#include "table/cells.h"

// Does the byte-by-byte part of turning rows into records, as cells.h does the other way. Here a
// cell is a double, which is NaN where there is nothing to store:
//
//   kNumber   The value. So too for kInteger, kDouble and kCurrency.
//   kText     Its length, plus 65,536 times its start in the text that comes with the cells.
//   kDate     As kText, for ISO 8601. Or a date-time as base/calendar.h counts it, negated. So too
//             for kDateTime.
//   kLogical  0 or 1.

namespace xbase {

// The row, the field's index and the size, before each of some memos that go with records.
constexpr size_t kMemoPrefixSize = 12;
// As `DEFERRED` in lib/codec/memo-pack.ts.
constexpr uint32_t kDeferredMemo = uint32_t{1} << 16;

struct RowCells {
  std::span<const double> cells;                  // Row by row.
  std::variant<Bytes, std::u16string_view> text;  // In Latin-1 or UTF-16.
  TextEncoder encoder;
  // As for UnpackMemos. A memo whose field's index has kDeferredMemo set is yet to be encoded. It
  // starts with a u32: its place in the text.
  MutableBytes memos;
};

// Stores the cells in `records`, whose fields are blank, and encodes the deferred memos. Returns
// the indexes of the cells that are out of the ordinary or invalid. Those are left to the field's
// own writer in lib/codec.
//
// Throws Error(kInvalidArgument) if a field lies outside the `stride` bytes of a record, or the
// cells, text and records do not match. Throws Error(kInvalidValue) if the code page lacks a
// character of a memo.
std::vector<uint32_t> FillRecords(std::span<const CellField> fields, const RowCells& rows,
                                  MutableBytes records, size_t stride);

}  // namespace xbase
