#pragma once

#include <atomic>
#include <memory>

#include "base/bytes.h"
#include "base/side_job.h"

namespace xbase {

// Sorts items of one size as unsigned bytes, on all cores. The first ones can be used while other
// threads sort the rest.
class RadixSort {
 public:
  // Starts on `count` items of `size` bytes, at most UINT32_MAX of them. `spare` is as large as
  // `items`, and both must outlive this.
  [[nodiscard]] RadixSort(uint8_t* items, uint8_t* spare, size_t count, size_t size);
  // Gives up on the items that were not awaited.
  ~RadixSort();

  RadixSort(const RadixSort&) = delete;
  RadixSort& operator=(const RadixSort&) = delete;

  // Returns once the first `count` items are in their places. The caller may then change those.
  void Await(size_t count);

 private:
  class BucketSorter;

  // Items that agree on their first `depth` bytes.
  struct Bucket {
    size_t first;
    size_t count;
    size_t depth;
    bool in_spare;
  };

  void Divide(Bucket bucket);
  // False if every bucket has been taken.
  bool SortNext(BucketSorter& sorter);

  uint8_t* items_;
  uint8_t* spare_;
  size_t size_;
  std::vector<Bucket> buckets_;  // In order.
  size_t largest_ = 0;
  std::atomic<size_t> next_ = 0;  // The first bucket that no thread has taken.
  std::vector<std::atomic<bool>> sorted_;
  size_t awaited_ = 0;
  std::unique_ptr<BucketSorter> sorter_;
  std::vector<SideJob> helpers_;  // Last, so that destruction waits for them first.
};

}  // namespace xbase
