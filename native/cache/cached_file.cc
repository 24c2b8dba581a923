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

// Clean bytes between two changes are written again, which the disk does faster than skip them.
uint64_t CachedFile::LastOfRun(uint64_t first, uint64_t end) const {
  constexpr uint64_t kWidestGap = 16384;
  uint64_t last = first;
  for (uint64_t page = first + 1; page < end && frame_of_[page] != kNoFrame; ++page) {
    const PageCache::Frame& state = cache_.frames_[frame_of_[page]];
    const uint64_t gap = (page - last) * kFrameSize - cache_.frames_[frame_of_[last]].dirty_end;
    if (gap + (state.dirty_end == 0 ? kFrameSize : state.dirty_begin) > kWidestGap) break;
    if (state.dirty_end != 0) last = page;
  }
  return last;
}

void CachedFile::CleanRun(uint64_t first, uint64_t last) {
  if (first == last) return Clean(frame_of_[first]);
  std::vector<Bytes> parts;
  for (uint64_t page = first; page <= last; ++page)
    parts.emplace_back(cache_.BytesOf(frame_of_[page]), kFrameSize);
  const size_t begin = cache_.frames_[frame_of_[first]].dirty_begin;
  parts.front() = parts.front().subspan(begin);
  parts.back() = parts.back().first(cache_.frames_[frame_of_[last]].dirty_end);
  held_.WriteParts(first * kFrameSize + begin, parts);
  for (uint64_t page = first; page <= last; ++page) MarkClean(cache_.frames_[frame_of_[page]]);
}

void CachedFile::CleanStretch(uint64_t begin, uint64_t end, bool start_sync) {
  for (uint64_t page = begin; page < end && dirty_frames_ > 0; ++page) {
    if (frame_of_[page] != kNoFrame && cache_.frames_[frame_of_[page]].dirty_end != 0)
      CleanRun(page, LastOfRun(page, end));
  }
  if (start_sync) held_.StartSync({begin * kFrameSize, (end - begin) * kFrameSize});
}

void CachedFile::Flush() {
  if (dirty_frames_ == 0) return;
  const uint64_t pages = frame_of_.size();
  // The last page counts as new even if it is full, since a table's end mark must go before the
  // byte that publishes its new records.
  const uint64_t size = held_.Size();
  const uint64_t first_new = std::min((size > kFrameSize ? size - 1 : size) / kFrameSize, pages);
  // When there is much to write, the disk starts on each stretch while the next is handed over.
  constexpr uint64_t kStretch = 256;
  const bool much = dirty_frames_ >= 4 * kStretch;
  // Growth goes first and in order: if the disk is full, nothing yet points into the new part.
  for (uint64_t page = first_new; page < pages; page += kStretch)
    CleanStretch(page, std::min(page + kStretch, pages), much);
  for (uint64_t end = first_new; end > 1 && dirty_frames_ > 0; end -= std::min(end, kStretch))
    CleanStretch(end - std::min(end - 1, kStretch), end, much);
  CleanStretch(0, 1, false);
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
