#pragma once

#include "index/btree/tree.h"
#include "index/tag.h"

namespace xbase::btree {

// Builds `tree` bottom-up from nearly full pages, holding two pages per level in memory at most. It
// takes over `old_pages` and the file's free pages, and frees those that it does not need.
void LoadTree(const Tree& tree, std::vector<uint64_t> old_pages, const EntrySource& entries);

}  // namespace xbase::btree
