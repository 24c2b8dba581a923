// The locks of an OpenTable, and the recovery that taking one can set off.

#include <utility>

#include "engine/recovery.h"
#include "engine/transaction.h"

namespace xbase {

// A sole writer looked when it became one, and nobody can have written since.
bool OpenTable::FindsCrash() { return guard_ && !IsSoleWriter() && guard_->FindsCrash(); }

void OpenTable::RecoverAfterCrash() {
  if (poisoned_) {
    Fail(Code::kNeedsRecovery, path(),
         ": changes could not be undone after an error. Close the table and open it again.");
  }
  recovery_due_ = false;
  try {
    if (!guard_->FindsCrash()) return;
    if (const Recovered recovered = Recover(*this, false); !recovered.torn.empty()) {
      Fail(Code::kNeedsRecovery, recovered.torn.front(),
           ": a crash has torn the index, and this user cannot rebuild it. Run \"xbasedb recover\" "
           "on the table's folder.");
    }
  } catch (...) {
    recovery_due_ = true;
    throw;
  }
}

// Recovery takes locks itself, and may be under way in another process, so the lock goes first.
template <typename Take>
auto OpenTable::TakeAfterRecovery(Take take) {
  for (;; RecoverAfterCrash()) {
    auto lock = take();
    if (!FindsCrash()) return lock;
  }
}

Lock OpenTable::LockRecord(uint32_t recno) {
  return TakeAfterRecovery([&] { return locks_.Record(recno); });
}

TableLocks::AppendLock OpenTable::LockForAppend(uint32_t added) {
  return TakeAfterRecovery([&] {
    return locks_.Append(added, [this] {
      Refresh();
      if (!IsSoleWriter()) records_->Recount();
      locks_.NoteDiscrepancy(records_->discrepancy());
      return records_->count();
    });
  });
}

Lock OpenTable::HoldIndex(OpenIndex& index, os::LockMode mode, bool& changed) {
  Lock lock = locks_.Index(index.file(), index.identity().format, mode);
  const uint64_t version = index.file().version();
  index.Refresh(mode == os::LockMode::kExclusive);
  changed = changed || index.file().version() != version;
  return lock;
}

// A writer moves the counter before it changes a page, so while that stands still none has died.
Lock OpenTable::LockIndex(OpenIndex& index, os::LockMode mode) {
  RecoverIfDue();
  if (IsPrivate()) return {};
  for (;; RecoverAfterCrash()) {
    bool changed = false;
    Lock lock = HoldIndex(index, mode, changed);
    if (!changed || !FindsCrash()) return lock;
  }
}

std::vector<Lock> OpenTable::LockIndexes() {
  if (IsPrivate()) return {};
  std::vector<OpenIndex*> order;
  for (const auto& index : indexes_) order.push_back(index.get());
  // Every user goes by path, so that no two wait for each other.
  std::sort(order.begin(), order.end(),
            [](OpenIndex* a, OpenIndex* b) { return a->file().path() < b->file().path(); });
  for (;; RecoverAfterCrash()) {
    bool changed = false;
    std::vector<Lock> locks;
    locks.reserve(order.size());
    for (OpenIndex* index : order)
      locks.push_back(HoldIndex(*index, os::LockMode::kExclusive, changed));
    if (!changed || !FindsCrash()) return locks;
  }
}

Participant* OpenTable::JoinTransaction() {
  Transaction& transaction = *context_->transaction;
  return guard_ && transaction.active() ? &transaction.Join(*this) : nullptr;
}

void OpenTable::KeepRecordLock(uint32_t recno, Lock lock) {
  if (FindsCrash()) {
    lock = {};
    lock = TakeAfterRecovery([&] { return AwaitRecords(*this, recno, recno); });
    if (!HasRecord(recno)) records_->FailNoRecord(recno);
  }
  const bool added = kept_.records.try_emplace(recno, std::move(lock)).second;
  if (Participant* joined = JoinTransaction(); joined != nullptr && added)
    joined->taken.push_back({LockTarget::Kind::kRecord, recno});
  Refresh();
}

void OpenTable::KeepHeaderLock(Lock lock) {
  if (FindsCrash()) {
    lock = {};
    lock = TakeAfterRecovery([&] { return locks_.Header(); });
  }
  if (Participant* joined = JoinTransaction(); joined != nullptr && !kept_.header)
    joined->taken.push_back({LockTarget::Kind::kAppend});
  kept_.header = std::move(lock);
  Refresh();
}

void OpenTable::KeepFileLock(Lock lock) {
  if (FindsCrash()) {
    lock = {};
    lock = TakeAfterRecovery([&] { return locks_.File(); });
  }
  Refresh();
  if (!IsSoleWriter()) records_->Recount();
  if (Participant* joined = JoinTransaction(); joined != nullptr && !kept_.file)
    joined->taken.push_back({LockTarget::Kind::kFile});
  kept_.file = std::move(lock);
  try {
    ApplyPolicy();
  } catch (...) {
    Attempt([&] { ReleaseFileLock(); });
    throw;
  }
}

void OpenTable::KeepTransactionLock(Lock lock) {
  if (FindsCrash()) return;
  Refresh();
  records_->Recount();
  transaction_lock_ = std::move(lock);
  ApplyPolicy();
}

void OpenTable::ReleaseTransactionLock() {
  if (!transaction_lock_) return;
  transaction_lock_.reset();
  ApplyPolicy();
}

void OpenTable::ReleaseRecordLock(uint32_t recno) {
  auto kept = kept_.records.extract(recno);
  if (Participant* joined = kept && !IsSoleWriter() ? JoinTransaction() : nullptr)
    joined->records.try_emplace(recno, std::move(kept.mapped()));
}

void OpenTable::ReleaseHeaderLock() {
  if (Participant* joined = kept_.header ? JoinTransaction() : nullptr)
    joined->header = std::move(kept_.header);
  kept_.header.reset();
}

void OpenTable::ReleaseFileLock() {
  if (!kept_.file) return;
  ShareIndexes();
  if (JoinTransaction() != nullptr) transaction_lock_ = std::move(kept_.file);
  kept_.file.reset();
  ApplyPolicy();
}

void OpenTable::ReleaseLocks() {
  ReleaseFileLock();
  ReleaseHeaderLock();
  while (!kept_.records.empty()) ReleaseRecordLock(kept_.records.begin()->first);
}

void OpenTable::RetakeLocks() {
  for (const LockTarget& target : std::exchange(suspended_, {})) {
    if (target.kind == LockTarget::Kind::kFile) {
      KeepFileLock(locks_.File());
    } else if (target.kind == LockTarget::Kind::kAppend) {
      KeepHeaderLock(locks_.Header());
    } else if (target.recno <= records_->count()) {
      KeepRecordLock(target.recno, AwaitRecords(*this, target.recno, target.recno));
    }
  }
}

}  // namespace xbase
