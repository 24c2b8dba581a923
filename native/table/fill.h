#pragma once

#include <string_view>

#include "table/cells.h"

// Does the byte-by-byte part of turning rows into records, as cells.h does the other way. Here a
// cell is a double, which is NaN where there is nothing to store:
//
//   kNumber   The value.
//   kText     Its length, plus 65,536 times its start in the text that comes with the cells.
//   kDate     As kText, for YYYY-MM-DD.
//   kLogical  0 or 1.

namespace xbase {

struct RowCells {
  std::span<const double> cells;  // Row by row.
  std::u16string_view text;
  // The byte of each of the 65,536 characters, or 0 for none. Empty if only ASCII can be stored.
  Bytes code_page;
};

// Stores the cells in `records`, whose fields are blank. Returns the indexes of the cells
// that are out of the ordinary or invalid. Those are left to the field's own writer in lib/codec.
//
// Throws Error(kInvalidArgument) if a field lies outside the `stride` bytes of a record, or the
// cells, text and records do not match.
std::vector<uint32_t> FillRecords(std::span<const CellField> fields, const RowCells& rows,
                                  MutableBytes records, size_t stride);

}  // namespace xbase
