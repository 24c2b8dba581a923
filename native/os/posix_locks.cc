#ifndef _WIN32

#include "os/posix_locks.h"

#include <sys/file.h>

#ifdef __linux__
#include <sys/vfs.h>
#endif

#include "os/failures.h"
#include "os/lock_set.h"

namespace xbase::os {
namespace {

// Harbour announces its opens with flock. CodeBase write-locks kTableClaim to have a table to
// itself, which kTableOpen blocks.
constexpr Range kTableClaim{0, 1000000000};
constexpr Range kTableOpen{999999999};
// These are seen by xbasedb alone. Each is a shared lock, which a read-only file can take too.
constexpr Range kCompanionOpen{kPrivateLocks};
constexpr Range kSoleReader{kPrivateLocks + 2};
constexpr Range kWriter{kPrivateLocks + 4};
constexpr Range kDenyWrite{kPrivateLocks + 6};
constexpr Range kEverything{0, 0};

// CodeBase takes a lock for a moment while it opens a table, and so does an open that is refused.
constexpr Timeout kOpeningTime{25};

struct flock LockRequest(int type, Range range) {
  struct flock lock {};
  lock.l_type = static_cast<decltype(lock.l_type)>(type);
  lock.l_whence = SEEK_SET;
  lock.l_start = static_cast<off_t>(range.offset);
  lock.l_len = static_cast<off_t>(range.length);
  return lock;
}

int TypeOf(LockMode mode) { return mode == LockMode::kShared ? F_RDLCK : F_WRLCK; }

// On NFS and SMB mounts, and on macOS and the BSDs, flock is a lock on the whole range of the
// file, and would block every record lock.
bool FlockIsIndependent([[maybe_unused]] int descriptor) {
#ifdef __linux__
  constexpr uint32_t kNfs = 0x6969;
  constexpr uint32_t kSmb = 0x517B;
  constexpr uint32_t kCifs = 0xFF534D42;
  constexpr uint32_t kSmb2 = 0xFE534D42;
  constexpr uint32_t kAfs = 0x6B414653;
  constexpr uint32_t k9p = 0x01021997;
  struct statfs system {};
  if (Uninterrupted([&] { return fstatfs(descriptor, &system); }) < 0) return false;
  const auto type = static_cast<uint32_t>(system.f_type);
  return type != kNfs && type != kSmb && type != kCifs && type != kSmb2 && type != kAfs &&
         type != k9p;
#else
  return false;
#endif
}

}  // namespace

// Closing is not enough: a child process that is just starting shares the open file for a moment.
PosixLocks::~PosixLocks() { ReleaseAll(); }

void PosixLocks::ReleaseAll() noexcept {
  if (uses_flock_) flock(descriptor_, LOCK_UN);
  Unlock(kEverything);
}

int PosixLocks::Call(Request request, struct flock& lock) {
#ifdef F_OFD_SETLK
  if (!keeper_) {
    const auto call = [&](int command, struct flock& argument) {
      return Uninterrupted([&] { return fcntl(descriptor_, command, &argument); });
    };
    const auto is_unknown = [] { return errno == EINVAL || errno == ENOTSUP || errno == ENOSYS; };
    const int result = call(request == Request::kSet ? F_OFD_SETLK : F_OFD_GETLK, lock);
    if (result == 0 || !is_unknown()) return result;
    // The command may be known, and only the range at fault.
    const int error = errno;
    struct flock plain = LockRequest(F_RDLCK, {0});
    if (call(F_OFD_GETLK, plain) == 0 || !is_unknown()) {
      errno = error;
      return -1;
    }
  }
#endif
  if (!keeper_ && lock.l_type == F_UNLCK) return 0;
  if (!keeper_) keeper_.emplace(descriptor_, path_);
  return keeper_->Call(request == Request::kSet ? F_SETLK : F_GETLK, lock);
}

bool PosixLocks::TryLock(Range range, LockMode mode) {
  struct flock lock = LockRequest(TypeOf(mode), range);
  if (Call(Request::kSet, lock) == 0) return true;
  if (errno != EAGAIN && errno != EACCES) FailWith(errno, path_, "lock");
  return false;
}

void PosixLocks::Unlock(Range range) noexcept {
  struct flock lock = LockRequest(F_UNLCK, range);
  Attempt([&] { Call(Request::kSet, lock); });
}

bool PosixLocks::IsFree(Range range, LockMode mode) {
  struct flock lock = LockRequest(TypeOf(mode), range);
  if (Call(Request::kTest, lock) < 0) FailWith(errno, path_, "test a lock");
  return lock.l_type == F_UNLCK;
}

bool PosixLocks::TrySetSharing(Sharing sharing) {
  if (!sharing_) uses_flock_ = FlockIsIndependent(descriptor_);
  const auto attempt = [&] {
    if (Announce(sharing)) return true;
    // A failed flock conversion drops the lock that was held.
    if (sharing_ && !Retry(kOpeningTime, [&] { return Announce(*sharing_); })) FailTakenAway(path_);
    if (!sharing_) ReleaseAll();
    return false;
  };
  if (!Retry(table_ ? kOpeningTime : Timeout(0), attempt)) return false;
  sharing_ = sharing;
  return true;
}

bool PosixLocks::Announce(Sharing sharing) {
  const bool exclusive = sharing == Sharing::kExclusive;
  // The range lock goes first: unlike flock, it keeps what was held when it fails.
  if ((table_ || !uses_flock_) && !(exclusive ? Claim() : Share(sharing))) return false;
  const int operation = (exclusive ? LOCK_EX : LOCK_SH) | LOCK_NB;
  if (!uses_flock_ || Uninterrupted([&] { return flock(descriptor_, operation); }) == 0)
    return true;
  if (errno != EWOULDBLOCK) FailWith(errno, path_, "lock");
  return false;
}

bool PosixLocks::Claim() {
  const Range claim = table_ ? kTableClaim : kCompanionOpen;
  // CodeBase does not announce a shared open, but any lock that it holds gives it away.
  if (writable_)
    return TryLock(claim, LockMode::kExclusive) && IsFree(kEverything, LockMode::kExclusive);
  return TryLock(kSoleReader, LockMode::kShared) && Raise(claim, kEverything);
}

bool PosixLocks::Share(Sharing sharing) {
  if (!Raise(table_ ? kTableOpen : kCompanionOpen, kSoleReader)) return false;
  if (sharing_ && !writable_) Unlock(kSoleReader);
  if (!table_) return true;
  if (sharing_) Unlock({0, kTableOpen.offset});
  if (writable_ && !Raise(kWriter, kDenyWrite)) return false;
  return sharing != Sharing::kDenyWrite || Raise(kDenyWrite, kWriter);
}

bool PosixLocks::Raise(Range sign, Range excluded) {
  return TryLock(sign, LockMode::kShared) && IsFree(excluded, LockMode::kExclusive);
}

}  // namespace xbase::os

#endif
