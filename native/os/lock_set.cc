#include "os/lock_set.h"

#include <thread>

#include "os/interrupt.h"

#ifdef _WIN32
#include <windows.h>
#endif

namespace xbase::os {
namespace {

template <typename Pieces>
auto FirstEndingAfter(Pieces& pieces, uint64_t offset) {
  auto piece = pieces.upper_bound(offset);
  if (piece != pieces.begin() && std::prev(piece)->second.end > offset) --piece;
  return piece;
}

// The length is uneven, so that two waiters who block each other fall out of step.
void Pause(std::chrono::microseconds about) {
  const auto noise = std::chrono::steady_clock::now().time_since_epoch().count() / 100;
  const auto length = about / 2 + std::chrono::microseconds(noise % about.count());
#ifdef _WIN32
  // Windows sleeps for a whole clock tick or not at all, so a short pause only gives way.
  Sleep(length.count() < 500 ? 0 : 1);
#else
  std::this_thread::sleep_for(length);
#endif
}

}  // namespace

bool Retry(Timeout timeout, const std::function<bool()>& attempt) {
  using Clock = std::chrono::steady_clock;
  // Pauses stay short, or a busy holder that relocks at once would starve the waiter.
  constexpr std::chrono::microseconds kLongestPause{1000};
  if (attempt()) return true;
  const Clock::time_point start = Clock::now();
  std::chrono::microseconds pause{10};
  while ((timeout.count() < 0 || Clock::now() - start < timeout) && !Interrupted()) {
    Pause(pause);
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

bool LockSet::Covers(const Ranges& ranges) const {
  return AllGaps(ranges, [](Range) { return false; });
}

bool LockSet::IsFree(const Ranges& ranges, LockMode mode) const {
  return AllGaps(ranges, [&](Range gap) { return file_->IsFree(gap, mode); });
}

bool LockSet::AllGaps(const Ranges& ranges, const std::function<bool(Range)>& test) const {
  for (const Range& range : ranges) {
    uint64_t reached = range.offset;
    for (auto piece = FirstEndingAfter(pieces_, reached);
         piece != pieces_.end() && piece->first < range.end(); ++piece) {
      if (piece->first > reached && !test({reached, piece->first - reached})) return false;
      reached = piece->second.end;
    }
    if (reached < range.end() && !test({reached, range.end() - reached})) return false;
  }
  return true;
}

bool LockSet::Acquire(Range range, LockMode mode) {
  uint64_t reached = range.offset;
  const auto give_back = [&] {
    if (reached > range.offset) Release({range.offset, reached - range.offset});
  };
  try {
    while (reached < range.end()) {
      auto piece = FirstEndingAfter(pieces_, reached);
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
  auto piece = FirstEndingAfter(pieces_, range.offset);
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
