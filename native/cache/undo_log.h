#pragma once

#include <set>
#include <tuple>

#include "os/file.h"

namespace xbase {

class CachedFile;

// Remembers the bytes that one operation overwrites, so that a failure part-way through (a full
// disk, a damaged page, a duplicate key) leaves every file as it was. It is no help after a crash.
// Memory stays bounded: old bytes spill to a scratch file.
class UndoLog {
 public:
  explicit UndoLog(os::FileSystem& files) : files_(files) {}

  void BeforeWrite(CachedFile& file, os::Range range);

  // Restores the files, which must no longer report to this log, and clears it.
  void Rollback();
  void Clear();

 private:
  struct Image {
    CachedFile* file;
    uint64_t offset;
    uint64_t position;  // Where the old bytes are: in the spill file, or past it in `recent_`.
    size_t size;
  };
  struct Growth {
    CachedFile* file;
    uint64_t old_size;
  };

  bool IsSaved(CachedFile& file, os::Range range);
  size_t Save(CachedFile& file, uint64_t offset, size_t size);

  os::FileSystem& files_;
  std::vector<Image> images_;
  std::vector<Growth> growths_;
  std::set<std::tuple<CachedFile*, uint64_t, uint64_t>> saved_;
  Buffer recent_;
  size_t recent_size_ = 0;
  std::unique_ptr<os::File> spill_;
  uint64_t spilled_ = 0;
};

}  // namespace xbase
