#pragma once

#include <array>
#include <chrono>
#include <functional>
#include <initializer_list>
#include <map>
#include <optional>

#include "os/file.h"

namespace xbase::os {

// How long to wait for a lock. A negative time waits for ever.
using Timeout = std::chrono::milliseconds;

// Calls `attempt` with growing pauses until it returns true. False if the time ran out first, or
// the thread was interrupted. Polling is the only way to wait with a limit, and it cannot deadlock.
bool Retry(Timeout timeout, const std::function<bool()>& attempt);

// The byte ranges that stand for one lock, in the order in which they are taken.
class Ranges {
 public:
  Ranges() = default;
  Ranges(std::initializer_list<Range> ranges) {
    for (const Range& range : ranges) items_.at(size_++) = range;
  }

  const Range* begin() const { return items_.data(); }
  const Range* end() const { return items_.data() + size_; }

 private:
  std::array<Range, 3> items_{};
  size_t size_ = 0;
};

// The locks held on one file. They may overlap and repeat, which the system's may not: POSIX would
// merge them and Windows would refuse. So only the bytes not yet held are locked, and each such
// piece stays locked until the last lock that touches it is gone. Locks that overlap must have the
// same mode, or the exclusive one must come first.
class LockSet {
 public:
  // Holds a lock until destroyed, which must happen before its LockSet is.
  class Lock {
   public:
    Lock() = default;
    Lock(Lock&& other) noexcept { *this = std::move(other); }
    Lock& operator=(Lock&& other) noexcept;
    ~Lock();

   private:
    friend class LockSet;
    LockSet* set_ = nullptr;
    Ranges ranges_;
    size_t taken_ = 0;
  };

  // `file` is read at each use, so its owner may swap the File while nothing is locked.
  explicit LockSet(const std::unique_ptr<File>& file) : file_(file) {}

  // Takes all of `ranges` or none.
  std::optional<Lock> Try(const Ranges& ranges, LockMode mode);
  std::optional<Lock> Wait(const Ranges& ranges, LockMode mode, Timeout timeout);

  // Whether every byte of `ranges` is locked here.
  bool Covers(const Ranges& ranges) const;
  // Whether no other user is in the way of such a lock.
  bool IsFree(const Ranges& ranges, LockMode mode) const;

 private:
  struct Piece {
    uint64_t end;
    size_t users;
  };

  bool Acquire(Range range, LockMode mode);
  void Release(Range range) noexcept;
  // Whether `test` holds for each part of `ranges` that is not locked here.
  bool AllGaps(const Ranges& ranges, const std::function<bool(Range)>& test) const;

  const std::unique_ptr<File>& file_;
  std::map<uint64_t, Piece> pieces_;  // By offset.
};

}  // namespace xbase::os
