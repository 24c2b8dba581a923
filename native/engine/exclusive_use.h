#pragma once

#include "engine/open_table.h"

namespace xbase {

// Has a writable table open exclusively until destroyed, whatever it was opened with.
// Throws Error(kLocked) at once if another user has it open.
class ExclusiveUse {
 public:
  explicit ExclusiveUse(OpenTable& table) : table_(table) {
    table.RequireWritable();
    table.BeginExclusive();
  }
  ~ExclusiveUse() { table_.EndExclusive(); }

  ExclusiveUse(const ExclusiveUse&) = delete;
  ExclusiveUse& operator=(const ExclusiveUse&) = delete;

 private:
  OpenTable& table_;
};

}  // namespace xbase
