#pragma once

#include "engine/open_table.h"

// What appending one record and appending many have in common.
namespace xbase {

// A new value for one memo field of one record in a block. Empty data clears the field.
struct MemoChange {
  uint32_t row;
  const Field* field;
  Memo memo;
};

// Reads the form in which memos travel with a block of `rows` records: for each, the row, the
// field's index and the size as u32s, then the data. The result points into `packed` and `header`.
std::vector<MemoChange> UnpackMemos(Bytes packed, const Header& header, size_t rows);

// Stores the memos of new records, and points `records` at them. The caller holds the memo lock.
void AppendMemos(OpenTable& table, MutableBytes records, std::span<const MemoChange> changes);

// Stores a record's memo in place of the one at `old_block`, and returns its block. The caller
// holds the memo lock.
uint32_t RewriteMemo(OpenTable& table, uint32_t old_block, const Memo& memo);

// Gives the next values to the autoincrement fields that hold 0, and moves each counter past the
// values that were given. The caller holds the header lock.
void AssignAutoIncrements(OpenTable& table, MutableBytes records);

}  // namespace xbase
