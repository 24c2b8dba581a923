#pragma once

#include <atomic>
#include <optional>

#include "index/radix_sort.h"
#include "os/file.h"
#include "os/memory.h"

namespace xbase {

// The memory of a sort. Sorts that follow each other can share one, which spares the system from
// clearing fresh pages for each.
struct SortSpace {
  SortSpace() = default;
  // Room for `expected` items of `item_size` bytes, or for as many as `budget` allows.
  SortSpace(size_t item_size, uint64_t expected, size_t budget);

  os::Memory items;
  os::Memory spare;
};

// Sorts items of one size as unsigned bytes, within a memory budget. What does not fit is written
// to a scratch file in sorted runs, which are merged on the way out.
class ExternalSort {
 public:
  // Memory is set aside for `expected` items at most, though any number may be added.
  ExternalSort(os::FileSystem& files, size_t item_size, uint64_t expected, size_t budget);
  // `space` was made for items at least this large, and must outlive the sort.
  ExternalSort(os::FileSystem& files, size_t item_size, SortSpace& space);

  size_t item_size() const { return size_; }
  size_t runs() const { return runs_.size(); }

  // Returns how many items may be claimed before the next call: at least one.
  size_t MakeRoom();
  // Space for `count` items, which the caller fills. Thread-safe.
  uint8_t* Claim(size_t count) { return space_.items.data() + count_.fetch_add(count) * size_; }
  // Space for one item.
  uint8_t* Add() {
    MakeRoom();
    return Claim(1);
  }

  // Ends the adding and starts the sorting.
  void Finish();
  // The next items in order, which the caller may change. Empty at the end.
  MutableBytes NextBatch();

 private:
  struct Run {
    uint64_t offset;  // The part still in the file.
    uint64_t end;
    Buffer buffer;
    size_t next = 0;  // In `buffer`.
  };

  void Spill();
  bool Refill(Run& run);
  bool Before(const Run* a, const Run* b) const;
  void SiftDown(size_t slot);

  os::FileSystem& files_;
  size_t size_;
  SortSpace own_space_;
  SortSpace& space_;
  size_t capacity_ = std::min<uint64_t>(space_.items.size() / size_, UINT32_MAX);  // In items.
  std::atomic<size_t> count_ = 0;
  size_t delivered_ = 0;
  std::unique_ptr<os::File> scratch_;
  std::vector<Run> runs_;
  std::vector<Run*> heap_;
  Buffer merged_;
  std::optional<RadixSort> sorting_;  // Set by Finish if there are no runs.
};

}  // namespace xbase
