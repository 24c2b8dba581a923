#pragma once

#include <limits>

#include "cache/held_file.h"
#include "cache/page_cache.h"
#include "os/file.h"
#include "os/lock_set.h"

namespace xbase {

class UndoLog;

// A file seen through the page cache. All table, memo and index bytes pass through one of these.
// It knows nothing of other users: the engine picks the mode and calls Invalidate. Not thread-safe.
class CachedFile {
 public:
  enum class Mode : uint8_t {
    kDirect,        // Every call goes to the system.
    kWriteThrough,  // Reads are cached. Writes reach the system at once, in the order made.
    kWriteBack,     // Writes wait for Flush or eviction. Only for a file that nobody else writes.
  };

  // Transfers of this size go around the cache, so that a scan does not empty it.
  static constexpr size_t kLargeTransfer = 65536;

  CachedFile(PageCache& cache, std::unique_ptr<os::File> file);
  // Drops what was not flushed.
  ~CachedFile();

  CachedFile(const CachedFile&) = delete;
  CachedFile& operator=(const CachedFile&) = delete;

  const std::string& path() const { return file_->path(); }
  // The file beneath the cache. It lacks the writes that the cache holds back, so Flush first.
  HeldFile& raw() { return held_; }
  os::LockSet& locks() { return locks_; }
  Mode mode() const { return mode_; }
  // Grows with every change, and whenever the contents may have changed on disk.
  uint64_t version() const { return version_; }

  void SetMode(Mode mode);
  // A write that would grow the file past `limit` bytes throws Error(kLimit).
  void SetSizeLimit(uint64_t limit) { size_limit_ = limit; }
  uint64_t size_limit() const { return size_limit_; }
  // While set, `undo` is told of every change before it is made.
  void SetUndo(UndoLog* undo) { undo_ = undo; }

  uint64_t Size();
  // Whether reads are cached, in a cache with room for the whole file.
  bool FitsInCache() { return mode_ != Mode::kDirect && Size() <= cache_.capacity(); }

  // Whether every page of the file is in the cache.
  bool IsAllCached() { return frames_.size() >= CeilDiv(Size(), kFrameSize); }

  // Returns how many bytes were read: fewer than asked only at the end of the file.
  size_t Read(uint64_t offset, MutableBytes out);

  // The `size` bytes at `offset`, valid until the next call on any file of this cache.
  // Null if the file ends before them.
  const uint8_t* Peek(uint64_t offset, size_t size) {
    const uint8_t* bytes = Resident(offset, size);
    return bytes != nullptr ? bytes : PeekSlowly(offset, size);
  }

  // As Peek, but also null if the bytes are not together in the cache. It never evicts.
  const uint8_t* Resident(uint64_t offset, size_t size) {
    const uint64_t page = offset / kFrameSize;
    const size_t start = offset % kFrameSize;
    if (page >= frame_of_.size() || frame_of_[page] == kNoFrame) return nullptr;
    if (start + size > kFrameSize || offset + size > size_) return nullptr;
    return cache_.Touch(frame_of_[page]) + start;
  }

  // The cached bytes from `offset` to the end of their page, or none. Several threads may call this
  // at once, while no other call is made on any file of this cache.
  Bytes RestOfPage(uint64_t offset) const {
    const uint32_t frame = Find(offset / kFrameSize);
    if (frame == kNoFrame || offset >= size_) return {};
    const size_t start = offset % kFrameSize;
    return {cache_.BytesOf(frame) + start, std::min<size_t>(kFrameSize - start, size_ - offset)};
  }

  void Write(uint64_t offset, Bytes data);
  void Truncate(uint64_t size);

  // Hands the writes that were held back to the system: new pages first, headers last.
  void Flush();
  // Flushes, and makes every write so far durable.
  void Sync();
  // Flushes, and forgets what is cached.
  void Invalidate();
  // Forgets what is cached, and every write that has not reached the system.
  void Discard();

  // Atomically replaces this file by `replacement`, which may then only be destroyed.
  void ReplaceWith(CachedFile& replacement);

 private:
  friend class PageCache;

  static constexpr size_t kFrameSize = PageCache::kFrameSize;
  static constexpr uint32_t kNoFrame = std::numeric_limits<uint32_t>::max();
  static constexpr uint64_t kUnknownSize = std::numeric_limits<uint64_t>::max();

  const uint8_t* PeekSlowly(uint64_t offset, size_t size);
  uint32_t Load(uint64_t page);
  uint32_t Find(uint64_t page) const {
    return page < frame_of_.size() ? frame_of_[page] : kNoFrame;
  }
  void WriteThrough(uint64_t offset, Bytes data);
  void WriteBack(uint64_t offset, Bytes data);
  void MarkClean(PageCache::Frame& state);
  void Clean(uint32_t frame);
  // The last dirty page before `end` that can share one write with `first`, which is dirty.
  uint64_t LastOfRun(uint64_t first, uint64_t end) const;
  void CleanRun(uint64_t first, uint64_t last);
  void CleanStretch(uint64_t begin, uint64_t end, bool start_sync);
  void Evict(uint32_t frame);
  void Drop(uint32_t frame);
  void DropAll();

  PageCache& cache_;
  std::unique_ptr<os::File> file_;
  HeldFile held_{file_};
  os::LockSet locks_{file_};
  Mode mode_ = Mode::kDirect;
  UndoLog* undo_ = nullptr;
  uint64_t size_limit_ = kUnknownSize;
  uint64_t size_ = kUnknownSize;  // With the writes held back. Known whenever a frame is held.
  uint64_t version_ = 0;
  size_t dirty_frames_ = 0;
  std::vector<uint32_t> frame_of_;  // By page.
  std::vector<uint32_t> frames_;    // All that this file holds.
  Buffer scratch_;
};

}  // namespace xbase
