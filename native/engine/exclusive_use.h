#pragma once

#include "engine/transaction.h"

namespace xbase {

// Has a writable table open exclusively until destroyed, whatever it was opened with.
// Throws Error(kLocked) at once if another user has it open, and Error(kTransaction) inside one.
class ExclusiveUse {
 public:
  explicit ExclusiveUse(OpenTable& table) : table_(table) {
    table.RequireWritable();
    RequireNoTransaction(table);
    table.RecoverIfDue();
    table.BeginExclusive();
  }
  // Recovery can rebuild a tag but not the list of tags, so a change to that is synced at once.
  ~ExclusiveUse() {
    if (table_.guard() != nullptr) Attempt([&] { table_.Sync(); });
    table_.EndExclusive();
  }

  ExclusiveUse(const ExclusiveUse&) = delete;
  ExclusiveUse& operator=(const ExclusiveUse&) = delete;

 private:
  OpenTable& table_;
};

}  // namespace xbase
