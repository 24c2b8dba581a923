#pragma once

#include <fcntl.h>

#include "os/posix_calls.h"

namespace xbase::os {

// Holds one open file's range locks on a system that has no open-file-description locks.
//
// Classic locks belong to a process: two opens in it never conflict, and closing any descriptor of
// the file, as an unrelated fs.readFile does, drops them all. So each open file gets a small
// process of its own, which takes its locks for it and ends when this object or its process does.
class LockKeeper {
 public:
  // `path` is for messages.
  LockKeeper(int descriptor, const std::string& path);

  // As fcntl, with F_SETLK or F_GETLK.
  int Call(int command, struct flock& lock) noexcept;

 private:
  Descriptor socket_;
};

}  // namespace xbase::os
