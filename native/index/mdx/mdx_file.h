#pragma once

#include "index/formats.h"

// dBASE IV's .mdx, which holds up to 47 tags.
namespace xbase::mdx {

std::unique_ptr<IndexFile> Open(CachedFile& file);

std::unique_ptr<IndexFile> Create(CachedFile& file, const IndexIdentity& identity);

}  // namespace xbase::mdx
