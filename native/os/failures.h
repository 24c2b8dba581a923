#pragma once

#include "base/error.h"
#include "os/file.h"

// Wording that is the same on every system.
namespace xbase::os {

// What follows "cannot" when an open fails.
inline const char* OpeningAction(const OpenOptions& options) {
  if (options.create) return "create the file";
  return options.writable ? "open for writing (the readOnly option needs no write access)" : "open";
}

[[noreturn]] inline void FailInUse(const std::string& path) {
  Fail(Code::kLocked, path,
       ": another user has the file open in a way that forbids this access. Try again when it is "
       "closed.");
}

[[noreturn]] inline void FailTakenAway(const std::string& path) {
  Fail(Code::kLocked, path, ": another program took the file for itself. Open the table again.");
}

}  // namespace xbase::os
