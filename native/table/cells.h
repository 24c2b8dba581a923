#pragma once

#include "base/bytes.h"

// Does the byte-by-byte part of turning records into rows. Each chosen field of each record becomes
// a cell of eight bytes, from which JavaScript makes the value in one step. Whatever is blank, NULL
// or out of the ordinary is marked, and left to the field's own reader in lib/codec.

namespace xbase {

// As `CELL_KINDS` in lib/codec/cells.ts.
enum class CellKind : uint8_t {
  kNumber,     // A double. The mark is NaN.
  kText,       // Two i32s: where it starts and ends in its group's text. The mark is a start of -1.
  kAsciiText,  // As kText, and marked if it has a byte above 127.
  kDate,       // As kText, for YYYY-MM-DD.
  kLogical,    // An i32: 0 for false and 1 for true. The mark is -1.
};

constexpr size_t kIsoDateSize = 10;

struct CellField {
  CellKind kind;
  uint32_t offset;
  uint32_t length;
  uint32_t decimals;
  uint32_t null_offset;
  uint8_t null_mask;  // 0 if it cannot be NULL.
};

// Throws Error(kInvalidArgument) unless the fields lie in the `stride` bytes of a record.
void RequireInRecord(std::span<const CellField> fields, size_t stride);

// Fills `out` with the cells of `records`, row by row. Their trimmed texts follow, those of each
// `group_rows` rows together at the start of a space that could hold them untrimmed.
//
// Returns whether any text has a byte above 127. Throws Error(kInvalidArgument) if a field lies
// outside the `stride` bytes of a record, or `out` is too small.
bool CutCells(std::span<const CellField> fields, Bytes records, size_t stride, size_t group_rows,
              MutableBytes out);

}  // namespace xbase
