#pragma once

#include "index/tag.h"

// The uncompressed .idx of FoxBASE and FoxPro, which holds one tag. It is read but never written.
// The compact .idx is a kind of CDX.
namespace xbase::idx {

bool IsOld(CachedFile& file);

// `name` is given to the tag.
std::unique_ptr<IndexFile> OpenOld(CachedFile& file, const std::string& name);

}  // namespace xbase::idx
