#include "os/lock_set.h"

#include <doctest/doctest.h>

#include <bitset>
#include <random>

#include "os/interrupt.h"

namespace xbase::os {
namespace {

constexpr uint64_t kBytes = 64;
using ByteSet = std::bitset<kBytes>;

ByteSet BytesOf(const Ranges& ranges) {
  ByteSet bytes;
  for (const Range& range : ranges) {
    for (uint64_t offset = range.offset; offset < range.end(); ++offset) bytes.set(offset);
  }
  return bytes;
}

// Locks by the rules of Windows, which are the stricter: no overlap, and exact unlocks.
class StrictLocks final : public File {
 public:
  const std::string& path() const override { return path_; }
  size_t Read(uint64_t, MutableBytes) override { return 0; }
  void Write(uint64_t, Bytes) override {}
  uint64_t Size() override { return 0; }
  void Truncate(uint64_t) override {}
  void Sync() override {}
  bool TrySetSharing(Sharing) override { return true; }
  void MoveTo(const std::string&, File*) override {}

  bool TryLock(Range range, LockMode) override {
    CHECK((BytesOf({range}) & own).none());
    if ((BytesOf({range}) & others).any()) return false;
    own |= BytesOf({range});
    lengths_[range.offset] = range.length;
    return true;
  }

  void Unlock(Range range) noexcept override {
    CHECK(lengths_[range.offset] == range.length);
    lengths_.erase(range.offset);
    own &= ~BytesOf({range});
  }

  ByteSet own;
  ByteSet others;

 private:
  std::string path_;
  std::map<uint64_t, uint64_t> lengths_;
};

TEST_CASE("locks that overlap keep every byte until the last of them is gone") {
  std::mt19937 random(1815);
  const auto some_range = [&] { return Range{random() % (kBytes - 12), 1 + random() % 12}; };
  const std::unique_ptr<File> file = std::make_unique<StrictLocks>();
  auto& system = static_cast<StrictLocks&>(*file);
  system.others = BytesOf({{20}, {45}});
  LockSet set(file);
  std::vector<std::pair<ByteSet, LockSet::Lock>> held;
  for (int step = 0; step < 5000; ++step) {
    const Ranges ranges{some_range(), some_range()};
    const ByteSet wanted = BytesOf(ranges);
    const ByteSet before = system.own;
    const bool free = (wanted & system.others).none();
    CHECK(set.Covers(ranges) == (wanted & ~before).none());
    CHECK(set.IsFree(ranges, LockMode::kExclusive) == free);
    std::optional<LockSet::Lock> lock = set.Try(ranges, LockMode::kExclusive);
    REQUIRE(lock.has_value() == free);
    if (!lock) CHECK(system.own == before);
    if (lock) held.emplace_back(wanted, std::move(*lock));
    while (!held.empty() && random() % 3 == 0) {
      std::swap(held[random() % held.size()], held.back());
      held.pop_back();
    }
    for (const auto& entry : held) CHECK((entry.first & ~system.own).none());
    if (held.empty()) CHECK(system.own.none());
  }
}

TEST_CASE("an interrupt ends a wait that has no limit") {
  std::atomic<int32_t> flag{0};
  SetInterruptFlag(&flag);
  int attempts = 0;
  CHECK_FALSE(Retry(Timeout(-1), [&] {
    flag = ++attempts == 3 ? 1 : 0;
    return false;
  }));
  SetInterruptFlag(nullptr);
  CHECK(attempts == 3);
  CHECK_FALSE(Interrupted());
}

}  // namespace
}  // namespace xbase::os
