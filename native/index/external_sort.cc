#include "index/external_sort.h"

#include "base/error.h"

namespace xbase {
namespace {

constexpr size_t kFewestItems = 16;
constexpr size_t kBatchBytes = size_t{128} << 10;

}  // namespace

SortSpace::SortSpace(size_t item_size, uint64_t expected, size_t budget)
    : items(std::max<uint64_t>(std::min<uint64_t>((expected + 1) * item_size, budget / 2),
                               kFewestItems * item_size),
            os::Memory::Pages::kSmall),
      spare(items.size(), os::Memory::Pages::kSmall) {}

ExternalSort::ExternalSort(os::FileSystem& files, size_t item_size, uint64_t expected,
                           size_t budget)
    : files_(files),
      size_(item_size),
      own_space_(item_size, expected, budget),
      space_(own_space_) {}

ExternalSort::ExternalSort(os::FileSystem& files, size_t item_size, SortSpace& space)
    : files_(files), size_(item_size), space_(space) {}

size_t ExternalSort::MakeRoom() {
  if (count_ == capacity_) Spill();
  return capacity_ - count_;
}

void ExternalSort::Spill() {
  RadixSort(space_.items.data(), space_.spare.data(), count_, size_).Await(count_);
  if (!scratch_) scratch_ = files_.CreateScratch();
  const uint64_t offset = runs_.empty() ? 0 : runs_.back().end;
  scratch_->Write(offset, {space_.items.data(), count_ * size_});
  runs_.push_back({offset, offset + count_ * size_, {}});
  count_ = 0;
}

void ExternalSort::Finish() {
  if (runs_.empty()) {
    sorting_.emplace(space_.items.data(), space_.spare.data(), count_, size_);
    if (&space_ != &own_space_) return;
    // The caller may take long over the items, so the spare memory is given back now.
    sorting_->Await(count_);
    own_space_.spare = {};
    return;
  }
  Spill();
  own_space_ = {};
  for (Run& run : runs_) {
    if (Refill(run)) heap_.push_back(&run);
  }
  for (size_t slot = heap_.size(); slot-- > 0;) SiftDown(slot);
}

bool ExternalSort::Refill(Run& run) {
  const size_t items = std::max<size_t>(std::min(capacity_ / runs_.size(), kBatchBytes / size_), 1);
  run.buffer.resize(std::min<uint64_t>(items * size_, run.end - run.offset));
  if (scratch_->Read(run.offset, run.buffer) != run.buffer.size())
    Fail(Code::kIo, scratch_->path(), ": the sort's temporary file was cut short.");
  run.offset += run.buffer.size();
  run.next = 0;
  return !run.buffer.empty();
}

bool ExternalSort::Before(const Run* a, const Run* b) const {
  return CompareBytes(&a->buffer[a->next], &b->buffer[b->next], size_) < 0;
}

void ExternalSort::SiftDown(size_t slot) {
  for (size_t child = 2 * slot + 1; child < heap_.size(); slot = child, child = 2 * slot + 1) {
    if (child + 1 < heap_.size() && Before(heap_[child + 1], heap_[child])) ++child;
    if (!Before(heap_[child], heap_[slot])) break;
    std::swap(heap_[slot], heap_[child]);
  }
}

MutableBytes ExternalSort::NextBatch() {
  const size_t most = std::max<size_t>(kBatchBytes / size_, 1);
  if (sorting_) {
    const size_t count = std::min(most, count_ - delivered_);
    delivered_ += count;
    sorting_->Await(delivered_);
    return {space_.items.data() + (delivered_ - count) * size_, count * size_};
  }
  merged_.resize(most * size_);
  size_t filled = 0;
  for (; filled < merged_.size() && !heap_.empty(); filled += size_) {
    Run& run = *heap_[0];
    std::memcpy(&merged_[filled], &run.buffer[run.next], size_);
    run.next += size_;
    if (run.next == run.buffer.size() && !Refill(run)) {
      heap_[0] = heap_.back();
      heap_.pop_back();
    }
    SiftDown(0);
  }
  return {merged_.data(), filled};
}

}  // namespace xbase
