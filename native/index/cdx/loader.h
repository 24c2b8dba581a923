#pragma once

#include "index/cdx/tree.h"
#include "index/tag.h"

namespace xbase::cdx {

// Builds `tree` bottom-up from nearly full pages, holding one page per level in memory. It takes
// over `old_pages` and the file's free pages, and frees those that it does not need.
void LoadTree(const Tree& tree, std::vector<uint64_t> old_pages, const EntrySource& entries,
              uint32_t highest_recno);

}  // namespace xbase::cdx
