#pragma once

#include "engine/open_table.h"

// Locks that the caller asks for, which last until they are released by name.
namespace xbase {

struct LockWish {
  OpenTable* table;
  LockTarget target;
};

// Whether asking for the lock would add nothing. A kept file lock stands for every other.
bool KeepsLock(const LockWish& wish);

// Takes all of the locks or none, and holds none of them while it waits, so that no two groups can
// deadlock. Throws Error(kLocked) once it has waited for a table as long as that table's timeout.
void KeepLocks(std::vector<LockWish> wishes);

void ReleaseLock(const LockWish& wish);

}  // namespace xbase
