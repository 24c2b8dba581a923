#pragma once

#include "engine/crash_undo.h"

namespace xbase {

struct Recovered {
  bool found = false;   // There had been a crash.
  uint64_t undone = 0;  // Changes taken out of the records.
  // Paths of index files.
  std::vector<std::string> rebuilt;
  std::vector<std::string> torn;       // This user cannot rebuild them.
  std::vector<std::string> unchecked;  // The dead writer had them open, and this user has not.
};

// Clears up after the table's dead writers, while others go on using it: undoes their unfinished
// transactions, mends the end of the table, and rebuilds the indexes that are not sound. It writes
// only to the files that `table` has open, whatever names the marker file and the journal hold.
//
// `table` must be guarded. If it is read-only, this only looks, and throws Error(kNeedsRecovery) at
// half a transaction. A journal that is missing or not understood stops it before any write, unless
// `force` is set.
Recovered Recover(OpenTable& table, bool force);

// The settings of one of the table's dead writers. Nothing if it has none.
std::optional<std::string> FindCrashSettings(os::FileSystem& files, const std::string& table);

}  // namespace xbase
