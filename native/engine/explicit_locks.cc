#include "engine/explicit_locks.h"

#include <tuple>

namespace xbase {
namespace {

using Kind = LockTarget::Kind;

// Returns the wish that was refused, with `locks` left empty, or null.
const LockWish* TryAll(const std::vector<LockWish>& wishes, std::vector<Lock>& locks) {
  for (const LockWish& wish : wishes) {
    std::optional<Lock> lock = wish.table->locks().Try(wish.target);
    if (!lock) {
      locks.clear();
      return &wish;
    }
    locks.push_back(std::move(*lock));
  }
  return nullptr;
}

std::vector<Lock> WaitForAll(const std::vector<LockWish>& wishes) {
  using Clock = std::chrono::steady_clock;
  std::vector<Lock> locks;
  const LockWish* refused = nullptr;
  const Clock::time_point start = Clock::now();
  os::Retry(os::Timeout(-1), [&] {
    refused = TryAll(wishes, locks);
    if (refused == nullptr) return true;
    const os::Timeout timeout = refused->table->locks().timeout();
    return timeout.count() >= 0 && Clock::now() - start >= timeout;
  });
  if (refused != nullptr) refused->table->locks().FailLocked(refused->target);
  return locks;
}

// For one lock, keeping it does the same.
OpenTable* FindCrash(const std::vector<LockWish>& wishes) {
  for (size_t i = 0; wishes.size() > 1 && i < wishes.size(); ++i) {
    OpenTable* table = wishes[i].table;
    if ((i == 0 || table != wishes[i - 1].table) && table->FindsCrash()) return table;
  }
  return nullptr;
}

void Keep(const LockWish& wish, Lock lock) {
  if (KeepsLock(wish)) return;
  switch (wish.target.kind) {
    case Kind::kFile: return wish.table->KeepFileLock(std::move(lock));
    case Kind::kAppend: return wish.table->KeepHeaderLock(std::move(lock));
    case Kind::kRecord: return wish.table->KeepRecordLock(wish.target.recno, std::move(lock));
  }
}

}  // namespace

bool KeepsLock(const LockWish& wish) {
  const OpenTable& table = *wish.table;
  if (table.KeepsFileLock()) return true;
  if (wish.target.kind == Kind::kAppend) return table.KeepsHeaderLock();
  return wish.target.kind == Kind::kRecord && table.KeepsRecordLock(wish.target.recno);
}

void KeepLocks(std::vector<LockWish> wishes) {
  std::erase_if(wishes, KeepsLock);
  // In one order, rival groups meet at their first common lock and one of them goes through.
  std::sort(wishes.begin(), wishes.end(), [](const LockWish& a, const LockWish& b) {
    return std::tie(a.table->path(), a.target.kind, a.target.recno) <
           std::tie(b.table->path(), b.target.kind, b.target.recno);
  });
  std::vector<Lock> locks = WaitForAll(wishes);
  // Recovery, here or in another process, needs the locks that a dead writer had.
  while (OpenTable* crashed = FindCrash(wishes)) {
    locks.clear();
    crashed->RecoverAfterCrash();
    locks = WaitForAll(wishes);
  }
  size_t kept = 0;
  try {
    for (; kept < wishes.size(); ++kept) Keep(wishes[kept], std::move(locks[kept]));
  } catch (...) {
    while (kept > 0) Attempt([&] { ReleaseLock(wishes[--kept]); });
    throw;
  }
}

void ReleaseLock(const LockWish& wish) {
  switch (wish.target.kind) {
    case Kind::kFile: return wish.table->ReleaseFileLock();
    case Kind::kAppend: return wish.table->ReleaseHeaderLock();
    case Kind::kRecord: return wish.table->ReleaseRecordLock(wish.target.recno);
  }
}

}  // namespace xbase
