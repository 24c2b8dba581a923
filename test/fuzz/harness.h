#pragma once

#include <cstdio>
#include <cstdlib>

#include "cache/cached_file.h"
#include "support/memory_files.h"

// What the fuzz targets share. An Error is the right answer to damage. Any other exception, a
// broken promise, a sanitizer's report, a hang or a huge allocation is a finding.
namespace xbase::fuzz {

// Runs one step, and returns whether it ended without an Error.
template <typename Step>
bool Try(Step&& step) {
  try {
    step();
    return true;
  } catch (const Error&) {
    return false;
  }
}

inline void Require(bool holds, const char* promise) {
  if (holds) return;
  std::fprintf(stderr, "Broken promise: %s\n", promise);
  std::abort();
}

// The input as a file in memory. Its first byte picks a format with the low seven bits, and whether
// the file is cached with the high one.
class InputFile {
 public:
  explicit InputFile(Bytes input) : choice_(input[0]), cache_(kCacheBytes) {
    files_.Put("input", input.subspan(1));
    file_.emplace(cache_, files_.Open("input", {true, os::Sharing::kExclusive, false, false}));
    file_->SetSizeLimit(kLargestFile);
    if (choice_ >= 0x80) file_->SetMode(CachedFile::Mode::kWriteBack);
  }

  CachedFile& file() { return *file_; }
  template <typename Format>
  Format format(Format last) const {
    return static_cast<Format>((choice_ & 0x7F) % (static_cast<int>(last) + 1));
  }

 private:
  static constexpr size_t kCacheBytes = size_t{64} << 10;
  // A file in memory cannot be sparse.
  static constexpr uint64_t kLargestFile = uint64_t{4} << 20;

  uint8_t choice_;
  test::MemoryFiles files_;
  PageCache cache_;
  std::optional<CachedFile> file_;
};

}  // namespace xbase::fuzz
