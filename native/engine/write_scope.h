#pragma once

#include "engine/open_table.h"

namespace xbase {

// Makes one operation on a table all or nothing, short of a crash. Unless Commit is reached, the
// destructor restores every byte that was written. It also holds the index and memo locks, which
// the caller takes after its header and record locks, and releases them last.
class WriteScope {
 public:
  // Throws if the table may not be written to.
  explicit WriteScope(OpenTable& table);
  ~WriteScope();

  WriteScope(const WriteScope&) = delete;
  WriteScope& operator=(const WriteScope&) = delete;

  // Both may be called again. Indexes come first.
  void LockIndexes();
  void LockMemo();
  // Moves a locked index's counter before its pages change. If this user then dies half-way, the
  // others see that they have to look again.
  void AnnounceChange(OpenIndex& index);

  void Commit();

 private:
  struct HeldIndex {
    OpenIndex* index;
    uint64_t version;
  };

  void SetUndo(UndoLog* undo);
  void MarkChangedIndexes();

  OpenTable& table_;
  uint32_t count_;
  bool was_marked_;
  bool committed_ = false;
  std::vector<HeldIndex> indexes_;
  std::vector<Lock> index_locks_;
  std::optional<Lock> memo_lock_;
};

// Throws unless every tag of `table` can be kept current.
void RequireMaintainableTags(OpenTable& table);

}  // namespace xbase
