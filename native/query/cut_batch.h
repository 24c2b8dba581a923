#pragma once

#include "engine/open_table.h"
#include "table/cells.h"

namespace xbase {

struct CutBatch {
  uint32_t rows;
  bool plain;  // As in CellCutter::Texts.
};

// As CellCutter::Cut, for records that were just read from `table`. It also reads their memos into
// the room that `cells` has to spare. It may leave out the last records, or else mark every memo.
CutBatch CutWithMemos(OpenTable& table, const CellCutter& cutter, std::span<const uint32_t> recnos,
                      Bytes records, size_t group_rows, MutableBytes cells);

}  // namespace xbase
