// Two stages. Large ranges are partitioned on two bytes at a time, moving whole items, until each
// bucket fits the processor's cache. A bucket is then sorted through 8-byte stand-ins, six key
// bytes and an index each, and its items move just once more.

#include "index/radix_sort.h"

#include <array>
#include <numeric>
#include <utility>

#include "base/parallel.h"

namespace xbase {
namespace {

constexpr size_t kIndexBits = 16;
constexpr size_t kLargestBucket = size_t{1} << kIndexBits;
constexpr size_t kStandInBytes = 6;
constexpr size_t kDigits = size_t{1} << 16;
constexpr size_t kFewItems = 24;

// The eight bytes of `item` from `depth` as a big-endian number, with zeros past its end.
inline uint64_t Window(const uint8_t* item, size_t size, size_t depth) {
  if (depth + 8 <= size) return LoadBe<uint64_t>(item + depth);
  if (size >= 8) return LoadBe<uint64_t>(item + size - 8) << 8 * (depth + 8 - size);
  uint64_t window = 0;
  for (size_t i = depth; i < size; ++i) window |= uint64_t{item[i]} << (56 - 8 * (i - depth));
  return window;
}

// Orders `words` by all but their index bits, to within runs of kFewItems.
void SortRoughly(uint64_t* words, uint64_t* spare, size_t count) {
  constexpr int kWidestDigit = 11;
  uint64_t differences = 0;
  for (size_t i = 1; i < count; ++i) differences |= words[i] ^ words[0];
  const int varying = static_cast<int>(std::bit_width(differences >> kIndexBits));
  if (varying == 0) return;
  const int bits = std::min({varying, kWidestDigit, static_cast<int>(std::bit_width(count)) + 1});
  const size_t shift = kIndexBits + varying - bits;
  const size_t mask = (size_t{1} << bits) - 1;

  std::array<uint32_t, 1 << kWidestDigit> ends;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  std::fill_n(ends.begin(), mask + 1, 0);
  for (size_t i = 0; i < count; ++i) ++ends[words[i] >> shift & mask];
  uint32_t total = 0;
  uint32_t largest = 0;
  for (size_t digit = 0; digit <= mask; ++digit) {
    largest = std::max(largest, ends[digit]);
    total += std::exchange(ends[digit], total);
  }
  for (size_t i = 0; i < count; ++i) spare[ends[words[i] >> shift & mask]++] = words[i];
  std::copy_n(spare, count, words);
  for (size_t digit = 0, start = 0; largest > kFewItems && digit <= mask; start = ends[digit++]) {
    if (ends[digit] - start > kFewItems) SortRoughly(words + start, spare, ends[digit] - start);
  }
}

void SortWords(uint64_t* words, uint64_t* spare, size_t count) {
  if (count > kFewItems) SortRoughly(words, spare, count);
  for (size_t i = 1; i < count; ++i) {
    const uint64_t word = words[i];
    size_t place = i;
    for (; place > 0 && words[place - 1] > word; --place) words[place] = words[place - 1];
    words[place] = word;
  }
}

// One thread's means of sorting buckets.
class BucketSorter {
 public:
  // The items agree on their first `depth` bytes.
  void Sort(const uint8_t* from, uint8_t* to, size_t count, size_t size, size_t depth) {
    if (words_.size() < count) {
      words_.resize(count);
      spare_.resize(count);
    }
    items_ = from;
    size_ = size;
    std::iota(words_.data(), words_.data() + count, 0);
    Order(words_.data(), count, depth);
    for (size_t i = 0; i < count; ++i)
      CopyShort(to + i * size, from + words_[i] % kLargestBucket * size, size);
  }

 private:
  void Order(uint64_t* words, size_t count, size_t depth) {
    if (count < 2 || depth >= size_) return;
    for (size_t i = 0; i < count; ++i) {
      const size_t index = words[i] % kLargestBucket;
      words[i] = Window(items_ + index * size_, size_, depth) >> kIndexBits << kIndexBits | index;
    }
    SortWords(words, spare_.data(), count);
    for (size_t start = 0, end = 1; start < count; start = end++) {
      while (end < count && (words[end] ^ words[start]) < kLargestBucket) ++end;
      if (end - start > 1) Order(words + start, end - start, depth + kStandInBytes);
    }
  }

  const uint8_t* items_ = nullptr;
  size_t size_ = 0;
  std::vector<uint64_t> words_;
  std::vector<uint64_t> spare_;
};

class Sorter {
 public:
  explicit Sorter(size_t size) : size_(size), sorters_(WorkerCount()) {}

  // Sorts the items in `here`, leaving them in `there` if `move`, else in `here`.
  void Sort(uint8_t* here, uint8_t* there, size_t count, size_t depth, bool move) {
    if (count <= kLargestBucket) return SortBucket(0, here, there, count, depth, move);
    depth = FirstDifference(here, count, depth);
    if (depth >= size_) {
      if (move) std::memcpy(there, here, count * size_);
      return;
    }
    const std::vector<Bucket> buckets = Partition(here, there, count, depth);
    ParallelFor(buckets.size(), sorters_.size(), [&](size_t worker, size_t index) {
      const Bucket& bucket = buckets[index];
      if (bucket.count <= kLargestBucket)
        SortBucket(worker, there + bucket.offset, here + bucket.offset, bucket.count, depth + 2,
                   !move);
    });
    for (const Bucket& bucket : buckets) {
      if (bucket.count > kLargestBucket)
        Sort(there + bucket.offset, here + bucket.offset, bucket.count, depth + 2, !move);
    }
  }

 private:
  struct Bucket {
    size_t offset;  // In bytes.
    size_t count;
  };

  void SortBucket(size_t worker, uint8_t* here, uint8_t* there, size_t count, size_t depth,
                  bool move) {
    sorters_[worker].Sort(here, there, count, size_, depth);
    if (!move) std::memcpy(here, there, count * size_);
  }

  size_t FirstDifference(const uint8_t* items, size_t count, size_t depth) const {
    size_t same = size_ - std::min(depth, size_);
    for (size_t i = 1; i < count && same > 0; ++i)
      same = CommonPrefix(items + depth, items + i * size_ + depth, same);
    return depth + same;
  }

  std::vector<Bucket> Partition(const uint8_t* from, uint8_t* to, size_t count,
                                size_t depth) const {
    const size_t parts = std::min(sorters_.size(), CeilDiv(count, kLargestBucket));
    std::vector<std::vector<uint32_t>> places(parts, std::vector<uint32_t>(kDigits));
    const auto for_each_item = [&](auto visit) {
      ParallelFor(parts, parts, [&](size_t, size_t part) {
        const size_t size = size_;
        uint32_t* place = places[part].data();
        const uint8_t* end = from + count * (part + 1) / parts * size;
        for (const uint8_t* item = from + count * part / parts * size; item < end; item += size)
          visit(item, place[Window(item, size, depth) >> 48]);
      });
    };
    for_each_item([](const uint8_t*, uint32_t& tally) { ++tally; });
    std::vector<Bucket> buckets;
    uint32_t total = 0;
    for (size_t digit = 0; digit < kDigits; ++digit) {
      const uint32_t start = total;
      for (auto& place : places) total += std::exchange(place[digit], total);
      if (total > start) buckets.push_back({start * size_, size_t{total} - start});
    }
    for_each_item([to, size = size_](const uint8_t* item, uint32_t& place) {
      CopyShort(to + place++ * size, item, size);
    });
    return buckets;
  }

  size_t size_;
  std::vector<BucketSorter> sorters_;
};

}  // namespace

void RadixSort(uint8_t* items, uint8_t* spare, size_t count, size_t size) {
  if (count > 1) Sorter(size).Sort(items, spare, count, 0, false);
}

}  // namespace xbase
