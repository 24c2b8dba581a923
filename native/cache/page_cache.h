#pragma once

#include <atomic>
#include <vector>

#include "base/side_job.h"
#include "os/memory.h"

namespace xbase {

class CachedFile;

// A bounded pool of frames that the files of one database share. When it is full, the clock
// algorithm picks a frame to reuse. Not thread-safe. It must outlive its files.
class PageCache {
 public:
  static constexpr size_t kFrameSize = 8192;

  struct Frame {
    CachedFile* file = nullptr;  // Null when free.
    uint64_t page = 0;           // The frame holds the bytes from page * kFrameSize.
    uint32_t slot = 0;           // Its place in the file's list of frames.
    uint16_t dirty_begin = 0;    // The bytes not yet written. Clean when dirty_end is 0.
    uint16_t dirty_end = 0;
  };

  // `budget` is in bytes. Memory is taken as frames are used, and at most one chunk ahead.
  explicit PageCache(size_t budget);

  size_t capacity() const { return capacity_ * kFrameSize; }
  size_t used() const { return (frames_.size() - free_.size()) * kFrameSize; }
  // Whether some file holds writes back, so that even a read may have to make one.
  bool has_dirty() const { return dirty_frames_ > 0; }
  // Gives the memory back to the system, if no frame is in use.
  void Shrink();

 private:
  friend class CachedFile;

  static constexpr size_t kFramesPerChunk = 1024;

  // A free frame. Making room may write another file's frame, and throw if that fails.
  uint32_t Allocate();
  void Free(uint32_t frame);
  void AddChunk();
  size_t NextChunkSize() const;

  uint8_t* BytesOf(uint32_t frame) const {
    return chunks_[frame / kFramesPerChunk].data() + frame % kFramesPerChunk * kFrameSize;
  }
  // The frame's bytes. Marks it as recently used.
  uint8_t* Touch(uint32_t frame) {
    recent_[frame] = 1;
    return BytesOf(frame);
  }

  size_t capacity_;  // In frames.
  std::vector<os::Memory> chunks_;
  std::vector<Frame> frames_;
  std::vector<uint8_t> recent_;
  std::vector<uint32_t> free_;
  size_t hand_ = 0;
  size_t dirty_frames_ = 0;
  os::Memory next_chunk_;
  std::atomic<bool> preparing_ = false;  // While set, `next_chunk_` belongs to `job_`.
  SideJob job_;                          // Last, so that destruction waits for it first.
};

}  // namespace xbase
