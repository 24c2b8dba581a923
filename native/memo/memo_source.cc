#include "memo/memo_source.h"

namespace xbase {
namespace {

constexpr size_t kWindowBytes = CachedFile::kLargeTransfer;
// With wider steps than this, too few memos would share a window.
constexpr uint64_t kWidestStep = kWindowBytes / 16;
// A call of the system takes as long as to copy about this much.
constexpr size_t kCallBytes = 4096;
// What a read earns without a window, so that one is tried again now and then.
constexpr size_t kRetryBytes = kWindowBytes / 512;

}  // namespace

MemoSource::Sweep::Sweep(MemoSource& source, size_t largest) : source_(source) {
  source.sweep_limit_ = largest;
}

MemoSource::Sweep::~Sweep() {
  source_.sweep_limit_.reset();
  source_.last_offset_.reset();
  source_.filled_ = 0;
}

bool MemoSource::Holds(uint64_t offset, size_t size) const {
  return offset >= start_ && offset + size <= start_ + filled_;
}

size_t MemoSource::Read(uint64_t offset, MutableBytes out) {
  if (!sweep_limit_) return file_.Read(offset, out);
  const bool near = last_offset_ && offset > *last_offset_ && offset - *last_offset_ <= kWidestStep;
  last_offset_ = offset;
  const bool held_already = Holds(offset, out.size());
  credit_ = std::min(credit_ + (held_already ? kCallBytes : kRetryBytes), kMostCredit);
  if (!held_already) {
    if (!near || out.size() > kWindowBytes || credit_ < kWindowBytes)
      return file_.Read(offset, out);
    credit_ -= kWindowBytes;
    window_.resize(kWindowBytes);
    filled_ = 0;
    start_ = offset;
    filled_ = file_.Read(offset, window_);
  }
  const Bytes held = Bytes(window_).first(filled_).subspan(offset - start_);
  const size_t size = std::min(out.size(), held.size());
  CopyBytes(out.data(), held.first(size));
  return size;
}

}  // namespace xbase
