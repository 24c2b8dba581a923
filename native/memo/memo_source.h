#pragma once

#include <optional>

#include "cache/cached_file.h"

namespace xbase {

// The most that Node can hold in one string, rounded down.
constexpr size_t kLargestMemo = size_t{500} << 20;

// Where the bytes of memos are read from.
class MemoSource {
 public:
  // While one lasts, memos that lie close together come from one large read, which goes around the
  // cache. The file must not be written meanwhile.
  class Sweep {
   public:
    // A memo of more than `largest` bytes counts as damaged, and is not read.
    Sweep(MemoSource& source, size_t largest);
    ~Sweep();

    Sweep(const Sweep&) = delete;
    Sweep& operator=(const Sweep&) = delete;

   private:
    MemoSource& source_;
  };

  explicit MemoSource(CachedFile& file) : file_(file) {}

  size_t largest() const { return sweep_limit_.value_or(kLargestMemo); }
  // As CachedFile::Read. All the bytes come from one read of the file.
  size_t Read(uint64_t offset, MutableBytes out);

 private:
  static constexpr size_t kMostCredit = 4 * CachedFile::kLargeTransfer;

  bool Holds(uint64_t offset, size_t size) const;

  CachedFile& file_;
  std::optional<size_t> sweep_limit_;  // Set while a sweep lasts.
  std::optional<uint64_t> last_offset_;
  // Bytes that windows may still read. Only those that serve many memos earn back what they cost.
  size_t credit_ = kMostCredit;
  // The first `filled_` bytes of `window_` are those of the file from `start_` on.
  Buffer window_;
  uint64_t start_ = 0;
  size_t filled_ = 0;
};

}  // namespace xbase
