#include "engine/table_locks.h"

namespace xbase {

void TableLocks::Configure(const LockRanges& ranges, bool needed) {
  ranges_ = ranges;
  needed_ = needed;
}

void TableLocks::FailLocked(const CachedFile& file, const std::string& what) const {
  Fail(Code::kLocked, file.path(), ": ", what,
       " is locked by another user, and was not released within ", timeout_.count(),
       " ms. Try again, or raise lockTimeout.");
}

std::optional<Lock> TableLocks::TryRecords(uint32_t first, uint32_t last) {
  if (!needed_) return Lock();
  const std::optional<Lock> gate = table_.locks().Try(ranges_.ForRecordGate(), mode_);
  if (!gate) return std::nullopt;
  return table_.locks().Try(ranges_.ForRecords(first, last), mode_);
}

std::optional<Lock> TableLocks::TryHeader() {
  return needed_ ? table_.locks().Try(ranges_.ForHeader(), mode_) : Lock();
}

std::optional<Lock> TableLocks::TryFile() {
  return needed_ ? table_.locks().Try(ranges_.ForFile(), mode_) : Lock();
}

Lock TableLocks::Record(uint32_t recno) {
  std::optional<Lock> lock = TryRecords(recno, recno);
  if (!lock) os::Retry(timeout_, [&] { return (lock = TryRecords(recno, recno)).has_value(); });
  if (!lock) FailLocked(table_, Join("record ", recno));
  return std::move(*lock);
}

Lock TableLocks::File() {
  return Wait(table_, ranges_.ForFile(), mode_, "the table, or one of its records,");
}

TableLocks::AppendLock TableLocks::Append(uint32_t added,
                                          const std::function<uint32_t()>& recount) {
  AppendLock lock;
  const bool granted = !needed_ || os::Retry(timeout_, [&] {
    std::optional<Lock> header = TryHeader();
    if (!header) return false;
    const uint64_t count = recount();
    std::optional<Lock> records =
        TryRecords(count + 1, std::min<uint64_t>(count + added, UINT32_MAX));
    if (records) lock = {std::move(*header), std::move(*records)};
    return records.has_value();
  });
  if (!granted) FailLocked(table_, "the end of the table, where records are appended,");
  return lock;
}

Lock TableLocks::Index(CachedFile& file, IndexFormat format, os::LockMode mode) {
  return Wait(file, ranges_.ForIndex(format, mode), mode, "the index");
}

Lock TableLocks::Memo(CachedFile& file, MemoFormat format) {
  return Wait(file, ranges_.ForMemo(format), os::LockMode::kExclusive, "the memo file");
}

Lock TableLocks::Wait(CachedFile& file, const os::Ranges& ranges, os::LockMode mode,
                      const char* what) {
  if (!needed_) return {};
  std::optional<Lock> lock = file.locks().Wait(ranges, mode, timeout_);
  if (!lock) FailLocked(file, what);
  return std::move(*lock);
}

}  // namespace xbase
