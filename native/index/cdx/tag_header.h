#pragma once

#include "index/cdx/tree.h"
#include "index/tag.h"

// The 1024 bytes that describe a tag, and also the directory of tags at the start of a file.
//
//   0 u32 root     4 u32 first free page and 8 big-endian u32 change counter (first header only)
//   12 u16 key length     14 options     15 signature     494 collation     502 u16 descending
//   504, 506 u16 place and size of the filter     508, 510 the same for the key     512 the texts
namespace xbase::cdx {

constexpr uint32_t kNameLength = 10;

// Where a header stands.
enum class Role : uint8_t {
  kDirectory,  // At the start of a .cdx.
  kMember,     // A tag of a .cdx.
  kSole,       // At the start of an .idx.
};

// The role of the header at the start of `file`.
Role ReadFirstRole(CachedFile& file);

// Why no tag of this file may be changed, or empty.
std::string ReadFileRestriction(CachedFile& file);

TagHeader ReadTagHeader(CachedFile& file, uint32_t offset, const std::string& name);

// The root is left 0. Throws Error(kLimit) if `header` does not fit.
Buffer EncodeTagHeader(const CachedFile& file, const TagHeader& header, Role role);

}  // namespace xbase::cdx
