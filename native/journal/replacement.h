#pragma once

#include <memory>
#include <vector>

#include "cache/cached_file.h"

namespace xbase {

// Rewrites some of a table's files by building new ones beside them. Until Commit the old files
// are untouched, and destroying this object removes the new ones.
class Replacement {
 public:
  Replacement(os::FileSystem& files, PageCache& cache) : files_(files), cache_(cache) {}
  ~Replacement();

  Replacement(const Replacement&) = delete;
  Replacement& operator=(const Replacement&) = delete;

  // An empty file that will take the place of `original`, which is open exclusively.
  CachedFile& Add(CachedFile& original, bool table);

  // Makes the new files durable and moves them into place. The originals then show the new
  // contents.
  void Commit();
  // Whether any file has been moved. If so, a Commit that threw left old and new files mixed.
  bool begun() const { return !pairs_.empty() && !pairs_.front().fresh; }

 private:
  struct Pair {
    CachedFile* original;
    std::unique_ptr<CachedFile> fresh;  // Null once moved.
  };

  os::FileSystem& files_;
  PageCache& cache_;
  std::vector<Pair> pairs_;
};

}  // namespace xbase
