#include "cache/cached_file.h"

#include "base/error.h"
#include "cache/undo_log.h"

namespace xbase {
namespace {

// Calls `visit(page, start in page, start in range, size)` for each page that a range touches.
template <typename Visit>
void ForEachPage(uint64_t offset, size_t size, Visit visit) {
  for (size_t done = 0; done < size;) {
    const size_t start = (offset + done) % PageCache::kFrameSize;
    const size_t part = std::min(size - done, PageCache::kFrameSize - start);
    visit((offset + done) / PageCache::kFrameSize, start, done, part);
    done += part;
  }
}

}  // namespace

CachedFile::CachedFile(PageCache& cache, std::unique_ptr<os::File> file)
    : cache_(cache), file_(std::move(file)) {}

CachedFile::~CachedFile() { DropAll(); }

void CachedFile::SetMode(Mode mode) {
  if (mode == mode_) return;
  Invalidate();
  mode_ = mode;
  if (mode == Mode::kDirect) cache_.Shrink();
}

uint64_t CachedFile::Size() {
  if (mode_ == Mode::kDirect) return held_.Size();
  if (size_ == kUnknownSize) size_ = held_.Size();
  return size_;
}

size_t CachedFile::Read(uint64_t offset, MutableBytes out) {
  if (mode_ == Mode::kDirect) return held_.Read(offset, out);
  if (offset >= Size()) return 0;
  out = out.first(std::min<uint64_t>(out.size(), size_ - offset));
  const bool large = out.size() >= kLargeTransfer;
  if (large) {
    const size_t stored = held_.Read(offset, out);
    if (dirty_frames_ == 0) return stored;
    std::fill_n(out.data() + stored, out.size() - stored, 0);
  }
  ForEachPage(offset, out.size(), [&](uint64_t page, size_t start, size_t at, size_t size) {
    const uint32_t frame = large ? Find(page) : Load(page);
    if (frame != kNoFrame) CopyShort(out.data() + at, cache_.Touch(frame) + start, size);
  });
  return out.size();
}

const uint8_t* CachedFile::PeekSlowly(uint64_t offset, size_t size) {
  if (scratch_.size() <= size) scratch_.resize(size + 1);
  return Read(offset, {scratch_.data(), size}) == size ? scratch_.data() : nullptr;
}

uint32_t CachedFile::Load(uint64_t page) {
  if (const uint32_t frame = Find(page); frame != kNoFrame) return frame;
  if (page >= frame_of_.size()) frame_of_.resize(page + 1, kNoFrame);
  const uint32_t frame = cache_.Allocate();
  try {
    uint8_t* bytes = cache_.Touch(frame);
    const size_t stored =
        page * kFrameSize < size_ ? held_.Read(page * kFrameSize, {bytes, kFrameSize}) : 0;
    std::fill_n(bytes + stored, kFrameSize - stored, 0);
    frames_.push_back(frame);
  } catch (...) {
    cache_.Free(frame);
    throw;
  }
  cache_.frames_[frame] = {this, page, static_cast<uint32_t>(frames_.size() - 1), 0, 0};
  frame_of_[page] = frame;
  return frame;
}

void CachedFile::Write(uint64_t offset, Bytes data) {
  if (data.empty()) return;
  const uint64_t end = offset + data.size();
  if (end > size_limit_ && end > Size()) {
    Fail(Code::kLimit, path(), ": the file would grow past ", size_limit_,
         " bytes, the limit for the programs that own this format. Open the table with the "
         "largeFiles option to go on without them.");
  }
  if (undo_ != nullptr) undo_->BeforeWrite(*this, {offset, data.size()});
  ++version_;
  if (mode_ == Mode::kDirect) {
    held_.Write(offset, data);
    return;
  }
  const uint64_t size = std::max(Size(), end);
  if (mode_ == Mode::kWriteBack && data.size() < kLargeTransfer) {
    WriteBack(offset, data);
  } else {
    WriteThrough(offset, data);
  }
  size_ = size;
}

void CachedFile::WriteThrough(uint64_t offset, Bytes data) {
  held_.Write(offset, data);
  ForEachPage(offset, data.size(), [&](uint64_t page, size_t start, size_t at, size_t size) {
    const uint32_t frame = Find(page);
    if (frame != kNoFrame) CopyShort(cache_.Touch(frame) + start, data.data() + at, size);
  });
}

void CachedFile::WriteBack(uint64_t offset, Bytes data) {
  ForEachPage(offset, data.size(), [&](uint64_t page, size_t start, size_t at, size_t size) {
    const uint32_t frame = Load(page);
    CopyShort(cache_.Touch(frame) + start, data.data() + at, size);
    PageCache::Frame& state = cache_.frames_[frame];
    if (state.dirty_end == 0) {
      ++dirty_frames_;
      ++cache_.dirty_frames_;
      state.dirty_begin = kFrameSize;
    }
    state.dirty_begin = std::min(state.dirty_begin, static_cast<uint16_t>(start));
    state.dirty_end = std::max(state.dirty_end, static_cast<uint16_t>(start + size));
  });
}

void CachedFile::Truncate(uint64_t size) {
  if (undo_ != nullptr && size < Size()) undo_->BeforeWrite(*this, {size, Size() - size});
  ++version_;
  for (size_t slot = frames_.size(); slot-- > 0;) {
    const uint32_t frame = frames_[slot];
    PageCache::Frame& state = cache_.frames_[frame];
    const uint64_t start = state.page * kFrameSize;
    if (start >= size) {
      Drop(frame);
    } else if (start + kFrameSize > size) {
      const auto kept = static_cast<uint16_t>(size - start);
      std::fill_n(cache_.Touch(frame) + kept, kFrameSize - kept, 0);
      state.dirty_begin = std::min(state.dirty_begin, kept);
      state.dirty_end = std::min(state.dirty_end, kept);
    }
  }
  // Writes that are held back will make up the rest, so undoing needs no disk space.
  if (dirty_frames_ == 0 || size < held_.Size()) held_.Truncate(size);
  if (mode_ != Mode::kDirect) size_ = size;
}

void CachedFile::MarkClean(PageCache::Frame& state) {
  if (state.dirty_end == 0) return;
  state.dirty_end = 0;
  --dirty_frames_;
  --cache_.dirty_frames_;
}

void CachedFile::Clean(uint32_t frame) {
  PageCache::Frame& state = cache_.frames_[frame];
  if (state.dirty_end == 0) return;
  const size_t size = state.dirty_end - state.dirty_begin;
  held_.Write(state.page * kFrameSize + state.dirty_begin,
              {cache_.Touch(frame) + state.dirty_begin, size});
  MarkClean(state);
}

void CachedFile::Flush() {
  if (dirty_frames_ == 0) return;
  // Growth goes first and in order: if the disk is full, nothing yet points into the new part.
  const uint64_t first_new = std::min<uint64_t>(held_.Size() / kFrameSize, frame_of_.size());
  // When there is much to write, the disk starts on each stretch while the next is handed over.
  constexpr uint64_t kStretch = 256;
  const bool much = dirty_frames_ >= 4 * kStretch;
  const auto clean = [&](uint64_t page, uint64_t last_of_stretch) {
    if (frame_of_[page] != kNoFrame) Clean(frame_of_[page]);
    if (much && page % kStretch == last_of_stretch)
      held_.StartSync({(page - last_of_stretch) * kFrameSize, kStretch * kFrameSize});
  };
  for (uint64_t page = first_new; page < frame_of_.size(); ++page) clean(page, kStretch - 1);
  for (uint64_t page = first_new; page-- > 0 && dirty_frames_ > 0;) clean(page, 0);
}

void CachedFile::Sync() {
  Flush();
  if (held_.unsynced()) held_.Sync();
}

void CachedFile::Invalidate() {
  Flush();
  DropAll();
}

void CachedFile::Discard() {
  DropAll();
  held_.Discard();
}

void CachedFile::ReplaceWith(CachedFile& replacement) {
  replacement.Sync();
  replacement.file_->MoveTo(std::string(path()), file_.get());
  DropAll();
  std::swap(file_, replacement.file_);
}

void CachedFile::Evict(uint32_t frame) {
  Clean(frame);
  Drop(frame);
}

void CachedFile::Drop(uint32_t frame) {
  MarkClean(cache_.frames_[frame]);
  const PageCache::Frame state = cache_.frames_[frame];
  frames_[state.slot] = frames_.back();
  cache_.frames_[frames_.back()].slot = state.slot;
  frames_.pop_back();
  frame_of_[state.page] = kNoFrame;
  cache_.Free(frame);
}

void CachedFile::DropAll() {
  while (!frames_.empty()) Drop(frames_.back());
  size_ = kUnknownSize;
  ++version_;
}

}  // namespace xbase
