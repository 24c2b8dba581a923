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
// Neighbours share a bucket up to this size, which bounds the number of buckets.
constexpr size_t kSmallBucket = 256;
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

}  // namespace

// One thread's means of sorting buckets.
class RadixSort::BucketSorter {
 public:
  explicit BucketSorter(size_t largest) : words_(largest), spare_(largest) {}

  // The items agree on their first `depth` bytes.
  void Sort(const uint8_t* from, uint8_t* to, size_t count, size_t size, size_t depth) {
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

namespace {

size_t FirstDifference(const uint8_t* items, size_t count, size_t size, size_t depth) {
  size_t same = size - std::min(depth, size);
  for (size_t i = 1; i < count && same > 0; ++i)
    same = CommonPrefix(items + depth, items + i * size + depth, same);
  return depth + same;
}

// Moves the items in the order of their two bytes at `depth`. Returns the sizes of the buckets.
std::vector<size_t> Partition(const uint8_t* from, uint8_t* to, size_t count, size_t size,
                              size_t depth) {
  const size_t parts = std::min(WorkerCount(), CeilDiv(count, kLargestBucket));
  std::vector<std::vector<uint32_t>> places(parts, std::vector<uint32_t>(kDigits));
  const auto for_each_item = [&](auto visit) {
    ParallelFor(parts, parts, [&, size, depth](size_t, size_t part) {
      const size_t step = size;
      uint32_t* place = places[part].data();
      const uint8_t* end = from + count * (part + 1) / parts * step;
      for (const uint8_t* item = from + count * part / parts * step; item < end; item += step)
        visit(item, place[Window(item, step, depth) >> 48]);
    });
  };
  for_each_item([](const uint8_t*, uint32_t& tally) { ++tally; });
  std::vector<size_t> buckets;
  uint32_t total = 0;
  for (size_t digit = 0; digit < kDigits; ++digit) {
    const uint32_t start = total;
    for (auto& place : places) total += std::exchange(place[digit], total);
    if (total > start) buckets.push_back(total - start);
  }
  for_each_item([to, size](const uint8_t* item, uint32_t& place) {
    CopyShort(to + place++ * size, item, size);
  });
  return buckets;
}

}  // namespace

RadixSort::RadixSort(uint8_t* items, uint8_t* spare, size_t count, size_t size)
    : items_(items), spare_(spare), size_(size) {
  Divide({0, count, 0, false});
  sorted_ = std::vector<std::atomic<bool>>(buckets_.size());
  if (count <= kLargestBucket) return;
  helpers_ = std::vector<SideJob>(WorkerCount() - 1);
  for (SideJob& helper : helpers_) {
    helper.Start([this] {
      // Without the memory for it, this thread leaves its share to the others.
      Attempt([this] {
        BucketSorter sorter(largest_);
        while (SortNext(sorter)) {
        }
      });
    });
  }
}

RadixSort::~RadixSort() { next_ = buckets_.size(); }

void RadixSort::Divide(Bucket bucket) {
  if (bucket.count == 0) return;
  const size_t offset = bucket.first * size_;
  const uint8_t* here = (bucket.in_spare ? spare_ : items_) + offset;
  if (bucket.count > kLargestBucket)
    bucket.depth = FirstDifference(here, bucket.count, size_, bucket.depth);
  if (bucket.count <= kLargestBucket || bucket.depth >= size_) {
    largest_ = std::max(largest_, std::min(bucket.count, kLargestBucket));
    return buckets_.push_back(bucket);
  }
  uint8_t* there = (bucket.in_spare ? items_ : spare_) + offset;
  Bucket run{bucket.first, 0, bucket.depth, !bucket.in_spare};
  for (const size_t count : Partition(here, there, bucket.count, size_, bucket.depth)) {
    if (run.count + count > kSmallBucket) {
      Divide(run);
      run.first += std::exchange(run.count, 0);
    }
    run.depth = bucket.depth + (run.count == 0 ? 2 : 0);
    run.count += count;
  }
  Divide(run);
}

bool RadixSort::SortNext(BucketSorter& sorter) {
  const size_t index = next_++;
  if (index >= buckets_.size()) return false;
  const Bucket& bucket = buckets_[index];
  uint8_t* item = items_ + bucket.first * size_;
  uint8_t* spare = spare_ + bucket.first * size_;
  const bool alike = bucket.depth >= size_;
  if (!alike)
    sorter.Sort(bucket.in_spare ? spare : item, bucket.in_spare ? item : spare, bucket.count, size_,
                bucket.depth);
  if (alike == bucket.in_spare) std::memcpy(item, spare, bucket.count * size_);
  sorted_[index].store(true, std::memory_order_release);
  return true;
}

void RadixSort::Await(size_t count) {
  if (!sorter_) sorter_ = std::make_unique<BucketSorter>(largest_);
  for (; awaited_ < buckets_.size() && buckets_[awaited_].first < count; ++awaited_) {
    while (!sorted_[awaited_].load(std::memory_order_acquire)) {
      if (!SortNext(*sorter_)) std::this_thread::yield();
    }
  }
}

}  // namespace xbase
