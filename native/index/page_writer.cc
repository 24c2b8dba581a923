#include "index/page_writer.h"

namespace xbase {
namespace {

constexpr size_t kGatheredBytes = size_t{1} << 20;

}  // namespace

PageWriter::PageWriter(CachedFile& file, size_t page_size, std::vector<uint64_t> reusable,
                       uint64_t end)
    : file_(file),
      page_size_(page_size),
      reusable_(std::move(reusable)),
      old_end_(end),
      start_(end),
      behind_(file.raw()) {
  std::sort(reusable_.rbegin(), reusable_.rend());
}

uint64_t PageWriter::Allocate() {
  if (!reusable_.empty()) {
    const uint64_t offset = reusable_.back();
    reusable_.pop_back();
    return offset;
  }
  if (gathered_.size() >= kGatheredBytes) WriteGathered();
  gathered_.resize(gathered_.size() + page_size_);
  return end() - page_size_;
}

void PageWriter::Write(uint64_t offset, Bytes page) {
  if (offset >= start_) {
    CopyBytes(&gathered_[offset - start_], page);
  } else if (offset >= old_end_) {
    late_.emplace_back(offset, Buffer(page.begin(), page.end()));
  } else {
    file_.Write(offset, page);
  }
}

void PageWriter::WriteGathered() {
  file_.Write(start_, gathered_);
  start_ += gathered_.size();
  gathered_.clear();
}

std::vector<uint64_t> PageWriter::Finish() {
  WriteGathered();
  behind_.Finish();
  for (const auto& page : late_) file_.Write(page.first, page.second);
  return std::move(reusable_);
}

}  // namespace xbase
