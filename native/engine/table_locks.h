#pragma once

#include <utility>

#include "engine/lock_protocol.h"

namespace xbase {

using Lock = os::LockSet::Lock;

// What a caller can lock by name.
struct LockTarget {
  enum class Kind : uint8_t { kFile, kAppend, kRecord };

  Kind kind = Kind::kRecord;
  uint32_t recno = 0;
};

// Takes the locks of one open table. Each call waits up to the timeout and then throws
// Error(kLocked). On a table that is open exclusively the locks are empty and cost nothing.
//
// The order is header, record, index files, memo. A Harbour program may wait for the header while
// it holds a record, so a record is never waited for with the header held.
class TableLocks {
 public:
  // `table` must outlive this.
  TableLocks(CachedFile& table, const LockRanges& ranges, os::Timeout timeout, bool writable)
      : table_(table),
        ranges_(ranges),
        timeout_(timeout),
        mode_(writable ? os::LockMode::kExclusive : os::LockMode::kShared) {}

  // Hold no locks when calling this.
  void Configure(const LockRanges& ranges, bool needed);
  const LockRanges& ranges() const { return ranges_; }
  bool needed() const { return needed_; }
  os::Timeout timeout() const { return timeout_; }
  // For locks that their holders keep only for a moment. Even a timeout of 0 waits a little.
  os::Timeout brief_timeout() const;
  void set_timeout(os::Timeout timeout) { timeout_ = timeout; }
  void set_enforced(bool enforced) { enforced_ = enforced; }

  // On a read-only table these are shared locks: they keep writers out, but not other readers.
  std::optional<Lock> TryRecords(uint32_t first, uint32_t last);
  std::optional<Lock> TryHeader();
  std::optional<Lock> TryFile();
  std::optional<Lock> Try(LockTarget target);

  // Whether some lock of this user covers `target`, and whether another user's is in its way.
  bool Covers(LockTarget target) const;
  bool IsBlocked(LockTarget target) const;

  // For changing a record. If locks are enforced, throws Error(kNotLocked) unless it is covered.
  Lock Record(uint32_t recno);
  Lock Header();
  Lock File();

  struct AppendLock {
    Lock records;
    Lock header;  // Released first.
  };
  // The header, and `added` records after the count that `recount` finds with the header held.
  AppendLock Append(uint32_t added, const std::function<uint32_t()>& recount);

  // A count that disagrees with the file's size while the header is held means that a program
  // crashed. It is kept here until it has been reported.
  void NoteDiscrepancy(const std::string& found) {
    if (!found.empty()) discrepancy_ = found;
  }
  std::string TakeDiscrepancy() { return std::exchange(discrepancy_, {}); }

  Lock Index(CachedFile& file, IndexFormat format, os::LockMode mode);
  Lock Memo(CachedFile& file, MemoFormat format);

  [[noreturn]] void FailLocked(const CachedFile& file, const std::string& what) const;
  [[noreturn]] void FailLocked(LockTarget target) const;

 private:
  using Clock = std::chrono::steady_clock;

  os::Ranges RangesOf(LockTarget target) const;
  Lock Wait(LockTarget target);
  std::optional<Lock> WaitToWrite(CachedFile& index, const os::Ranges& ranges);
  void GiveWayToWriters(CachedFile& index);

  CachedFile& table_;
  LockRanges ranges_;
  os::Timeout timeout_;
  os::LockMode mode_;
  bool needed_ = true;
  bool enforced_ = false;
  std::string discrepancy_;
  const CachedFile* looked_at_ = nullptr;  // The index last checked for waiting writers, and when.
  Clock::time_point looked_;
};

}  // namespace xbase
