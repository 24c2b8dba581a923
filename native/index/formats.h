#pragma once

#include "index/tag.h"

namespace xbase {

enum class IndexFormat : uint8_t { kCdx, kIdx, kMdx, kNtx, kNdx };

// What an index file cannot say about itself, or must be told when it is made.
struct IndexIdentity {
  IndexFormat format = IndexFormat::kCdx;
  bool production = false;
  std::string name;  // For a file that holds one unnamed tag.
  std::string table_name;
};

// `file` must outlive the result.
std::unique_ptr<IndexFile> OpenIndexFile(CachedFile& file, const IndexIdentity& identity);

// Starts an index with no tags in the empty `file`. A format of one tag per file is complete only
// after AddTag.
std::unique_ptr<IndexFile> CreateIndexFile(CachedFile& file, const IndexIdentity& identity);

}  // namespace xbase
