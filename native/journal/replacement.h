#pragma once

#include <memory>
#include <vector>

#include "cache/cached_file.h"
#include "journal/moves.h"

namespace xbase {

// Rewrites some of a table's files by building new ones beside them. Until Commit the old files
// are untouched, and destroying this object removes the new ones.
class Replacement {
 public:
  Replacement(os::FileSystem& files, PageCache& cache) : files_(files), cache_(cache) {}
  ~Replacement();

  Replacement(const Replacement&) = delete;
  Replacement& operator=(const Replacement&) = delete;

  // An empty file that will take the place of `original`, which is open exclusively. If the table
  // file is among them, all are replaced as one step. Otherwise each must be right by itself.
  CachedFile& Add(CachedFile& original, bool table);

  // Makes the new files durable and moves them into place. The originals then show the new
  // contents.
  void Commit();
  // Whether the table file has moved. If so, a Commit that threw is finished by the next open.
  bool begun() const { return moves_ && moves_->committed(); }

 private:
  struct Pair {
    CachedFile* original;
    std::unique_ptr<CachedFile> fresh;  // Null once moved.
    bool table;
  };

  void Move(bool table);

  os::FileSystem& files_;
  PageCache& cache_;
  std::vector<Pair> pairs_;
  std::optional<journal::Moves> moves_;
};

}  // namespace xbase
