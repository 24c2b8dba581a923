#pragma once

#include "engine/open_table.h"
#include "table/cells.h"

namespace xbase {

// As CellCutter::Cut, for records that were just read from `table`. It also reads their memos into
// the room that `cells` has to spare. It may leave out the last records, or else mark every memo.
// Returns how many it has cut.
uint32_t CutWithMemos(OpenTable& table, const CellCutter& cutter, std::span<const uint32_t> recnos,
                      Bytes records, size_t group_rows, MutableBytes cells);

}  // namespace xbase
