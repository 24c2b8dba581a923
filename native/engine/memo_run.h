#pragma once

#include "engine/open_table.h"

namespace xbase {

// Whether no other user is writing a memo of `table`, which has a memo file.
bool IsMemoFileFree(OpenTable& table);
// Whether other users' changes to the memo file would be seen.
bool AreMemosUnsteady(OpenTable& table);

// Some memos of many records, read together. It never waits, and never gives a memo that is half
// rewritten or whose blocks have gone to another record.
class MemoRun {
 public:
  // A memo field.
  struct Column {
    uint32_t offset;
    uint32_t length;
  };

  // Puts the memos of the first few records in `room`, and returns the number of those records. It
  // stops short of one whose memos are damaged, being changed, or too large for what room is left.
  // `records` are those that `recnos` name. If the memos are unsteady, `recnos` must rise and lie
  // close together.
  size_t Read(OpenTable& table, std::span<const uint32_t> recnos, Bytes records,
              std::span<const Column> columns, MutableBytes room);

  // Empty if the field has no memo. Otherwise a part of the room.
  std::optional<Bytes> at(size_t row, size_t column) const { return memos_[row * width_ + column]; }

 private:
  size_t width_ = 0;
  std::vector<std::optional<Bytes>> memos_;
  Buffer records_;
};

}  // namespace xbase
