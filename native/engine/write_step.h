#pragma once

#include "engine/new_records.h"
#include "engine/transaction.h"

namespace xbase {

// Throws unless the table may be written to and all its tags will follow.
void RequireSafeToWrite(OpenTable& table);

// Ties one write to the transaction under way. Outside of one it does nothing, unless the write is
// to be logged: then it is a transaction of its own, which is not synced. Make it before the
// write's locks and its WriteScope. Unless Done is reached, what was logged is struck out.
class WriteStep {
 public:
  explicit WriteStep(OpenTable& table) : table_(table), transaction_(*table.context().transaction) {
    table.RecoverIfDue();
    if (transaction_.Covers(table)) Start();
  }
  ~WriteStep() {
    if (participant_ != nullptr) Cancel();
  }

  WriteStep(const WriteStep&) = delete;
  WriteStep& operator=(const WriteStep&) = delete;

  bool is_logged() const { return participant_ != nullptr; }

  // These move the lock to the transaction, if there is one.
  void Keep(uint32_t recno, Lock& lock);
  void Keep(TableLocks::AppendLock& lock);

  // Call it when the new memos are written and the records are not. `before` is empty for an
  // append.
  void Log(uint32_t recno, Bytes before, Bytes after, std::span<const MemoChange> memos,
           std::vector<uint32_t> unlisted);

  // Other users must find records and keys in step, so where they share the index neither waits.
  void BeforeKeysChange() {
    if (participant_ != nullptr && !table_.IsSoleWriter()) WriteInPlace();
  }
  void WriteInPlace();
  // Staged records that no journal covers must be whole on the disk before they count.
  void BeforePublishing();

  // Call it once the WriteScope is gone.
  void Done() {
    if (participant_ != nullptr) Conclude();
  }

 private:
  void Start();
  void Prepare(Participant& participant);
  void Conclude();
  void Cancel();

  OpenTable& table_;
  Transaction& transaction_;
  Participant* participant_ = nullptr;
  uint64_t savepoint_ = 0;
  bool owns_transaction_ = false;
};

}  // namespace xbase
