#include "os/lock_set.h"

#include <thread>

namespace xbase::os {

bool Retry(Timeout timeout, const std::function<bool()>& attempt) {
  using Clock = std::chrono::steady_clock;
  // Pauses stay short, or a busy holder that relocks at once would starve the waiter.
  constexpr std::chrono::microseconds kLongestPause{1000};
  if (attempt()) return true;
  const Clock::time_point start = Clock::now();
  std::chrono::microseconds pause{10};
  while (timeout.count() < 0 || Clock::now() - start < timeout) {
    std::this_thread::sleep_for(pause);
    if (attempt()) return true;
    pause = std::min(pause * 3 / 2, kLongestPause);
  }
  return false;
}

LockSet::Lock& LockSet::Lock::operator=(Lock&& other) noexcept {
  std::swap(set_, other.set_);
  std::swap(ranges_, other.ranges_);
  std::swap(taken_, other.taken_);
  return *this;
}

LockSet::Lock::~Lock() {
  while (taken_ > 0) set_->Release(ranges_.begin()[--taken_]);
}

std::optional<LockSet::Lock> LockSet::Try(const Ranges& ranges, LockMode mode) {
  Lock lock;
  lock.set_ = this;
  lock.ranges_ = ranges;
  for (const Range& range : ranges) {
    if (!Acquire(range, mode)) return std::nullopt;
    ++lock.taken_;
  }
  return lock;
}

std::optional<LockSet::Lock> LockSet::Wait(const Ranges& ranges, LockMode mode, Timeout timeout) {
  std::optional<Lock> lock = Try(ranges, mode);
  if (!lock) Retry(timeout, [&] { return (lock = Try(ranges, mode)).has_value(); });
  return lock;
}

std::map<uint64_t, LockSet::Piece>::iterator LockSet::FirstEndingAfter(uint64_t offset) {
  auto piece = pieces_.upper_bound(offset);
  if (piece != pieces_.begin() && std::prev(piece)->second.end > offset) --piece;
  return piece;
}

bool LockSet::Acquire(Range range, LockMode mode) {
  uint64_t reached = range.offset;
  const auto give_back = [&] {
    if (reached > range.offset) Release({range.offset, reached - range.offset});
  };
  try {
    while (reached < range.end()) {
      auto piece = FirstEndingAfter(reached);
      if (piece == pieces_.end() || piece->first > reached) {
        const uint64_t end =
            piece == pieces_.end() ? range.end() : std::min(piece->first, range.end());
        if (!file_->TryLock({reached, end - reached}, mode)) {
          give_back();
          return false;
        }
        piece = pieces_.emplace(reached, Piece{end, 0}).first;
      }
      ++piece->second.users;
      reached = piece->second.end;
    }
  } catch (...) {
    give_back();
    throw;
  }
  return true;
}

void LockSet::Release(Range range) noexcept {
  auto piece = FirstEndingAfter(range.offset);
  while (piece != pieces_.end() && piece->first < range.end()) {
    if (--piece->second.users == 0) {
      file_->Unlock({piece->first, piece->second.end - piece->first});
      piece = pieces_.erase(piece);
    } else {
      ++piece;
    }
  }
}

}  // namespace xbase::os
