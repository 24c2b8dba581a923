#include "engine/table_locks.h"

namespace xbase {
namespace {

using Kind = LockTarget::Kind;

// How long a writer waits for an index before it asks readers to give way, how often they look,
// and how long they stand back.
constexpr os::Timeout kPatience{10};
constexpr os::Timeout kLookInterval{1};
constexpr os::Timeout kLongestGivingWay{100};

constexpr os::Timeout kShortestBriefWait{50};
// Someone's file lock covers the gate too, so the wait for it is part of each try.
constexpr os::Timeout kGateWait{1};

}  // namespace

void TableLocks::Configure(const LockRanges& ranges, bool needed) {
  ranges_ = ranges;
  needed_ = needed;
}

os::Timeout TableLocks::brief_timeout() const {
  return timeout_.count() < 0 ? timeout_ : std::max(timeout_, kShortestBriefWait);
}

void TableLocks::FailLocked(const CachedFile& file, const std::string& what) const {
  Fail(Code::kLocked, file.path(), ": ", what,
       " is locked by another user, and was not released within ", timeout_.count(),
       " ms. Try again, or raise lockTimeout.");
}

void TableLocks::FailLocked(LockTarget target) const {
  if (target.kind == Kind::kRecord) FailLocked(table_, Join("record ", target.recno));
  FailLocked(table_, target.kind == Kind::kFile
                         ? "the table, or one of its records,"
                         : "the end of the table, where records are appended,");
}

std::optional<Lock> TableLocks::TryRecords(uint32_t first, uint32_t last) {
  if (!needed_) return Lock();
  const std::optional<Lock> gate = table_.locks().Wait(ranges_.ForRecordGate(), mode_, kGateWait);
  if (!gate) return std::nullopt;
  return table_.locks().Try(ranges_.ForRecords(first, last), mode_);
}

std::optional<Lock> TableLocks::TryHeader() {
  return needed_ ? table_.locks().Try(ranges_.ForHeader(), mode_) : Lock();
}

std::optional<Lock> TableLocks::TryFile() {
  return needed_ ? table_.locks().Try(ranges_.ForFile(), mode_) : Lock();
}

std::optional<Lock> TableLocks::Try(LockTarget target) {
  if (target.kind == Kind::kRecord) return TryRecords(target.recno, target.recno);
  return target.kind == Kind::kFile ? TryFile() : TryHeader();
}

os::Ranges TableLocks::RangesOf(LockTarget target) const {
  if (target.kind == Kind::kRecord) return ranges_.ForRecords(target.recno, target.recno);
  return target.kind == Kind::kFile ? ranges_.ForFile() : ranges_.ForHeader();
}

bool TableLocks::Covers(LockTarget target) const {
  return !needed_ || table_.locks().Covers(RangesOf(target));
}

bool TableLocks::IsBlocked(LockTarget target) const {
  return needed_ && !table_.locks().IsFree(RangesOf(target), os::LockMode::kExclusive);
}

Lock TableLocks::Wait(LockTarget target) {
  std::optional<Lock> lock = Try(target);
  if (!lock) os::Retry(timeout_, [&] { return (lock = Try(target)).has_value(); });
  if (!lock) FailLocked(target);
  return std::move(*lock);
}

Lock TableLocks::Record(uint32_t recno) {
  if (!needed_) return {};
  if (enforced_ && !Covers({Kind::kRecord, recno})) {
    Fail(Code::kNotLocked, table_.path(), ": record ", recno,
         " is not locked, and enforceLocks is set. Nothing was changed. Lock it first.");
  }
  return Wait({Kind::kRecord, recno});
}

Lock TableLocks::Header() { return Wait({Kind::kAppend}); }

Lock TableLocks::File() { return Wait({Kind::kFile}); }

TableLocks::AppendLock TableLocks::Append(uint32_t added,
                                          const std::function<uint32_t()>& recount) {
  AppendLock lock;
  const bool granted = !needed_ || os::Retry(timeout_, [&] {
    std::optional<Lock> header = TryHeader();
    if (!header) return false;
    const uint64_t count = recount();
    std::optional<Lock> records =
        TryRecords(count + 1, std::min<uint64_t>(count + added, UINT32_MAX));
    if (records) lock = {std::move(*records), std::move(*header)};
    return records.has_value();
  });
  if (!granted) FailLocked({Kind::kAppend});
  return lock;
}

Lock TableLocks::Index(CachedFile& file, IndexFormat format, os::LockMode mode) {
  if (!needed_) return {};
  const os::Ranges ranges = ranges_.ForIndex(format, mode);
  const bool reading = mode == os::LockMode::kShared;
  if (reading) GiveWayToWriters(file);
  std::optional<Lock> lock =
      reading ? file.locks().Wait(ranges, mode, brief_timeout()) : WaitToWrite(file, ranges);
  if (!lock) FailLocked(file, "the index");
  return std::move(*lock);
}

// Readers whose locks overlap could keep a writer out for ever, so it puts up a sign for them.
std::optional<Lock> TableLocks::WaitToWrite(CachedFile& index, const os::Ranges& ranges) {
  std::optional<Lock> lock;
  std::optional<Lock> sign;
  const Clock::time_point start = Clock::now();
  os::Retry(brief_timeout(), [&] {
    lock = index.locks().Try(ranges, os::LockMode::kExclusive);
    if (!lock && !sign && Clock::now() - start >= kPatience)
      sign = index.locks().Try(LockRanges::ForWaitingWriters(), os::LockMode::kShared);
    return lock.has_value();
  });
  return lock;
}

void TableLocks::GiveWayToWriters(CachedFile& index) {
  if (looked_at_ == &index && Clock::now() - looked_ < kLookInterval) return;
  os::Retry(kLongestGivingWay, [&] {
    return index.locks().IsFree(LockRanges::ForWaitingWriters(), os::LockMode::kExclusive);
  });
  looked_at_ = &index;
  looked_ = Clock::now();
}

Lock TableLocks::Memo(CachedFile& file, MemoFormat format) {
  if (!needed_) return {};
  std::optional<Lock> lock =
      file.locks().Wait(ranges_.ForMemo(format), os::LockMode::kExclusive, brief_timeout());
  if (!lock) FailLocked(file, "the memo file");
  return std::move(*lock);
}

}  // namespace xbase
