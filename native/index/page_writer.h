#pragma once

#include "cache/cached_file.h"

namespace xbase {

// Hands out and writes the pages of a tree that is built bottom-up. Old pages are used first. New
// ones are gathered and added to the file in large writes.
class PageWriter {
 public:
  // `reusable` holds the offsets of pages that are free for the taking. New pages start at `end`.
  PageWriter(CachedFile& file, size_t page_size, std::vector<uint64_t> reusable, uint64_t end);

  // How much of a page's `capacity` to fill. If that were all, nearly every key that is added later
  // would split a leaf and its parent. But a large file needs the room to stay within its limit.
  size_t ShareToFill(size_t capacity) const {
    constexpr uint64_t kLargeFile = uint64_t{256} << 20;
    return end() < kLargeFile ? capacity - capacity / 9 : capacity;
  }

  uint64_t Allocate();
  // `offset` came from Allocate. Pages may be written in any order, and more than once.
  void Write(uint64_t offset, Bytes page);

  // Writes what was gathered, and returns the reusable pages that were not needed.
  std::vector<uint64_t> Finish();

  // The offset past the last new page.
  uint64_t end() const { return start_ + gathered_.size(); }

 private:
  void WriteGathered();

  CachedFile& file_;
  size_t page_size_;
  std::vector<uint64_t> reusable_;  // Highest first.
  uint64_t old_end_;
  uint64_t start_;  // Where `gathered_` belongs.
  Buffer gathered_;
  // New pages that were filled after their place had been written. Writing one at once would wait
  // for the gathered pages that are on their way.
  std::vector<std::pair<uint64_t, Buffer>> late_;
  WriteBehind behind_;
};

}  // namespace xbase
