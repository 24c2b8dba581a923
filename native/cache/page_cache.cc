#include "cache/page_cache.h"

#include <utility>

#include "base/error.h"
#include "base/parallel.h"
#include "cache/cached_file.h"

namespace xbase {

PageCache::PageCache(size_t budget)
    : capacity_(std::clamp<size_t>(budget / kFrameSize, 4, size_t{1} << 30)) {}

uint32_t PageCache::Allocate() {
  if (free_.empty() && frames_.size() < capacity_) {
    if (frames_.size() == chunks_.size() * kFramesPerChunk) AddChunk();
    recent_.push_back(0);
    frames_.emplace_back();
    return static_cast<uint32_t>(frames_.size() - 1);
  }
  // The cache may have filled up without the chunk that was prepared.
  if (frames_.size() == capacity_ && !preparing_) next_chunk_ = {};
  while (free_.empty()) {
    hand_ = (hand_ + 1) % frames_.size();
    if (recent_[hand_] == 0) frames_[hand_].file->Evict(static_cast<uint32_t>(hand_));
    recent_[hand_] = 0;
  }
  const uint32_t frame = free_.back();
  free_.pop_back();
  return frame;
}

size_t PageCache::NextChunkSize() const {
  const size_t frames = std::min(chunks_.size() * kFramesPerChunk, capacity_);
  return std::min(kFramesPerChunk, capacity_ - frames) * kFrameSize;
}

// The first touch of fresh memory can cost more than reading a page into it. So once the cache is
// seen to grow, another thread touches a chunk before it is needed. It is never waited for, since
// it can be the slower of the two.
void PageCache::AddChunk() {
  if (preparing_) {
    chunks_.emplace_back(NextChunkSize());
    return;
  }
  if (next_chunk_.size() == 0) next_chunk_ = os::Memory(NextChunkSize());
  chunks_.push_back(std::exchange(next_chunk_, {}));
  if (chunks_.size() == 1 || NextChunkSize() == 0 || WorkerCount() == 1) return;
  preparing_ = true;
  const bool started = Attempt([this] {
    next_chunk_ = os::Memory(NextChunkSize());
    job_.Start([this] {
      constexpr size_t kSmallestSystemPage = 4096;
      for (size_t at = 0; at < next_chunk_.size(); at += kSmallestSystemPage)
        next_chunk_.data()[at] = 0;
      preparing_ = false;
    });
  });
  if (!started) preparing_ = false;
}

void PageCache::Shrink() {
  if (used() > 0) return;
  job_.Wait();
  next_chunk_ = {};
  chunks_.clear();
  frames_ = std::vector<Frame>();
  recent_ = std::vector<uint8_t>();
  free_ = std::vector<uint32_t>();
  hand_ = 0;
}

void PageCache::Free(uint32_t frame) {
  frames_[frame] = {};
  free_.push_back(frame);
}

}  // namespace xbase
