#include "cache/undo_log.h"

#include "base/error.h"
#include "cache/cached_file.h"

namespace xbase {
namespace {

constexpr size_t kLargestImage = size_t{1} << 20;
constexpr size_t kMemoryLimit = size_t{8} << 20;
// A one-record write saves a few images. Looking for repeats pays only in bulk work.
constexpr size_t kImagesBeforeTracking = 64;

}  // namespace

void UndoLog::BeforeWrite(CachedFile& file, os::Range range) {
  const auto growth = std::find_if(growths_.begin(), growths_.end(),
                                   [&](const Growth& g) { return g.file == &file; });
  const bool grown = growth != growths_.end();
  const uint64_t end = grown ? std::min(range.end(), growth->old_size) : range.end();
  if (range.offset >= end || IsSaved(file, range)) return;
  for (uint64_t offset = range.offset; offset < end; offset += kLargestImage) {
    const size_t size = std::min<uint64_t>(kLargestImage, end - offset);
    if (Save(file, offset, size) < size) {
      if (!grown) growths_.push_back({&file, file.Size()});
      return;
    }
  }
}

bool UndoLog::IsSaved(CachedFile& file, os::Range range) {
  return images_.size() >= kImagesBeforeTracking &&
         !saved_.emplace(&file, range.offset, range.length).second;
}

size_t UndoLog::Save(CachedFile& file, uint64_t offset, size_t size) {
  if (recent_size_ + size > kMemoryLimit) {
    if (!spill_) spill_ = files_.CreateScratch();
    spill_->Write(spilled_, {recent_.data(), recent_size_});
    spilled_ += recent_size_;
    recent_size_ = 0;
  }
  if (recent_.size() < recent_size_ + size) recent_.resize(recent_size_ + size);
  size = file.Read(offset, {recent_.data() + recent_size_, size});
  if (size > 0) images_.push_back({&file, offset, spilled_ + recent_size_, size});
  recent_size_ += size;
  return size;
}

void UndoLog::Rollback() {
  // Shrinking comes first, because it frees disk space.
  for (const Growth& growth : growths_) growth.file->Truncate(growth.old_size);
  Buffer spilled;
  for (auto image = images_.rbegin(); image != images_.rend(); ++image) {
    if (image->position >= spilled_) {
      image->file->Write(image->offset,
                         {recent_.data() + (image->position - spilled_), image->size});
      continue;
    }
    spilled.resize(image->size);
    if (spill_->Read(image->position, spilled) != spilled.size())
      Fail(Code::kIo, spill_->path(), ": the file was cut short.");
    image->file->Write(image->offset, spilled);
  }
  Clear();
}

void UndoLog::Clear() {
  images_.clear();
  growths_.clear();
  saved_.clear();
  spill_.reset();
  spilled_ = 0;
  recent_size_ = 0;
  if (recent_.size() > kLargestImage) recent_ = Buffer();
}

}  // namespace xbase
