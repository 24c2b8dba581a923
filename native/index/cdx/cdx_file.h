#pragma once

#include "index/tag.h"

// FoxPro's compound .cdx, and the compact .idx, which is one such tag in a file of its own.
namespace xbase::cdx {

// `name` is given to the tag of an .idx.
std::unique_ptr<IndexFile> Open(CachedFile& file, const std::string& name);

std::unique_ptr<IndexFile> Create(CachedFile& file, bool compound);

}  // namespace xbase::cdx
