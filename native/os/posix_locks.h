#pragma once

#include <optional>

#include "os/file.h"
#include "os/lock_keeper.h"

namespace xbase::os {

// The range locks of one open file, and the locks that stand in for share modes, which POSIX
// lacks. The contracts are those of File.
class PosixLocks {
 public:
  // `descriptor` and `path` must outlive this. Call TrySetSharing next.
  PosixLocks(int descriptor, const std::string& path, const OpenOptions& options)
      : descriptor_(descriptor), path_(path), table_(options.table), writable_(options.writable) {}
  ~PosixLocks();

  PosixLocks(const PosixLocks&) = delete;
  PosixLocks& operator=(const PosixLocks&) = delete;

  bool TryLock(Range range, LockMode mode);
  void Unlock(Range range) noexcept;
  bool IsFree(Range range, LockMode mode);
  bool TrySetSharing(Sharing sharing);

 private:
  enum class Request : uint8_t { kSet, kTest };

  int Call(Request request, struct flock& lock);
  bool Announce(Sharing sharing);
  bool Claim();
  bool Share(Sharing sharing);
  // Raises one sign, unless another user has raised the one that it excludes.
  bool Raise(Range sign, Range excluded);
  void ReleaseAll() noexcept;

  int descriptor_;
  const std::string& path_;
  bool table_;
  bool writable_;
  bool uses_flock_ = false;
  std::optional<Sharing> sharing_;
  std::optional<LockKeeper> keeper_;
};

}  // namespace xbase::os
