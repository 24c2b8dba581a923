#include "cache/page_cache.h"

#include "cache/cached_file.h"

namespace xbase {

PageCache::PageCache(size_t budget)
    : capacity_(std::clamp<size_t>(budget / kFrameSize, 4, size_t{1} << 30)) {}

uint32_t PageCache::Allocate() {
  if (free_.empty() && frames_.size() < capacity_) {
    if (frames_.size() == chunks_.size() * kFramesPerChunk) {
      chunks_.emplace_back(std::min(kFramesPerChunk, capacity_ - frames_.size()) * kFrameSize);
    }
    recent_.push_back(0);
    frames_.emplace_back();
    return static_cast<uint32_t>(frames_.size() - 1);
  }
  while (free_.empty()) {
    hand_ = (hand_ + 1) % frames_.size();
    if (recent_[hand_] == 0) frames_[hand_].file->Evict(static_cast<uint32_t>(hand_));
    recent_[hand_] = 0;
  }
  const uint32_t frame = free_.back();
  free_.pop_back();
  return frame;
}

void PageCache::Shrink() {
  if (used() > 0) return;
  *this = PageCache(capacity());
}

void PageCache::Free(uint32_t frame) {
  frames_[frame] = {};
  free_.push_back(frame);
}

}  // namespace xbase
