#pragma once

#include "index/tag.h"

// dBASE III's .ndx, which holds one tag. It is read but never written.
namespace xbase::ndx {

// `name` is given to the tag.
std::unique_ptr<IndexFile> Open(CachedFile& file, const std::string& name);

}  // namespace xbase::ndx
