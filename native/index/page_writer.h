#pragma once

#include "cache/cached_file.h"

namespace xbase {

// Hands out and writes the pages of a tree that is built bottom-up. Old pages are used first. New
// ones are gathered and added to the file in large writes.
class PageWriter {
 public:
  // `reusable` holds the offsets of pages that are free for the taking. New pages start at `end`.
  PageWriter(CachedFile& file, size_t page_size, std::vector<uint64_t> reusable, uint64_t end);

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
  uint64_t start_;                  // Where `gathered_` belongs.
  Buffer gathered_;
};

}  // namespace xbase
