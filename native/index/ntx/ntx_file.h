#pragma once

#include "index/tag.h"

// Clipper's .ntx, which holds one tag.
namespace xbase::ntx {

// A bit of TagHeader::marks: the table's users lock it from byte 4,000,000,000.
constexpr uint32_t kHighLocks = 0x10;

// `name` is given to the tag unless the file names it.
std::unique_ptr<IndexFile> Open(CachedFile& file, const std::string& name);

std::unique_ptr<IndexFile> Create(CachedFile& file, const std::string& name);

}  // namespace xbase::ntx
